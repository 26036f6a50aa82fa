"""Brings an aiokafka producer's metadata up to a plan. aiokafka fails a record whose partition it does not know."""

import asyncio
import time
from typing import Any

from aiokafka.protocol.metadata import MetadataRequest

from ._aiokafka_connection import partitions_in
from ._errors import RingroadError
from ._mapping import Placer
from ._plan_follower import REQUEST_TIMEOUT
from ._producer_topic import ProducerTopic

_BACKOFF = 0.1
# The brokers' answer stands for this many seconds, so that failing sends do not each wait for another.
_ANSWER_MAX_AGE = 1.0


class TopicMetadata:
    """aiokafka's metadata has no topic ids, so a topic that was made again is told by what every broker shows.

    Any broker may lag behind a growth, but not all of them: a plan uses a partition only once its leader has a record.
    """

    def __init__(self, client: Any, producer_topic: ProducerTopic) -> None:
        self._client = client
        self._producer_topic = producer_topic
        self._topic = producer_topic.topic
        #: Under which placer and until when the brokers' highest count stands, and that count.
        self._too_few: tuple[Placer | None, float, int] = (None, 0.0, 0)

    async def await_partition(self, partition: int, placer: Placer) -> None:
        """Returns once the producer knows the partition, or raises why it does not."""
        deadline = time.monotonic() + REQUEST_TIMEOUT
        while not self._is_known(partition):
            asked_under, stands_until, shown = self._too_few
            if asked_under is placer and time.monotonic() < stands_until:
                raise self._producer_topic.missing.error(shown, placer)
            if time.monotonic() > deadline:
                raise RingroadError(f"Topic {self._topic} needs partition {partition}, but the brokers do not show it")
            await self._client.force_metadata_update()
            if not self._is_known(partition):
                shown = await self._highest_count()
                if 0 < shown <= partition and self._producer_topic.schedule.plan is not None:
                    self._too_few = (placer, time.monotonic() + _ANSWER_MAX_AGE, shown)
                else:
                    await asyncio.sleep(_BACKOFF)

    def _is_known(self, partition: int) -> bool:
        return partition in (self._client.cluster.partitions_for_topic(self._topic) or ())

    async def _highest_count(self) -> int:
        """Returns 0 if no broker answers."""
        asked = [self._count_from(broker.nodeId) for broker in self._client.cluster.brokers()]
        answers = await asyncio.gather(*asked, return_exceptions=True)
        return max((answer for answer in answers if isinstance(answer, int)), default=0)

    async def _count_from(self, broker: int) -> int:
        request = MetadataRequest([self._topic], allow_auto_topic_creation=False)
        return len(partitions_in(await asyncio.wait_for(self._client.send(broker, request), REQUEST_TIMEOUT)))
