"""Picks partitions for confluent-kafka, and sees to it that librdkafka has heard of them."""

import random
import time
from typing import Any

from confluent_kafka import KafkaError, KafkaException, cimpl

from ._confluent_connection import ask_topic_id
from ._errors import RingroadError
from ._feed import PATIENCE
from ._mapping import Placer
from ._routes import Route

UNASSIGNED = -1
#: Seconds that a record waits for the plans or for its partition, as Java's does.
MAX_BLOCK = 60.0
# Records with no key stay on one partition for this many seconds, as librdkafka's do.
_STICKY = 0.01


class ConfluentTopic:
    """What one producer knows of one topic. It keeps no reference to the producer, which would delay its collection."""

    def __init__(self, route: Route, metadata_age: float, connection: dict[str, Any]) -> None:
        self.route = route
        #: How many partitions librdkafka was last told of, or 0.
        self.count = 0
        self._metadata_age = metadata_age
        self._ask_topic_id = lambda: ask_topic_id(connection, route.topic)
        self._counted_at = self._stuck_until = 0.0
        self._stuck_to = 0

    def place(self, producer: cimpl.Producer, key: str | bytes | None) -> tuple[Placer | None, int]:
        """Returns the placer in force, if there is one, and the key's partition.

        librdkafka fails a record for a partition that it has not heard of, and the plan may be ahead of it. So this
        waits for the partition, and then places the key again, since a switch may have come meanwhile.
        """
        deadline = time.monotonic() + MAX_BLOCK
        while (placer := self.route.placer(lambda: self._count(producer))) is not None:
            if key is None:
                partition = self._sticky_number() % placer.mapping.active
            else:
                partition = placer.partition(key.encode() if isinstance(key, str) else bytes(memoryview(key)))
            if partition < self.count:
                return placer, partition
            trouble = self._refresh(producer)
            if partition < (count := self.count):
                continue
            if count and self.route.identity.was_made_again(self._ask_topic_id):
                if key is None:
                    return placer, partition % count
                raise self.route.identity.error(count, placer)
            self._pause(deadline, partition + 1, trouble)
        return None, UNASSIGNED

    def doubt(self, partition: int) -> None:
        """Has the partitions counted again before the next record, since librdkafka no longer knows this one."""
        if partition < self.count:
            self.count = 0

    def _sticky_number(self) -> int:
        if time.monotonic() > self._stuck_until:
            self._stuck_to, self._stuck_until = random.getrandbits(31), time.monotonic() + _STICKY
        return self._stuck_to

    def _count(self, producer: cimpl.Producer) -> int:
        if self.count and time.monotonic() - self._counted_at > self._metadata_age:
            self._refresh(producer)
        deadline = time.monotonic() + MAX_BLOCK
        while not (count := self.count):
            trouble = self._refresh(producer)
            if not self.count:
                self._pause(deadline, 1, trouble)
        return count

    def _pause(self, deadline: float, partitions: int, trouble: str) -> None:
        if time.monotonic() > deadline:
            raise RingroadError(f"Topic {self.route.topic} needs {partitions} partitions, but {trouble}")
        time.sleep(0.1)

    def _refresh(self, producer: cimpl.Producer) -> str:
        """Asks through the producer's own handle, which so learns the answer too. Returns that in words."""
        self._counted_at = time.monotonic()
        try:
            found = producer.list_topics(self.route.topic, PATIENCE).topics[self.route.topic]
        except KafkaException as e:
            return f"the brokers do not answer ({e})"
        if found.error is not None and found.error.code() == KafkaError.TOPIC_AUTHORIZATION_FAILED:
            raise KafkaException(found.error)
        self.count = len(found.partitions) or self.count
        return f"the brokers show {len(found.partitions)}"
