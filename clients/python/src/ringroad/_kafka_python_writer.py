import inspect
import threading
from typing import Any

from kafka import KafkaProducer
from kafka.errors import KafkaTimeoutError, TopicAuthorizationFailedError

from ._answer_queue import ANSWER_TIMEOUT, TopicMissingError, WriteDeniedError

_METADATA_TIMEOUT_MS = 1_000


class _AnswerProducer(KafkaProducer):  # type: ignore[misc]  # kafka-python has no types.
    """Is closed by its writer alone, and then at once."""

    def __init__(self, **config: Any) -> None:
        super().__init__(**config)
        # At exit, the last answers come after kafka-python has closed the producers that it knows of.
        self._unregister_cleanup()

    def __del__(self) -> None:
        """KafkaProducer's would silence the log of every producer in the process."""

    def flush(self, timeout: float | None = None) -> None:
        """``close`` calls this, and would fail if any answer was unwritten."""

    def abort(self) -> None:
        self.close(timeout=0)
        self._sender.join()


class KafkaPythonWriter:
    def __init__(self, connection: dict[str, Any], topic: str) -> None:
        self._connection = connection
        self._topic = topic
        self._producer: _AnswerProducer | None = None

    def write(self, answers: list[bytes], abandoned: threading.Event) -> None:
        self._producer = self._producer or _AnswerProducer(
            **self._connection,
            client_id="ringroad-answers",
            acks="all",
            enable_idempotence=False,
            allow_auto_create_topics=False,
            metrics_enabled=False,
            bootstrap_timeout_ms=int(ANSWER_TIMEOUT * 1000),
            max_block_ms=_METADATA_TIMEOUT_MS,
            request_timeout_ms=10_000,
            delivery_timeout_ms=30_000,
            retry_backoff_ms=250,
            reconnect_backoff_max_ms=500,
        )
        # Tracers wrap this method, and would report each answer as the application's record.
        send = inspect.unwrap(KafkaProducer.send)
        try:
            self._await_topic(self._producer)
            for future in [send(self._producer, self._topic, answer, partition=0) for answer in answers]:
                while not future.is_done:
                    if abandoned.wait(0.01):
                        return
                if future.failed():
                    raise future.exception
        except TopicAuthorizationFailedError:
            raise WriteDeniedError from None

    def disconnect(self) -> None:
        producer, self._producer = self._producer, None
        if producer is not None:
            producer.abort()

    def _await_topic(self, producer: _AnswerProducer) -> None:
        try:
            producer.partitions_for(self._topic)
        except KafkaTimeoutError:
            # A broker has just answered this producer, and kafka-python has no other sign of a missing topic.
            raise TopicMissingError from None
