"""Picks partitions for confluent-kafka, and sees to it that librdkafka knows them."""

import random
import time
from typing import Any

from confluent_kafka import KafkaError, KafkaException, cimpl

from ._confluent_connection import ask_topic_id
from ._errors import RingroadError
from ._fingerprints import as_bytes
from ._participant import Claim
from ._plan_follower import REQUEST_TIMEOUT
from ._producer_topic import ProducerTopic

UNASSIGNED = -1
#: Seconds that a record waits for the plans or for its partition, as Java's does.
MAX_BLOCK = 60.0
# Records with no key stay on one partition for this many seconds, as librdkafka's do.
_STICKY_SECONDS = 0.01


class ConfluentTopic:
    """What one producer knows of one topic. It keeps no reference to the producer, which would delay its collection."""

    def __init__(self, producer_topic: ProducerTopic, metadata_age: float, connection: dict[str, Any]) -> None:
        self.producer_topic = producer_topic
        #: How many partitions librdkafka was last told of, or 0.
        self.count = 0
        self._metadata_age = metadata_age
        self._ask_topic_id = lambda: ask_topic_id(connection, producer_topic.topic)
        self._counted_at = self._sticky_until = 0.0
        self._sticky_choice = 0

    def place(
        self, producer: cimpl.Producer, key: str | bytes | None, value: str | bytes | None
    ) -> tuple[int, Claim | None]:
        """Returns a record's partition, and its claim if the plan has placed it.

        librdkafka fails a record for a partition that it does not know, and the plan may be ahead of it. So this
        waits for the partition, and then places the key again, since a switch may have come meanwhile.
        """
        producer_topic, deadline = self.producer_topic, 0.0
        key = key if key is None or type(key) is bytes else as_bytes(key)
        while True:
            if claim := producer_topic.claim(key, value):
                placer, partition = claim.placer, claim.partition
            elif found := producer_topic.placer(lambda: self._count(producer)):
                placer = found
                partition = self._sticky_number() % placer.mapping.active if key is None else placer.partition(key)
            else:
                return UNASSIGNED, None
            if partition < self.count:
                return partition, claim
            if claim:
                claim.withdraw()
            deadline = deadline or time.monotonic() + MAX_BLOCK
            broker_answer = self._refresh(producer)
            if partition < (count := self.count):
                continue
            if count and producer_topic.missing.was_made_again(self._ask_topic_id):
                if key is None:
                    return partition % count, None
                raise producer_topic.missing.error(count, placer)
            self._pause(deadline, partition + 1, broker_answer)

    def invalidate_count(self, partition: int) -> None:
        """Has the partitions counted again before the next record, since librdkafka no longer knows this one."""
        if partition < self.count:
            self.count = 0

    def _sticky_number(self) -> int:
        if time.monotonic() > self._sticky_until:
            self._sticky_choice, self._sticky_until = random.getrandbits(31), time.monotonic() + _STICKY_SECONDS
        return self._sticky_choice

    def _count(self, producer: cimpl.Producer) -> int:
        if self.count and time.monotonic() - self._counted_at > self._metadata_age:
            self._refresh(producer)
        deadline = time.monotonic() + MAX_BLOCK
        while not (count := self.count):
            broker_answer = self._refresh(producer)
            if not self.count:
                self._pause(deadline, 1, broker_answer)
        return count

    def _pause(self, deadline: float, partitions: int, broker_answer: str) -> None:
        if time.monotonic() > deadline:
            raise RingroadError(f"Topic {self.producer_topic.topic} needs {partitions} partitions, but {broker_answer}")
        self.producer_topic.waits += 1
        time.sleep(0.1)

    def _refresh(self, producer: cimpl.Producer) -> str:
        """Asks through the producer's own handle, which so learns the answer too. Returns that in words."""
        self._counted_at = time.monotonic()
        try:
            found = producer.list_topics(self.producer_topic.topic, REQUEST_TIMEOUT).topics[self.producer_topic.topic]
        except KafkaException as e:
            return f"the brokers do not answer ({e})"
        if found.error is not None and found.error.code() == KafkaError.TOPIC_AUTHORIZATION_FAILED:
            raise KafkaException(found.error)
        self.count = len(found.partitions) or self.count
        return f"the brokers show {len(found.partitions)}"
