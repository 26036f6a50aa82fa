"""A resize takes a record in a key's old partition for a late one if its timestamp is at or after the switch."""

import sys
import time

import pytest
from managed_topic import KEYS, PARTITIONS, planned, wait_until

from ringroad import confluent, kafka_python

SHRUNK = 3
MOVED_KEY = next(key for key, partition in planned(KEYS).items() if partition >= SHRUNK)


def switch_between_placing_and_queueing(topic, send):
    """Stops this thread as it hands a placed record to the client, as a busy interpreter may, until a switch is past.

    Returns the time of that switch.
    """
    switches = []

    def pause(frame, event, called):
        in_librdkafka = event == "c_call" and called.__qualname__.endswith(
            ("Producer.produce", "Producer.produce_batch")
        )
        in_kafka_python = event == "call" and frame.f_code.co_filename.endswith("record_accumulator.py")
        if (in_librdkafka or in_kafka_python) and not switches:
            switches.append(topic.plan(PARTITIONS, switch_to=SHRUNK, lead_ms=20))
            wait_until(lambda: time.time() * 1000 > switches[0])

    sys.setprofile(pause)
    try:
        send()
    finally:
        sys.setprofile(None)
    return switches[0]


def assert_stamped_between(topic, start, switch):
    [record] = [record for record in topic.records() if record.key() == MOVED_KEY]
    assert record.partition() == planned([MOVED_KEY])[MOVED_KEY]
    assert int(start * 1000) <= record.timestamp()[1] < switch


@pytest.mark.parametrize(
    "send",
    [
        pytest.param(lambda producer, topic: producer.produce(topic, b"v", MOVED_KEY), id="bytes"),
        pytest.param(lambda producer, topic: producer.produce(topic, b"v", MOVED_KEY.decode()), id="text"),
        pytest.param(lambda producer, topic: producer.produce_batch(topic, [{"key": MOVED_KEY}]), id="batch"),
    ],
)
def test_confluent_kafka_stamps_a_record_before_it_places_it(topic, send):
    with confluent.ManagedProducer(topic.confluent_config) as producer:
        producer.produce(topic.name, b"v", b"first")
        start = time.time()
        switch = switch_between_placing_and_queueing(topic, lambda: send(producer, topic.name))
    assert_stamped_between(topic, start, switch)


def test_kafka_python_stamps_a_record_before_it_places_it(topic):
    with kafka_python.ManagedProducer(topic.settings, bootstrap_servers=topic.brokers) as producer:
        start = time.time()
        switch = switch_between_placing_and_queueing(topic, lambda: producer.send(topic.name, b"v", MOVED_KEY))
    assert_stamped_between(topic, start, switch)


def test_the_callers_timestamp_stands(topic):
    with confluent.ManagedProducer(topic.confluent_config) as producer:
        producer.produce(topic.name, b"v", b"confluent-kafka", timestamp=5)
    with kafka_python.ManagedProducer(topic.settings, bootstrap_servers=topic.brokers) as producer:
        producer.send(topic.name, b"v", b"kafka-python", timestamp_ms=0)
    stamps = {record.key(): record.timestamp()[1] for record in topic.records()}
    assert stamps == {b"confluent-kafka": 5, b"kafka-python": 0}
