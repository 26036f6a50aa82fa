"""For confluent-kafka, which has no hook for a partitioner."""

import ctypes
import weakref
from collections.abc import Callable
from typing import Any

from confluent_kafka import KafkaError, KafkaException, cimpl

from ._answer_queue import ANSWER_TIMEOUT
from ._confluent_batch import check_batch
from ._confluent_classes import refuse_unusable_bases, with_tracer
from ._confluent_connection import connection_settings
from ._confluent_identity import confluent_identity
from ._confluent_reader import ConfluentReader
from ._confluent_topic import MAX_BLOCK, UNASSIGNED, ConfluentTopic
from ._confluent_writer import ConfluentWriter
from ._errors import RingroadError
from ._fast_path import NOT_READY, FastPath
from ._fingerprints import as_bytes
from ._fork import FORKED_PRODUCER, register_fork_listener
from ._mapping import Placer
from ._metrics import PlanMetrics
from ._ordered_consumer import OrderedConsumer
from ._participant import Claim
from ._producer_topics import ProducerTopics
from ._schedule import timestamp_now
from ._settings import Settings, is_ringroad_setting

__all__ = ["ManagedProducer", "OrderedConsumer"]

_produce = cimpl.Producer.produce
# A record's partition and, if the plan chose that, what to withdraw should the client not take the record.
_Placed = tuple[int, Claim | FastPath | None]


