"""For kafka-python 3 and later. Earlier versions do not tell a partitioner the topic."""

import random
import re
from collections.abc import Mapping
from typing import Any

from kafka import KafkaConsumer, KafkaProducer, TopicPartition
from kafka.errors import TopicAuthorizationFailedError
from kafka.partitioner import Partitioner

from ._errors import RingroadError
from ._feed import DENIED, MISSING, PATIENCE, POLL, Record
from ._fork import FORKED_PRODUCER, tell_of_forks
from ._routes import Routes
from ._schedule import timestamp_now
from ._settings import Settings

__all__ = ["ManagedPartitioner", "ManagedProducer"]

# Those of a producer's settings that are about reaching the brokers.
_REACHING = re.compile(
    "(bootstrap_servers|client_dns|security|ssl|sasl|socket|socks5|proxy|connections|api_version|selector).*"
)
_PATIENCE_MS = int(PATIENCE * 1000)


class ManagedPartitioner(Partitioner):  # type: ignore[misc]  # kafka-python has no types.
    """A partitioner that follows Ringroad's plans, with one consumer and thread until it is closed.

    ``config`` is what the producer gets, whose ``partitioner``, if any, keeps the topics that have neither a plan nor
    ``settings``. The first record waits up to ``max_block_ms`` for the plans. Where a record's partition is not known,
    ``send`` raises ``RingroadError``. Producers of one cluster may share it.

    A partitioner cannot set a record's timestamp, so prefer ``ManagedProducer`` to a plain producer with this.
    """

    def __init__(self, config: Mapping[str, Any], settings: Mapping[str, object] | None = None) -> None:
        producer = {**KafkaProducer.DEFAULT_CONFIG, **config}
        self._otherwise = producer["partitioner"]
        self._routes = Routes(
            Settings(settings or {}), lambda topic: _Reader(config, topic), producer["max_block_ms"] / 1000
        )

    def partition(
        self,
        topic: str,
        key: object,
        serialized_key: bytes | None,
        value: object,
        serialized_value: bytes | None,
        cluster: Any,
    ) -> int:
        placer = self._routes.get(topic).placer(lambda: len(cluster.partitions_for_topic(topic)))
        if placer is None:
            return int(self._otherwise.partition(topic, key, serialized_key, value, serialized_value, cluster))
        if serialized_key is not None:
            # For a partition that it has not heard of, the producer refreshes its metadata and then sends.
            return placer.partition(bytes(serialized_key))
        active = placer.mapping.active
        led: list[int] = [number for number in cluster.available_partitions_for_topic(topic) if number < active]
        return random.choice(led or range(active))

    def on_new_batch(self, topic: str, cluster: Any, prev_partition: int) -> None:
        if hasattr(self._otherwise, "on_new_batch"):
            self._otherwise.on_new_batch(topic, cluster, prev_partition)

    def close(self) -> None:
        """Ends the thread. The producer does not do that itself."""
        self._routes.close()

    def __enter__(self) -> "ManagedPartitioner":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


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
        tell_of_forks(self)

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


class _Reader:
    def __init__(self, producer_config: Mapping[str, Any], topic: str) -> None:
        self._partition = TopicPartition(topic, 0)
        self._config = {name: value for name, value in producer_config.items() if _REACHING.fullmatch(name)}
        self._consumer: Any = None
        self._next = -1

    def bounds(self) -> tuple[int, int]:
        # Making a consumer waits for a broker, so that is left to the feed's thread.
        self._consumer = self._consumer or KafkaConsumer(
            **self._config,
            client_id="ringroad-plans",
            enable_auto_commit=False,
            allow_auto_create_topics=False,
            auto_offset_reset="none",
            metrics_enabled=False,
            # A switch is announced only seconds ahead, so a silent broker must not be waited for long.
            bootstrap_timeout_ms=_PATIENCE_MS,
            request_timeout_ms=_PATIENCE_MS,
            reconnect_backoff_max_ms=500,
        )
        if not self._consumer.partitions_for_topic(self._partition.topic):
            self._next = -1
            raise RingroadError(f"{MISSING}. If it does, {DENIED}")
        start = self._consumer.beginning_offsets([self._partition], _PATIENCE_MS)
        end = self._consumer.end_offsets([self._partition], _PATIENCE_MS)
        return start[self._partition], end[self._partition]

    def read(self, offset: int) -> list[Record]:
        if offset != self._next:
            self._consumer.assign([self._partition])
            self._consumer.seek(self._partition, offset)
        self._next = -1
        try:
            found = self._consumer.poll(POLL * 1000).get(self._partition, [])
        except TopicAuthorizationFailedError:
            raise RingroadError(DENIED) from None
        self._next = found[-1].offset + 1 if found else offset
        return [Record(record.offset, record.key, record.value, record.timestamp) for record in found]

    def close(self) -> None:
        if self._consumer is not None:
            self._consumer.close()
