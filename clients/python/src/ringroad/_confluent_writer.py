import threading
from typing import Any

from confluent_kafka import KafkaError, KafkaException, cimpl

from ._answer_queue import ANSWER_TIMEOUT, TopicMissingError, WriteDeniedError


class ConfluentWriter:
    """Writes answers. It reads the connection settings each time that it connects, since credentials may change."""

    def __init__(self, connection: dict[str, Any], topic: str) -> None:
        self._connection = connection
        self._topic = topic
        self._producer: cimpl.Producer | None = None
        # Another thread may change the credentials while the producer is being closed.
        self._lock = threading.Lock()

    def write(self, answers: list[bytes], abandoned: threading.Event) -> None:
        producer = self._connect() if self._producer is None else self._producer
        reports: list[KafkaError | None] = []
        for answer in answers:
            producer.produce(self._topic, answer, partition=0, on_delivery=lambda error, _: reports.append(error))
        while len(reports) < len(answers) and not abandoned.is_set():
            producer.poll(0.05)
        for error in reports:
            _check(error)

    def disconnect(self) -> None:
        with self._lock:
            producer, self._producer = self._producer, None
        if producer is not None:
            producer.purge()
            producer.close()

    def set_sasl_credentials(self, username: str, password: str) -> None:
        with self._lock:
            if self._producer is not None:
                self._producer.set_sasl_credentials(username, password)

    def _connect(self) -> cimpl.Producer:
        own = {
            "client.id": "ringroad-answers",
            "acks": "all",
            "linger.ms": 0,
            "message.timeout.ms": 30_000,
            "allow.auto.create.topics": False,
            "enable.metrics.push": False,
            "reconnect.backoff.ms": 100,
            "reconnect.backoff.max.ms": 500,
            # The queue of answers reports trouble itself, once.
            "log_level": 2,
        }
        # Tracers replace confluent_kafka.Producer, and would report each answer as the application's record.
        producer = self._producer = cimpl.Producer(self._connection | own)
        # A record for a topic that does not exist would fail only after half a minute.
        _check(producer.list_topics(self._topic, ANSWER_TIMEOUT).topics[self._topic].error)
        return producer


def _check(error: KafkaError | None) -> None:
    if error is None:
        return
    if error.code() == KafkaError.TOPIC_AUTHORIZATION_FAILED:
        raise WriteDeniedError
    if error.code() == KafkaError.UNKNOWN_TOPIC_OR_PART:
        raise TopicMissingError
    raise KafkaException(error)