class ManagedProducer(cimpl.Producer):
    """A ``Producer`` that follows Ringroad's plans. Its configuration may also hold ``ringroad.*`` settings.

    The first record waits up to a minute for the plans. Where a record's partition is not known, ``produce`` raises
    ``RingroadError``. One more consumer and two threads run until ``close``, or until the producer is collected.
    During a roll call or a change, one more producer writes its answers.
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
        self._writer: ConfluentWriter | None = None
        self._topics: dict[str, ConfluentTopic] = {}
        #: By topic, a placer all of whose partitions librdkafka knows. It is empty in a forked process.
        self._ready: dict[str, tuple[FastPath, Placer]] = {}
        refresh_ms = float(own.get("topic.metadata.refresh.interval.ms", 300_000))
        self._metadata_age = refresh_ms / 1000 if refresh_ms > 0 else float("inf")

        def reader(topic: str) -> ConfluentReader:
            self._reader = ConfluentReader(self._connection, topic)
            return self._reader

        def writer(topic: str) -> ConfluentWriter:
            self._writer = ConfluentWriter(self._connection, topic)
            return self._writer

        self._producer_topics = ProducerTopics(settings, confluent_identity(own), reader, writer, MAX_BLOCK)
        self._finalizer = weakref.finalize(self, _finish_unclosed, weakref.ref(self), self._producer_topics)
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
        # The usual case is spelt out here, since a call of Python code would cost a tenth of the throughput.
        claim: Claim | FastPath | None
        claim, placer = self._ready.get(topic, NOT_READY)
        if partition == UNASSIGNED and type(key) is bytes and (admitted_at := claim.admit(placer)) is not None:
            timestamp = timestamp or admitted_at
            partition_of = placer.partition
            placed = partition_of(key)
        elif self._forked:
            raise RingroadError(FORKED_PRODUCER)
        elif partition == UNASSIGNED:
            timestamp = timestamp or timestamp_now()
            placed, claim = self._place(topic, key, value)
        else:
            placed, claim = partition, None
        try:
            if self._is_traced:
                # Tracers look for these by keyword, and fill in those that are absent. Keywords are slower, though.
                optional = {"on_delivery": callback or on_delivery, "headers": headers}
                given: dict[str, Any] = {name: argument for name, argument in optional.items() if argument is not None}
                super().produce(topic, value, key=key, partition=placed, timestamp=timestamp, **given)
            else:
                _produce(self, topic, value, key, placed, callback or on_delivery, None, timestamp, headers)
        except Exception as e:
            # A caller that meets a full queue sends the record again, and it must be claimed only once.
            if claim is not None:
                claim.withdraw()
            if placed == partition or not _is_unknown_partition(e):
                raise
            placed, claim = self._place_again(topic, key, value, placed)
            try:
                ManagedProducer.produce(self, topic, value, key, placed, callback, on_delivery, timestamp, headers)
            except Exception:
                _withdraw([(placed, claim)])
                raise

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
        places = self._place_batch(topic, messages, named)
        queued = 0
        for message, given, (placed, claim) in zip(messages, named, places, strict=True):
            value, key, headers = message.get("value"), message.get("key"), message.get("headers")
            report = message.get("callback") or callback or on_delivery
            try:
                _produce(self, topic, value, key, placed, report, None, message.get("timestamp") or now, headers)
            except (BufferError, KafkaException) as e:
                if claim is not None:
                    claim.withdraw()
                error = KafkaError(KafkaError._QUEUE_FULL) if isinstance(e, BufferError) else e.args[0]
                message["_error"] = error if placed == given else self._explain(error, topic, key, placed)
            else:
                queued += 1
        return queued

    def plan_metrics(self) -> dict[str, PlanMetrics]:
        """Returns how this producer follows the plan of each topic in which it has placed a record. It never waits."""
        return self._producer_topics.metrics()

    def set_sasl_credentials(self, username: str, password: str) -> None:
        super().set_sasl_credentials(username, password)
        self._connection.update({"sasl.username": username, "sasl.password": password})
        if self._reader is not None:
            self._reader.consumer.set_sasl_credentials(username, password)
        if self._writer is not None:
            self._writer.set_sasl_credentials(username, password)

    def close(self) -> bool:
        try:
            return self._forked or super().close()
        finally:
            self._stop()

    def __exit__(self, exc_type: Any, exc_value: Any, exc_traceback: Any) -> bool | None:
        try:
            return None if self._forked else super().__exit__(exc_type, exc_value, exc_traceback)
        finally:
            self._stop()

    def _after_fork(self) -> None:
        self._forked = True
        self._ready.clear()
        # librdkafka hangs or crashes if a forked process destroys its parent's handles, so this is never collected.
        ctypes.pythonapi.Py_IncRef(ctypes.py_object(self))

    def _stop(self) -> None:
        self._finalizer.detach()
        self._producer_topics.close()
        self._ready.clear()
        self._topics.clear()

    def _place(self, topic: str, key: str | bytes | None, value: str | bytes | None) -> _Placed:
        if key is not None:
            fast_path, placer = self._ready.get(topic, NOT_READY)
            if fast_path.placer is placer:
                partition = placer.partition(as_bytes(key))
                if fast_path.admit(placer) is not None:
                    return partition, fast_path
        known = self._topics.get(topic) or self._add_topic(topic)
        placed = known.place(self, key, value)
        claim = placed[1]
        if claim is not None and claim.placer.mapping.active <= known.count:
            self._ready[topic] = (claim.participant.fast_path, claim.placer)
        return placed

    def _add_topic(self, topic: str) -> ConfluentTopic:
        new = ConfluentTopic(self._producer_topics.get(topic), self._metadata_age, self._connection)
        return self._topics.setdefault(topic, new)

    def _place_batch(self, topic: str, messages: list[dict[str, Any]], named: list[int]) -> list[_Placed]:
        """Starts over if a message has had to wait, since the plan that placed the earlier ones may be out of date."""
        if UNASSIGNED not in named:
            return [(given, None) for given in named]
        producer_topic = (self._topics.get(topic) or self._add_topic(topic)).producer_topic
        while True:
            waits = producer_topic.waits
            places: list[_Placed] = []
            try:
                for message, given in zip(messages, named, strict=True):
                    is_named = given != UNASSIGNED
                    places.append(
                        (given, None) if is_named else self._place(topic, message.get("key"), message.get("value"))
                    )
            except BaseException:
                _withdraw(places)
                raise
            if producer_topic.waits == waits:
                return places
            _withdraw(places)

    def _place_again(
        self, topic: str, key: str | bytes | None, value: str | bytes | None, unknown_partition: int
    ) -> _Placed:
        """librdkafka has found that the topic has fewer partitions than were counted, so it was made again."""
        self._topics[topic].invalidate_count(unknown_partition)
        self._ready.pop(topic, None)
        return self._place(topic, key, value)

    def _explain(self, error: KafkaError, topic: str, key: str | bytes | None, partition: int) -> KafkaError:
        """Adds the cause to a message's error, since a batch that is partly queued must not raise one."""
        if error.code() == KafkaError._UNKNOWN_PARTITION:
            try:
                _withdraw([self._place_again(topic, key, None, partition)])
            except (RingroadError, KafkaException) as cause:
                return KafkaError(error.code(), str(cause))
        return error


def _is_unknown_partition(error: Exception) -> bool:
    return isinstance(error, KafkaException) and error.args[0].code() == KafkaError._UNKNOWN_PARTITION


def _withdraw(places: list[_Placed]) -> None:
    for _, claim in reversed(places):
        if claim is not None:
            claim.withdraw()


def _finish_unclosed(reference: "weakref.ref[ManagedProducer]", producer_topics: ProducerTopics) -> None:
    """Runs when a producer is collected, or at exit. Only then is it still there to be flushed."""
    producer = reference()
    try:
        # confluent-kafka drops what is queued at exit, and a resize would wait for the records that the answers claim.
        if producer is not None and producer_topics.is_called():
            producer.flush(ANSWER_TIMEOUT)
    finally:
        producer_topics.close()
