"""A transaction's marker is the quickest way to a log that ends in an offset with no record, as a cleaned one may."""

import pytest
from confluent_kafka import Consumer, Producer, TopicPartition
from managed_topic import KEYS, PATIENCE, planned, wait_until

from ringroad import confluent, kafka_python


@pytest.fixture(autouse=True)
def end_the_plan_topic_with_a_marker(topic):
    with Producer({"bootstrap.servers": topic.brokers, "transactional.id": topic.name}) as producer:
        producer.init_transactions()
        producer.begin_transaction()
        producer.produce(topic.plan_topic, b"not a plan", b"other")
        producer.commit_transaction()
    with Consumer({"bootstrap.servers": topic.brokers, "group.id": "unused"}) as consumer:
        # The header, the plan, that record and its marker.
        wait_until(lambda: consumer.get_watermark_offsets(TopicPartition(topic.plan_topic, 0), PATIENCE) == (0, 4))


def test_confluent_kafka_reads_to_the_end(topic):
    with confluent.ManagedProducer(topic.confluent_config) as producer:
        for key in KEYS:
            producer.produce(topic.name, b"v", key)
    assert topic.places() == planned(KEYS)


def test_kafka_python_reads_to_the_end(topic):
    with kafka_python.ManagedProducer(topic.settings, bootstrap_servers=topic.brokers) as producer:
        for key in KEYS:
            producer.send(topic.name, b"v", key)
    assert topic.places() == planned(KEYS)
