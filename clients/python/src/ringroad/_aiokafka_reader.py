from collections.abc import Iterator
from contextlib import contextmanager

from aiokafka.errors import TopicAuthorizationFailedError, UnknownTopicOrPartitionError
from aiokafka.protocol.fetch import FetchRequest
from aiokafka.protocol.offset import OffsetRequest
from aiokafka.record.memory_records import MemoryRecords

from ._aiokafka_connection import LeaderConnection, raise_for
from ._errors import RingroadError
from ._plan_follower import DENIED, MISSING, Fetched, Record

_EARLIEST, _LATEST = -2, -1
_READ_UNCOMMITTED = 0
_MOST_BYTES = 1 << 20


class AioKafkaReader:
    def __init__(self, connection: LeaderConnection, topic: str) -> None:
        self._connection = connection
        self._topic = topic

    def bounds(self) -> tuple[int, int]:
        try:
            with self._asking():
                self._connection.check_topic()
        except UnknownTopicOrPartitionError:
            raise RingroadError(MISSING) from None
        return self._offset(_EARLIEST), self.end()

    def end(self) -> int:
        return self._offset(_LATEST)

    def read(self, offset: int, seconds: float) -> Fetched:
        wanted = [(self._topic, [(0, offset, _MOST_BYTES)])]
        with self._asking():
            answer = self._connection.ask(FetchRequest(int(seconds * 1000), 1, _MOST_BYTES, _READ_UNCOMMITTED, wanted))
            _, error_code, *_, fetched = answer.topics[0][1][0]
            raise_for(error_code)
        records: list[Record] = []
        batches = MemoryRecords(fetched)
        while batches.has_next():
            batch = batches.next_batch()
            records += [Record(each.key, each.value, each.timestamp) for each in batch if each.offset >= offset]
            # Compaction leaves batches that have no records.
            offset = max(offset, batch.next_offset)
        return Fetched(records, offset)

    def close(self) -> None:
        self._connection.close()

    def _offset(self, which: int) -> int:
        with self._asking():
            answer = self._connection.ask(OffsetRequest(-1, _READ_UNCOMMITTED, [(self._topic, [(0, which)])]))
            _, error_code, _, offset, *_ = answer.topics[0][1][0]
            raise_for(error_code)
            return int(offset)

    @contextmanager
    def _asking(self) -> Iterator[None]:
        try:
            yield
        except Exception as e:
            # The leader may have moved.
            self._connection.disconnect()
            if isinstance(e, TopicAuthorizationFailedError):
                raise RingroadError(DENIED) from None
            raise
