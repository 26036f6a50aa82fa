"""A plan outlives its topic, and may then name partitions that the new topic of that name does not have."""

import re
import threading

import pytest
from confluent_kafka import KafkaException
from managed_topic import KEYS, PARTITIONS, PATIENCE, planned, wait_until

from ringroad import RingroadError, confluent, kafka_python

FEWER = 3
LOST_KEY = next(key for key, partition in planned(KEYS).items() if partition >= FEWER)
KEPT_KEYS = [key for key, partition in planned(KEYS).items() if partition < FEWER]
WHY = "has 3 partitions, but its plan needs 7, so it was deleted and made again.*ringroad topics manage"


class ConfluentKafka:
    def __init__(self, topic):
        self.producer = confluent.ManagedProducer(topic.confluent_config | {"message.timeout.ms": 20_000})

    def deliver(self, topic, keys):
        errors = []
        for key in keys:
            self.producer.produce(topic, b"v", key, on_delivery=lambda error, _: errors.append(error))
        self.producer.flush()
        for error in filter(None, errors):
            raise KafkaException(error)


class KafkaPython:
    def __init__(self, topic):
        timeouts = {"request_timeout_ms": 10_000, "delivery_timeout_ms": 20_000}
        self.producer = kafka_python.ManagedProducer(topic.settings, bootstrap_servers=topic.brokers, **timeouts)

    def deliver(self, topic, keys):
        for future in [self.producer.send(topic, b"v", key) for key in keys]:
            future.get(PATIENCE)


@pytest.fixture(params=[ConfluentKafka, KafkaPython])
def client(request, topic):
    client = request.param(topic)
    with client.producer:
        yield client


def await_plan(topic, client, partitions):
    """Waits until the producer has read a plan. Sending to find that out would refresh its metadata."""
    producer_topics = (
        client.producer._producer_topics
        if isinstance(client, ConfluentKafka)
        else client.producer._own_partitioner._producer_topics
    )
    wait_until(lambda: producer_topics.get(topic.name).schedule.placer().mapping.active == partitions)


def assert_follows_plan(topic, client, partitions):
    await_plan(topic, client, partitions)
    keys = sorted((b"later-" + key for key in KEYS), key=lambda key: -planned([key], partitions)[key])
    client.deliver(topic.name, keys)
    places = {record.key(): record.partition() for record in topic.records() if record.key() in keys}
    assert places == planned(keys, partitions)


def test_a_new_producer_fails_only_the_keys_of_missing_partitions(topic, client):
    topic.make_again(FEWER)
    with pytest.raises(RingroadError, match=WHY):
        client.deliver(topic.name, [LOST_KEY])
    client.deliver(topic.name, KEPT_KEYS)
    assert topic.places() == planned(KEPT_KEYS)
    for _ in range(20):
        client.deliver(topic.name, [None])
    assert len(topic.records()) == len(KEPT_KEYS) + 20


def test_a_running_producer_says_why_and_goes_on_once_the_topic_is_managed_again(topic, client):
    client.deliver(topic.name, KEYS)
    topic.make_again(FEWER)
    # librdkafka itself reports on a record that it took before it knew.
    with pytest.raises((RingroadError, KafkaException), match=f"{WHY}|_UNKNOWN_PARTITION"):
        client.deliver(topic.name, [LOST_KEY])
    with pytest.raises(RingroadError, match=WHY):
        client.deliver(topic.name, [LOST_KEY])

    topic.plan(FEWER)
    assert_follows_plan(topic, client, FEWER)


def test_a_batch_says_why_too(topic):
    with confluent.ManagedProducer(topic.confluent_config) as producer:
        producer.produce_batch(topic.name, [{"key": key} for key in KEYS])
        producer.flush()
        topic.make_again(FEWER)
        # As at its next refresh, librdkafka learns of the new topic, and Ringroad's own count is then out of date.
        producer.list_topics(topic.name)
        messages = [{"key": LOST_KEY}, {"key": KEPT_KEYS[0]}]
        assert producer.produce_batch(topic.name, messages) == 1
        assert re.search(WHY, messages[0]["_error"].str())
        with pytest.raises(RingroadError, match=WHY):
            producer.produce_batch(topic.name, [{"key": KEPT_KEYS[1]}, {"key": LOST_KEY}])
    assert topic.places() == planned(KEPT_KEYS[:1])


def test_stale_metadata_after_a_growth_fails_nothing(topic, client):
    client.deliver(topic.name, KEYS)
    topic.grow(PARTITIONS + 5)
    topic.plan(PARTITIONS + 5)
    assert_follows_plan(topic, client, PARTITIONS + 5)


def test_stale_metadata_of_an_earlier_smaller_topic_fails_nothing(topic, client):
    client.deliver(topic.name, [None])
    topic.make_again(PARTITIONS + 5)
    topic.plan(PARTITIONS + 5)
    assert_follows_plan(topic, client, PARTITIONS + 5)


def test_a_plan_that_is_ahead_of_the_brokers_metadata_fails_nothing(topic, client):
    """A broker that lags shows the plan's own topic with too few partitions, as it does here until the growth."""
    client.deliver(topic.name, KEYS)
    topic.plan(PARTITIONS + 5)
    await_plan(topic, client, PARTITIONS + 5)
    growth = threading.Timer(1, topic.grow, [PARTITIONS + 5])
    # One record alone waits. Kafka may take a second batch before the first while a new partition gets its leader.
    waiting = next(key for key, partition in planned(KEYS, PARTITIONS + 5).items() if partition >= PARTITIONS)
    growth.start()
    try:
        client.deliver(topic.name, [waiting])
    finally:
        growth.join()
    places = {record.partition() for record in topic.records() if record.key() == waiting}
    assert places == {planned(KEYS)[waiting], planned(KEYS, PARTITIONS + 5)[waiting]}
