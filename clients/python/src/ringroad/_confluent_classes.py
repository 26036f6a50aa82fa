"""How ManagedProducer combines with other subclasses of confluent-kafka's Producer."""

from typing import Any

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
    expected = [cimpl.Producer, *_tracer_classes(managed)]
    for base in subclass.__mro__[subclass.__mro__.index(managed) + 1 :]:
        if issubclass(base, cimpl.Producer) and "produce" in vars(base) and base not in expected:
            raise TypeError(
                f"{base.__name__}.produce would never be called;"
                f" put {base.__name__} before ManagedProducer among the bases of {subclass.__name__}"
            )


def with_tracer(requested: type, managed: type) -> type:
    """Returns the class to make an instance of, so that an active tracer sees each record after it has been placed.

    Datadog and OpenTelemetry replace ``confluent_kafka.Producer`` with a subclass, before or after this package is
    imported. That subclass has to come right after the managed producer in the method resolution order: Datadog's
    ``produce`` goes straight to the client, and would skip the plan from any earlier place. No list of bases can say
    that, since the requested class may have inherited from the tracer's already, so a metaclass dictates the order.
    """
    tracer = _tracer_classes(managed)
    # Datadog's SerializingProducer shares only a mixin with its Producer. It traces by itself, so adding the rest
    # would trace each record twice.
    tracer = [base for base in tracer if base in requested.__mro__] or tracer
    order = [base for base in requested.__mro__ if base not in tracer]
    after_managed = order.index(managed) + 1
    order[after_managed:after_managed] = tracer
    if tuple(order) == requested.__mro__:
        return requested
    metaclass: Any = type("TracerOrder", (type(requested),), {"mro": lambda traced: [traced, *order]})
    traced: type = metaclass(requested.__name__, (requested,), {"__module__": requested.__module__})
    return traced


def _tracer_classes(managed: type) -> list[type]:
    """Returns the classes that have been put between ``confluent_kafka.Producer`` and the client's own."""
    current: object = confluent_kafka.Producer
    # An application may have put a mock there, or the managed producer itself.
    if not isinstance(current, type) or not issubclass(current, cimpl.Producer) or issubclass(current, managed):
        return []
    return [base for base in current.__mro__ if base not in cimpl.Producer.__mro__]
