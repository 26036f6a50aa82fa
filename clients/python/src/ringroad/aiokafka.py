"""For aiokafka 0.15, whose own hook for a partitioner is not told the topic, and cannot wait."""

import asyncio
import math
import random
import weakref
from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import aiokafka
from aiokafka import AIOKafkaProducer

from ._aiokafka_connection import LeaderConnection
from ._aiokafka_metadata import TopicMetadata
from ._aiokafka_reader import AioKafkaReader
from ._aiokafka_writer import AioKafkaWriter
from ._errors import RingroadError
from ._identity import ProducerIdentity
from ._metrics import PlanMetrics
from ._participant import Claim, Hold
from ._producer_topic import WAITING_TURN, ProducerTopic
from ._producer_topics import ProducerTopics
from ._schedule import timestamp_now
from ._settings import Settings

__all__ = ["ManagedProducer"]

# aiokafka has no max.block.ms, so this is Java's default, in seconds.
_MAX_BLOCK = 60.0


class _Serialized(NamedTuple):
    """A key or a value that had to be serialized to be placed, and must not be again."""

    data: bytes | None


class _Choice(NamedTuple):
    #: None leaves it to aiokafka.
    partition: int | None
    #: From before the partition was chosen.
    timestamp_ms: int
    claim: Claim | None = None


class ManagedProducer(AIOKafkaProducer):  # type: ignore[misc]  # aiokafka has no types.
    """An ``AIOKafkaProducer`` that follows Ringroad's plans. Any ``ringroad.*`` settings go before its configuration.

    From ``start`` to ``stop`` it has two threads and one more connection, and during a roll call or a change another of
    each. The first ``send`` waits up to a minute for the plans. No wait blocks the event loop, and the sends to one
    topic keep their order through it. Where a record's partition is not known, ``send`` raises ``RingroadError``.
    """

    def __init__(self, settings: Mapping[str, object] | None = None, /, **config: Any) -> None:
        self._ringroad_settings = Settings(settings or {})
        self._given = config
        self._producer_topics: ProducerTopics | None = None
        self._topic_metadata: dict[str, TopicMetadata] = {}
        self._turns: defaultdict[str, asyncio.Lock] = defaultdict(asyncio.Lock)
        self._partition_turns: defaultdict[tuple[str, int], asyncio.Lock] = defaultdict(asyncio.Lock)
        serializers = {name: _once(config[name]) for name in ("key_serializer", "value_serializer") if config.get(name)}
        super().__init__(**config | serializers)

    async def start(self) -> None:
        await super().start()
        config, loop = self._given, asyncio.get_running_loop()
        identity = ProducerIdentity(
            client_id=config.get("client_id") or "aiokafka-producer",
            library="aiokafka",
            library_version=aiokafka.__version__,
            linger_ms=config.get("linger_ms", 0),
            # With idempotence, aiokafka tries a batch again for ever.
            delivery_timeout_ms=math.inf,
        )
        if self._producer_topics is None:
            self._producer_topics = ProducerTopics(
                self._ringroad_settings,
                identity,
                lambda topic: AioKafkaReader(LeaderConnection(config, loop, "ringroad-plans", topic), topic),
                lambda topic: AioKafkaWriter(LeaderConnection(config, loop, "ringroad-answers", topic), topic),
                _MAX_BLOCK,
            )
            weakref.finalize(self, self._producer_topics.close)

    async def stop(self) -> None:
        """Sends what is queued, and then the last answers."""
        try:
            try:
                await self._let_earlier_sends_pass()
            finally:
                await super().stop()
        finally:
            if self._producer_topics is not None:
                await asyncio.to_thread(self._producer_topics.close)

    async def flush(self) -> None:
        await self._let_earlier_sends_pass()
        await super().flush()

    async def commit_transaction(self) -> None:
        await self._let_earlier_sends_pass()
        await super().commit_transaction()

    async def abort_transaction(self) -> None:
        await self._let_earlier_sends_pass()
        await super().abort_transaction()

    async def send(
        self,
        topic: str,
        value: Any = None,
        key: Any = None,
        partition: int | None = None,
        timestamp_ms: int | None = None,
        headers: Any = None,
    ) -> Any:
        if partition is not None or (key is None and value is None):
            return await super().send(topic, value, key, partition, timestamp_ms, headers)
        key_bytes, key = _serialize(self._given.get("key_serializer"), key)
        value_bytes, value = _serialize(self._given.get("value_serializer"), value)
        async with self._turns[topic]:
            choice = await self._choose(topic, key_bytes, value_bytes)
        try:
            stamp = choice.timestamp_ms if timestamp_ms is None else timestamp_ms
            if choice.partition is None:
                return await super().send(topic, value, key, None, stamp, headers)
            # In aiokafka, a later send can overtake one that waits for room in a batch. This task joins the partition's
            # line before the next in the topic's line runs.
            async with self._partition_turns[topic, choice.partition]:
                return await super().send(topic, value, key, choice.partition, stamp, headers)
        except BaseException:
            if choice.claim:
                choice.claim.withdraw()
            raise

    def plan_metrics(self) -> dict[str, PlanMetrics]:
        """Returns how this follows the plan of each topic in which it has placed a record. It never waits."""
        return {} if self._producer_topics is None else self._producer_topics.metrics()

    async def _let_earlier_sends_pass(self) -> None:
        """Returns once aiokafka has the record of each send that another task has begun, or that send has failed."""
        for turns in self._turns, self._partition_turns:
            for turn in list(turns.values()):
                async with turn:
                    pass

    async def _choose(self, topic: str, key: bytes | None, value: bytes | None) -> _Choice:
        producer_topic = await self._producer_topic(topic)
        known = await self.partitions_for(topic)
        while True:
            stamp = timestamp_now()
            if not isinstance(claim := producer_topic.try_to_claim(key, value), Hold):
                break
            await asyncio.sleep(WAITING_TURN)
        placer = claim.placer if claim else producer_topic.placer(lambda: len(known))
        if placer is None:
            return _Choice(None, stamp)
        if key is None:
            with_leader = self.client.cluster.available_partitions_for_topic(topic) or known
            return _Choice(random.choice([each for each in with_leader if each < placer.mapping.active] or [0]), stamp)
        partition = claim.partition if claim else placer.partition(key)
        try:
            await self._topic_metadata[topic].await_partition(partition, placer)
        except BaseException:
            if claim:
                claim.withdraw()
            raise
        return _Choice(partition, stamp, claim)

    async def _producer_topic(self, topic: str) -> ProducerTopic:
        if self._producer_topics is None:
            raise RingroadError("The producer has not been started; await its start() first")
        if topic in self._topic_metadata:
            return self._producer_topics.get(topic)
        producer_topic = await asyncio.to_thread(self._producer_topics.get, topic)
        self._topic_metadata[topic] = TopicMetadata(self.client, producer_topic)
        return producer_topic


def _once(serializer: Callable[[Any], bytes | None]) -> Callable[[Any], bytes | None]:
    return lambda given: given.data if isinstance(given, _Serialized) else serializer(given)


def _serialize(serializer: Callable[[Any], bytes | None] | None, given: Any) -> tuple[bytes | None, Any]:
    """Returns the bytes of a key or a value, and what to give aiokafka for them."""
    data = serializer(given) if serializer else given
    # A string is refused here, as aiokafka would refuse it. bytes() alone would take a number for a length.
    as_bytes = data if data is None or isinstance(data, bytes) else bytes(memoryview(data))
    return as_bytes, _Serialized(data) if serializer else data
