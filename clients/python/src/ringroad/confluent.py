"""For confluent-kafka, which has no hook for a partitioner."""

import ctypes
import time
import weakref
from collections.abc import Callable
from typing import Any, cast

from confluent_kafka import KafkaError, KafkaException, cimpl

from ._confluent_batch import check_batch
from ._confluent_classes import refuse_unusable_bases, with_tracer
from ._confluent_connection import connection_settings
from ._confluent_reader import ConfluentReader
from ._confluent_topic import MAX_BLOCK, UNASSIGNED, ConfluentTopic
from ._errors import RingroadError
from ._fork import FORKED_PRODUCER, register_fork_listener
from ._mapping import Placer
from ._producer_topics import ProducerTopics
from ._schedule import Schedule, timestamp_now
from ._settings import Settings, is_ringroad_setting

__all__ = ["ManagedProducer"]

_produce = cimpl.Producer.produce
_NOT_READY = (Schedule(""), cast("Placer", object()))


class ManagedProducer(cimpl.Producer):
    """A ``Producer`` that follows Ringroad's plans. Its configuration may also hold ``ringroad.*`` settings.

    The first record waits up to a minute for the plans. Where a record's partition is not known, ``produce`` raises
    ``RingroadError``. One more consumer and thread run until ``close``, or until the producer is collected.
    """

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        refuse_unusable_bases(cls, ManagedProducer)

    def __new__(cls, *args: Any, **kwargs: Any) -> Any:
        return super().__new__(with_tracer(cls, ManagedProducer))

    def __init__(self, config: dict[str, Any] | None = None, /, **more: Any) -> None:
        given = (config or {}) | more
        settings = Settings(given)
        own = {name: value for name, value in given.items() if not is_ringroad_setting(name)}
        super().__init__(own)
        bases = type(self).__mro__
        self._is_traced = bases[bases.index(ManagedProducer) + 1] is not cimpl.Producer
        self._connection = connection_settings(own)
        self._reader: ConfluentReader | None = None
        self._topics: dict[str, ConfluentTopic] = {}
        #: By topic, a placer all of whose partitions librdkafka knows.
        self._ready: dict[str, tuple[Schedule, Placer]] = {}
        refresh_ms = float(own.get("topic.metadata.refresh.interval.ms", 300_000))
        self._metadata_age = refresh_ms / 1000 if refresh_ms > 0 else float("inf")

        def reader(topic: str) -> ConfluentReader:
            self._reader = ConfluentReader(self._connection, topic)
            return self._reader

        self._producer_topics = ProducerTopics(settings, reader, MAX_BLOCK)
        self._stop_following = weakref.finalize(self, self._producer_topics.close)
        self._forked = False
        register_fork_listener(self)

    def produce(
        self,
        topic: str,
        value: str | bytes | None = None,
        key: str | bytes | None = None,
        partition: int = UNASSIGNED,
        callback: Callable[..., Any] | None = None,
        on_delivery: Callable[..., Any] | None = None,
        timestamp: int = 0,
        headers: Any = None,
    ) -> None:
        if self._forked:
            raise RingroadError(FORKED_PRODUCER)
        placed = partition
        if partition == UNASSIGNED:
            # The usual case is spelt out here, timestamp_now() too, since a call would cost a tenth of the throughput.
            timestamp = timestamp or time.time_ns() // 1_000_000
            schedule, placer = self._ready.get(topic, _NOT_READY)
            if schedule.stable_placer is placer and type(key) is bytes:
                placed = placer.partition(key)
            else:
                placed = self._place(topic, key)
        try:
            if self._is_traced:
                # Tracers look for these by keyword, and fill in those that are absent. Keywords are slower, though.
                optional = {"on_delivery": callback or on_delivery, "headers": headers}
                given: dict[str, Any] = {name: argument for name, argument in optional.items() if argument is not None}
                super().produce(topic, value, key=key, partition=placed, timestamp=timestamp, **given)
            else:
                _produce(self, topic, value, key, placed, callback or on_delivery, None, timestamp, headers)
        except KafkaException as e:
            if placed == partition or e.args[0].code() != KafkaError._UNKNOWN_PARTITION:
                raise
            placed = self._place_again(topic, key, placed)
            ManagedProducer.produce(self, topic, value, key, placed, callback, on_delivery, timestamp, headers)

    def produce_batch(
        self,
        topic: str,
        messages: list[dict[str, Any]],
        partition: int = UNASSIGNED,
        callback: Callable[..., Any] | None = None,
        on_delivery: Callable[..., Any] | None = None,
    ) -> int:
        """Queues each message by itself, since confluent-kafka's batch ignores a message's own partition.

        All are checked and placed first, so nothing has been queued if that raises an error.
        """
        if self._forked:
            raise RingroadError(FORKED_PRODUCER)
        check_batch(messages)
        now = timestamp_now()
        named = [partition if message.get("partition") is None else message["partition"] for message in messages]
        partitions = [
            self._place(topic, message.get("key")) if given == UNASSIGNED else given
            for message, given in zip(messages, named, strict=True)
        ]
        queued = 0
        for message, given, placed in zip(messages, named, partitions, strict=True):
            value, key, headers = message.get("value"), message.get("key"), message.get("headers")
            report = message.get("callback") or callback or on_delivery
            try:
                _produce(self, topic, value, key, placed, report, None, message.get("timestamp") or now, headers)
            except BufferError:
                message["_error"] = KafkaError(KafkaError._QUEUE_FULL)
            except KafkaException as e:
                message["_error"] = e.args[0] if placed == given else self._explain(e.args[0], topic, key, placed)
            else:
                queued += 1
        return queued

    def set_sasl_credentials(self, username: str, password: str) -> None:
        super().set_sasl_credentials(username, password)
        self._connection.update({"sasl.username": username, "sasl.password": password})
        if self._reader is not None:
            self._reader.consumer.set_sasl_credentials(username, password)

    def close(self) -> bool:
        self._stop()
        return self._forked or super().close()

    def __exit__(self, exc_type: Any, exc_value: Any, exc_traceback: Any) -> bool | None:
        self._stop()
        return None if self._forked else super().__exit__(exc_type, exc_value, exc_traceback)

    def _after_fork(self) -> None:
        self._forked = True
        # librdkafka hangs or crashes if a forked process destroys its parent's handles, so this is never collected.
        ctypes.pythonapi.Py_IncRef(ctypes.py_object(self))

    def _stop(self) -> None:
        self._stop_following()
        self._ready.clear()
        self._topics.clear()

    def _place(self, topic: str, key: str | bytes | None) -> int:
        known = self._topics.get(topic)
        if known is None:
            new = ConfluentTopic(self._producer_topics.get(topic), self._metadata_age, self._connection)
            known = self._topics.setdefault(topic, new)
        placer, partition = known.place(self, key)
        if placer is not None and placer.mapping.active <= known.count:
            self._ready[topic] = (known.producer_topic.schedule, placer)
        return partition

    def _place_again(self, topic: str, key: str | bytes | None, unknown_partition: int) -> int:
        """librdkafka has found that the topic has fewer partitions than were counted, so it was made again."""
        self._topics[topic].invalidate_count(unknown_partition)
        self._ready.pop(topic, None)
        return self._place(topic, key)

    def _explain(self, error: KafkaError, topic: str, key: str | bytes | None, partition: int) -> KafkaError:
        """Adds the cause to a message's error, since a batch that is partly queued must not raise one."""
        if error.code() == KafkaError._UNKNOWN_PARTITION:
            try:
                self._place_again(topic, key, partition)
            except (RingroadError, KafkaException) as cause:
                return KafkaError(error.code(), str(cause))
        return error
