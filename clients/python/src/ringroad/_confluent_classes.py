"""How ManagedProducer combines with other subclasses of confluent-kafka's Producer."""

import confluent_kafka
from confluent_kafka import cimpl
from confluent_kafka.aio import AIOProducer


def refuse_unusable_bases(subclass: type, managed: type) -> None:
    """Raises TypeError for a subclass of the managed producer that would skip the plan, or one of its own bases."""
    if issubclass(subclass, AIOProducer):
        raise TypeError(
            "AIOProducer cannot follow Ringroad's plans, because it sends through a plain Producer of its own;"
            " call a ManagedProducer through asyncio.to_thread instead"
        )
    for base in subclass.__mro__[subclass.__mro__.index(managed) + 1 :]:
        if (
            issubclass(base, cimpl.Producer)
            and "produce" in vars(base)
            and base not in confluent_kafka.Producer.__mro__
        ):
            raise TypeError(
                f"{base.__name__}.produce would never be called;"
                f" put {base.__name__} before ManagedProducer among the bases of {subclass.__name__}"
            )
