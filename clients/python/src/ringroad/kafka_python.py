"""For kafka-python 3 and later. Earlier versions do not tell a partitioner the topic."""

import functools
import random
import weakref
from collections.abc import Mapping
from typing import Any

import kafka
from kafka import KafkaProducer, TopicPartition
from kafka.partitioner import Partitioner

from ._errors import RingroadError
from ._fast_path import NOT_READY, FastPath
from ._fork import FORKED_PRODUCER, register_fork_listener
from ._identity import ProducerIdentity
from ._kafka_python_connection import connection_settings
from ._kafka_python_missing import fail_lost_batches, refuse_if_lost
from ._kafka_python_reader import KafkaPythonReader
from ._kafka_python_writer import KafkaPythonWriter
from ._mapping import Placer
from ._metrics import PlanMetrics
from ._participant import Claim
from ._producer_topic import ProducerTopic
from ._producer_topics import ProducerTopics
from ._schedule import timestamp_now
from ._settings import Settings

__all__ = ["ManagedPartitioner", "ManagedProducer"]

# kafka-python adds a number to this, which a partitioner is not told.
_UNNAMED = "kafka-python-producer"


class ManagedPartitioner(Partitioner):  # type: ignore[misc]  # kafka-python has no types.
    """A partitioner that follows Ringroad's plans, with one consumer and two threads until it is closed.

    ``config`` is what the producer gets, whose ``partitioner``, if any, keeps the topics that have neither a plan nor
    ``settings``. The first record waits up to ``max_block_ms`` for the plans. Where a record's partition is not known,
    ``send`` raises ``RingroadError``. Producers of one cluster may share it.

    During a roll call or a change, one more producer writes its answers. They give the ``client_id``, ``linger_ms`` and
    ``delivery_timeout_ms`` of ``config``.

    A partitioner cannot set a record's timestamp, so prefer ``ManagedProducer`` to a plain producer with this.
    """

    def __init__(self, config: Mapping[str, Any], settings: Mapping[str, object] | None = None) -> None:
        producer = {**KafkaProducer.DEFAULT_CONFIG, **config}
        self._fallback = producer["partitioner"]
        self._identity = ProducerIdentity(
            client_id=producer["client_id"] or _UNNAMED,
            library="kafka-python",
            library_version=kafka.__version__,
            linger_ms=producer["linger_ms"],
            delivery_timeout_ms=producer["delivery_timeout_ms"],
        )
        #: By topic, the placer that its plan used last.
        self._ready: dict[str, tuple[FastPath, Placer]] = {}
        # Making one of these takes longer than placing a record.
        self._topic_partition = functools.cache(TopicPartition)
        connection = connection_settings(config)
        self._producer_topics = ProducerTopics(
            Settings(settings or {}),
            self._identity,
            functools.partial(KafkaPythonReader, connection),
            functools.partial(KafkaPythonWriter, connection),
            producer["max_block_ms"] / 1000,
        )
        # At exit this runs after kafka-python has flushed and closed the producers, since those were made later.
        weakref.finalize(self, self._producer_topics.close)

    def partition(
        self,
        topic: str,
        key: object,
        serialized_key: bytes | None,
        value: object,
        serialized_value: bytes | None,
        cluster: Any,
    ) -> int:
        producer_topic = self._producer_topics.get(topic)
        fast_path, ready = self._ready.get(topic, NOT_READY)
        if type(serialized_key) is bytes and fast_path.admit(ready) is not None:
            partition = ready.partition(serialized_key)
            if cluster.leader_for_partition(self._topic_partition(topic, partition)) is None:
                _check_unknown_partition(producer_topic, ready, partition, cluster, fast_path)
            return partition
        key_bytes = None if serialized_key is None else bytes(serialized_key)
        # kafka-python holds no lock here, so this may wait. It asks twice only about records with no key.
        claim = producer_topic.claim(key_bytes, serialized_value)
        if claim:
            self._ready[topic] = (claim.participant.fast_path, claim.placer)
        placer = claim.placer if claim else producer_topic.placer(lambda: len(cluster.partitions_for_topic(topic)))
        if placer is None:
            return int(self._fallback.partition(topic, key, serialized_key, value, serialized_value, cluster))
        if key_bytes is not None:
            partition = claim.partition if claim else placer.partition(key_bytes)
            if cluster.leader_for_partition(self._topic_partition(topic, partition)) is None:
                _check_unknown_partition(producer_topic, placer, partition, cluster, claim)
            return partition
        active = placer.mapping.active
        with_leader: list[int] = [number for number in cluster.available_partitions_for_topic(topic) if number < active]
        return random.choice(with_leader or range(active))

    def on_new_batch(self, topic: str, cluster: Any, prev_partition: int) -> None:
        if hasattr(self._fallback, "on_new_batch"):
            self._fallback.on_new_batch(topic, cluster, prev_partition)

    def plan_metrics(self) -> dict[str, PlanMetrics]:
        """Returns how this follows the plan of each topic in which it has placed a record. It never waits."""
        return self._producer_topics.metrics()

    def close(self) -> None:
        """Sends the last answers and ends the threads. The producer does not do that, so call it after its close."""
        self._producer_topics.close()

    def __enter__(self) -> "ManagedPartitioner":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _answer_for(self, producer_config: Mapping[str, Any]) -> None:
        """Producers that share a partitioner answer as one, which is as slow as the slowest of them."""
        identity = self._identity
        identity.linger_ms = max(identity.linger_ms, producer_config["linger_ms"])
        identity.delivery_timeout_ms = max(identity.delivery_timeout_ms, producer_config["delivery_timeout_ms"])
        if identity.client_id == _UNNAMED:
            identity.client_id = producer_config["client_id"]


