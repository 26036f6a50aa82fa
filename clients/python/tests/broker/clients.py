"""The three ways to follow the plans, behind one interface."""

from kafka import KafkaProducer

from ringroad import confluent, kafka_python


class ConfluentKafka:
    name = library = "confluent-kafka"

    def __init__(self, topic, settings=None):
        own = {"client.id": "checkout 1", "linger.ms": 7, "delivery.timeout.ms": 90_000}
        producer = confluent.ManagedProducer(topic.confluent_config | own | (settings or {}))
        self.send, self.flush, self.close = producer.produce, producer.flush, producer.close
        self.plan_metrics = producer.plan_metrics


class KafkaPython:
    name = library = "kafka-python"

    def __init__(self, topic, settings=None):
        producer = kafka_python.ManagedProducer(topic.settings | (settings or {}), **_kafka_python_config(topic))
        self.send, self.flush, self.close = producer.send, producer.flush, producer.close
        self.plan_metrics = producer.plan_metrics


class PartitionerAlone:
    name, library = "partitioner", "kafka-python"

    def __init__(self, topic, settings=None):
        config = _kafka_python_config(topic)
        self._partitioner = kafka_python.ManagedPartitioner(config, topic.settings | (settings or {}))
        self._producer = KafkaProducer(**config, partitioner=self._partitioner)
        self.send, self.flush = self._producer.send, self._producer.flush
        self.plan_metrics = self._partitioner.plan_metrics

    def close(self):
        self._producer.close()
        self._partitioner.close()


def _kafka_python_config(topic):
    return {
        "bootstrap_servers": topic.brokers,
        "client_id": "checkout 1",
        "linger_ms": 7,
        "delivery_timeout_ms": 90_000,
    }


CLIENTS = [ConfluentKafka, KafkaPython, PartitionerAlone]
