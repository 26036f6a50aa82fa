from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from confluent_kafka import KafkaError, KafkaException, TopicPartition, cimpl

from ._errors import RingroadError
from ._plan_follower import DENIED, FETCH_MAX_WAIT_MS, MISSING, REQUEST_TIMEOUT, Fetched, Record

_NON_RETRIABLE_ERRORS = {KafkaError.UNKNOWN_TOPIC_OR_PART: MISSING, KafkaError.TOPIC_AUTHORIZATION_FAILED: DENIED}


class ConfluentReader:
    """Reads partition 0, unless it visits another. It joins no group, though librdkafka wants the name of one."""

    def __init__(
        self,
        connection: dict[str, Any],
        topic: str,
        request_timeout: float = REQUEST_TIMEOUT,
        overrides: dict[str, Any] | None = None,
    ) -> None:
        self._topic = topic
        self._partition = 0
        self._request_timeout = request_timeout
        self._next = -1
        # Tracers replace confluent_kafka.Consumer, and would report each poll of the plans as the application's.
        self.consumer = cimpl.Consumer(
            connection
            | {
                "client.id": "ringroad-plans",
                "group.id": "ringroad-plans",
                "enable.auto.commit": False,
                "enable.metrics.push": False,
                "allow.auto.create.topics": False,
                # Only this event shows that the reader has passed offsets with no record at the end of the log.
                "enable.partition.eof": True,
                "auto.offset.reset": "error",
                "isolation.level": "read_uncommitted",
                # A switch is announced only seconds ahead, so a silent broker must not be waited for long.
                "socket.timeout.ms": 5000,
                "reconnect.backoff.ms": 100,
                "reconnect.backoff.max.ms": 500,
                "fetch.error.backoff.ms": 100,
                "fetch.wait.max.ms": FETCH_MAX_WAIT_MS,
                # The follower reports trouble itself, once.
                "log_level": 2,
            }
            | (overrides or {})
        )

    @contextmanager
    def visiting(self, topic: str, partition: int) -> Iterator[None]:
        """Turns to a partition, and stops fetching afterwards, so that no later request has to wait behind a fetch."""
        self._topic, self._partition = topic, partition
        try:
            yield
        finally:
            self._next = -1
            self.consumer.unassign()
            # The client's log lines and errors pile up unless it is polled.
            self.consumer.poll(0)

    def bounds(self) -> tuple[int, int]:
        metadata = self.consumer.list_topics(self._topic, self._request_timeout).topics[self._topic]
        self._check(metadata.error)
        if self._partition not in metadata.partitions:
            raise RingroadError(MISSING)
        return self._watermarks()

    def end(self) -> int:
        return self._watermarks()[1]

    def read(self, offset: int, seconds: float) -> Fetched:
        if offset != self._next:
            self.consumer.assign([TopicPartition(self._topic, self._partition, offset)])
            self._next = offset
        message = self.consumer.poll(seconds)
        if message is None:
            return Fetched([], offset)
        error, at = message.error(), message.offset()
        if error is not None and error.code() == KafkaError._PARTITION_EOF:
            self._next = max(offset, at or 0)
            return Fetched([], self._next)
        self._check(error)
        if error is not None or at is None:
            return Fetched([], offset)
        self._next = at + 1
        return Fetched([Record(message.key(), message.value(), message.timestamp()[1])], self._next)

    def close(self) -> None:
        self.consumer.close()

    def _watermarks(self) -> tuple[int, int]:
        try:
            return self.consumer.get_watermark_offsets(
                TopicPartition(self._topic, self._partition), self._request_timeout
            )
        except KafkaException as e:
            self._check(e.args[0])
            raise

    def _check(self, error: KafkaError | None) -> None:
        if error is not None and error.code() != KafkaError.GROUP_AUTHORIZATION_FAILED:
            self._next = -1
            raise (
                RingroadError(_NON_RETRIABLE_ERRORS[error.code()])
                if error.code() in _NON_RETRIABLE_ERRORS
                else KafkaException(error)
            )
