import threading

from aiokafka.errors import TopicAuthorizationFailedError, UnknownTopicOrPartitionError
from aiokafka.protocol.produce import ProduceRequest
from aiokafka.record.default_records import DefaultRecordBatchBuilder

from ._aiokafka_connection import LeaderConnection, raise_for
from ._answer_queue import ANSWER_TIMEOUT, TopicMissingError, WriteDeniedError

_ALL_REPLICAS = -1


class AioKafkaWriter:
    def __init__(self, connection: LeaderConnection, topic: str) -> None:
        self._connection = connection
        self._topic = topic

    def write(self, answers: list[bytes], abandoned: threading.Event) -> None:
        try:
            for answer in answers:
                if not abandoned.is_set():
                    self._produce(answer)
        except Exception as e:
            # The leader may have moved.
            self._connection.disconnect()
            if isinstance(e, TopicAuthorizationFailedError):
                raise WriteDeniedError from None
            if isinstance(e, UnknownTopicOrPartitionError):
                raise TopicMissingError from None
            raise

    def disconnect(self) -> None:
        self._connection.close()

    def _produce(self, answer: bytes) -> None:
        batch = DefaultRecordBatchBuilder(
            magic=2,
            compression_type=0,
            is_transactional=0,
            producer_id=-1,
            producer_epoch=-1,
            base_sequence=-1,
            batch_size=0,
        )
        batch.append(0, timestamp=None, key=None, value=answer, headers=[])
        topics = [(self._topic, [(0, bytes(batch.build()))])]
        written = self._connection.ask(ProduceRequest(None, _ALL_REPLICAS, int(ANSWER_TIMEOUT * 1000), topics))
        _, error_code, *_ = written.topics[0][1][0]
        raise_for(error_code)