class ManagedProducer(KafkaProducer):  # type: ignore[misc]  # kafka-python has no types.
    """A ``KafkaProducer`` with a ``ManagedPartitioner``, which stamps each record before that places it.

    It makes and closes its own partitioner, with the given ``ringroad.*`` settings, unless ``partitioner`` in its
    configuration is a ``ManagedPartitioner`` already.
    """

    # KafkaProducer closes itself when it is collected, even if its constructor has failed.
    _own_partitioner: ManagedPartitioner | None = None
    _started = _forked = False

    def __init__(self, settings: Mapping[str, object] | None = None, /, **config: Any) -> None:
        if not isinstance(config.get("partitioner"), ManagedPartitioner):
            self._own_partitioner = config["partitioner"] = ManagedPartitioner(config, settings)
        elif settings:
            raise RingroadError("The given ManagedPartitioner has its own settings; give the ringroad.* settings to it")
        try:
            super().__init__(**config)
        except BaseException:
            self._close_own_partitioner()
            raise
        self._started = True
        register_fork_listener(self)
        config["partitioner"]._answer_for(self.config)
        # A transaction would still commit without the records that were failed behind its back.
        if not self.config["transactional_id"]:
            producer_topics = config["partitioner"]._producer_topics
            self._metadata.add_listener(functools.partial(fail_lost_batches, producer_topics, self._accumulator))

    def send(
        self,
        topic: str,
        value: Any = None,
        key: Any = None,
        headers: list[tuple[str, bytes]] | None = None,
        partition: int | None = None,
        timestamp_ms: int | None = None,
    ) -> Any:
        if self._forked:
            raise RingroadError(FORKED_PRODUCER)
        if timestamp_ms is None:
            timestamp_ms = timestamp_now()
        return super().send(topic, value, key, headers=headers, partition=partition, timestamp_ms=timestamp_ms)

    def plan_metrics(self) -> dict[str, PlanMetrics]:
        """Returns those of its partitioner."""
        partitioner: ManagedPartitioner = self.config["partitioner"]
        return partitioner.plan_metrics()

    def close(self, *args: Any, **kwargs: Any) -> None:
        try:
            # A forked process would wait for good for the parent's records to be sent.
            if self._started and not self._forked:
                super().close(*args, **kwargs)
        finally:
            self._close_own_partitioner()

    def _close_own_partitioner(self) -> None:
        if self._own_partitioner is not None:
            self._own_partitioner.close()

    def _after_fork(self) -> None:
        self._forked = True


def _check_unknown_partition(
    producer_topic: ProducerTopic, placer: Placer, partition: int, cluster: Any, claim: Claim | FastPath | None
) -> None:
    """Unless the partition is gone for good, the producer refreshes its metadata and then sends."""
    try:
        refuse_if_lost(producer_topic, placer, partition, cluster)
    except RingroadError:
        if claim is not None:
            claim.withdraw()
        raise
