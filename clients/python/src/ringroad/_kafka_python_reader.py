from typing import Any

from kafka import KafkaConsumer, TopicPartition
from kafka.errors import TopicAuthorizationFailedError

from ._errors import RingroadError
from ._plan_follower import DENIED, FETCH_MAX_WAIT_MS, MISSING, POLL_TIMEOUT, REQUEST_TIMEOUT, Fetched, Record

_REQUEST_TIMEOUT_MS = int(REQUEST_TIMEOUT * 1000)


class KafkaPythonReader:
    def __init__(self, connection: dict[str, Any], topic: str) -> None:
        self._partition = TopicPartition(topic, 0)
        self._connection = connection
        self._consumer: Any = None
        self._next = -1

    def bounds(self) -> tuple[int, int]:
        # Making a consumer waits for a broker, so that is left to the follower's thread.
        self._consumer = self._consumer or KafkaConsumer(
            **self._connection,
            client_id="ringroad-plans",
            enable_auto_commit=False,
            allow_auto_create_topics=False,
            auto_offset_reset="none",
            metrics_enabled=False,
            # A switch is announced only seconds ahead, so a silent broker must not be waited for long.
            bootstrap_timeout_ms=_REQUEST_TIMEOUT_MS,
            request_timeout_ms=_REQUEST_TIMEOUT_MS,
            reconnect_backoff_max_ms=500,
            fetch_max_wait_ms=FETCH_MAX_WAIT_MS,
        )
        if not self._consumer.partitions_for_topic(self._partition.topic):
            self._next = -1
            raise RingroadError(f"{MISSING}. If it does, {DENIED}")
        return self._ask_offset(self._consumer.beginning_offsets), self.end()

    def end(self) -> int:
        return self._ask_offset(self._consumer.end_offsets)

    def read(self, offset: int, seconds: float) -> Fetched:
        if offset != self._next:
            self._consumer.assign([self._partition])
            self._consumer.seek(self._partition, offset)
        self._next = -1
        try:
            found = self._consumer.poll(seconds * 1000).get(self._partition, [])
        except TopicAuthorizationFailedError:
            raise RingroadError(DENIED) from None
        if found:
            self._next = found[-1].offset + 1
        else:
            self._next = self._consumer.position(self._partition, POLL_TIMEOUT * 1000) or offset
        return Fetched([Record(record.key, record.value, record.timestamp) for record in found], self._next)

    def close(self) -> None:
        if self._consumer is not None:
            self._consumer.close()

    def _ask_offset(self, ask: Any) -> int:
        try:
            return int(ask([self._partition], _REQUEST_TIMEOUT_MS)[self._partition])
        except TopicAuthorizationFailedError:
            raise RingroadError(DENIED) from None
