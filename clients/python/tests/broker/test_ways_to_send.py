"""Every way that a client has to send follows the plan, unless the caller names the partition."""

import pytest
from confluent_kafka import KafkaError, SerializingProducer
from confluent_kafka.serialization import StringSerializer
from kafka import KafkaProducer
from kafka.serializer import Serializer
from managed_topic import KEYS, planned

from ringroad import RingroadError, kafka_python
from ringroad.confluent import ManagedProducer
from ringroad.kafka_python import ManagedPartitioner


def batch(keys):
    return [{"key": key, "value": b"v"} for key in keys]


@pytest.mark.parametrize(
    "send",
    [
        pytest.param(lambda p, t, key: p.produce(t, b"v", key), id="positional"),
        pytest.param(lambda p, t, key: p.produce(t, b"v", key, -1, None, None, 0, None), id="all positional"),
        pytest.param(lambda p, t, key: p.produce(key=key, value=b"v", topic=t), id="keywords"),
        pytest.param(lambda p, t, key: p.produce(t, key=key.decode()), id="text"),
        pytest.param(lambda p, t, key: p.produce_batch(t, batch([key])), id="batch"),
        pytest.param(lambda p, t, key: p.produce_batch(topic=t, messages=batch([key.decode()])), id="batch of text"),
        pytest.param(lambda p, t, key: p.produce_batch(t, [{"key": key, "partition": None}]), id="batch with None"),
    ],
)
def test_confluent_kafka_follows_the_plan(topic, send):
    with ManagedProducer(topic.confluent_config) as producer:
        for key in KEYS:
            send(producer, topic.name, key)
    assert topic.places() == planned(KEYS)


def test_confluent_kafka_follows_the_plan_in_a_transaction(topic):
    with ManagedProducer(topic.confluent_config | {"transactional.id": topic.name}) as producer:
        producer.init_transactions()
        producer.begin_transaction()
        for key in KEYS[:50]:
            producer.produce(topic.name, b"v", key)
        producer.produce_batch(topic.name, batch(KEYS[50:]))
        producer.commit_transaction()
    topic.await_records(len(KEYS))
    assert topic.places() == planned(KEYS)


def test_confluent_kafka_places_the_serialized_key(topic):
    class Producer(SerializingProducer, ManagedProducer):
        pass

    with Producer(topic.confluent_config | {"key.serializer": StringSerializer("utf_16")}) as producer:
        for key in KEYS[:50]:
            producer.produce(topic.name, key.decode(), b"v")
        # As in confluent-kafka itself, a batch is not serialized.
        producer.produce_batch(topic.name, batch(KEYS[50:]))
    assert topic.places() == planned([key.decode().encode("utf_16") for key in KEYS[:50]] + KEYS[50:])


def test_confluent_kafka_keeps_a_partition_that_the_caller_names(topic):
    with ManagedProducer(topic.confluent_config) as producer:
        producer.produce(topic.name, b"v", b"a", 1)
        producer.produce(topic.name, b"v", b"b", partition=2)
        producer.produce_batch(topic.name, [{"key": b"c"}, {"key": b"d", "partition": 4}], 3)
        producer.produce_batch(topic.name, [{"key": b"e", "partition": 0}, {"key": b"f"}])
    assert topic.places() == {b"a": 1, b"b": 2, b"c": 3, b"d": 4, b"e": 0} | planned([b"f"])


def test_a_batch_keeps_its_order_callbacks_headers_and_timestamps(topic):
    reports = []
    messages = [{"key": b"k", "value": b"%d" % i} for i in range(3)]
    messages[1] |= {"callback": lambda error, _: reports.append(("own", error)), "headers": {"h": b"1"}, "timestamp": 5}
    as_given = [dict(message) for message in messages]
    with ManagedProducer(topic.confluent_config) as producer:
        queued = producer.produce_batch(topic.name, messages, on_delivery=lambda e, _: reports.append(("batch", e)))
    records = topic.records()
    assert queued == 3
    assert messages == as_given
    assert reports == [("batch", None), ("own", None), ("batch", None)]
    assert [record.value() for record in records] == [b"0", b"1", b"2"]
    assert (records[1].headers(), records[1].timestamp()[1]) == ([("h", b"1")], 5)


def test_a_batch_marks_the_messages_that_were_not_queued(topic):
    limits = {"queue.buffering.max.messages": 2, "message.max.bytes": 1000}
    messages = batch(KEYS[:4])
    messages[1]["value"] = bytes(2000)
    # A message counts against the limit until its delivery report has been served.
    with ManagedProducer(topic.confluent_config | limits) as producer:
        assert producer.produce_batch(topic.name, messages) == 2
    errors = [message["_error"].code() if "_error" in message else None for message in messages]
    assert errors == [None, KafkaError.MSG_SIZE_TOO_LARGE, None, KafkaError._QUEUE_FULL]
    assert topic.places() == planned([KEYS[0], KEYS[2]])


@pytest.mark.parametrize(
    ("bad", "error"),
    [
        ("text", TypeError),
        ({"key": 1}, TypeError),
        ({"value": 1}, TypeError),
        ({"partition": "1"}, TypeError),
        ({"timestamp": "now"}, TypeError),
        ({"headers": [("h", 1)]}, ValueError),
    ],
)
def test_a_batch_with_a_malformed_message_sends_nothing(topic, bad, error):
    with ManagedProducer(topic.confluent_config) as producer, pytest.raises(error, match="index 100"):
        producer.produce_batch(topic.name, [*batch(KEYS), bad])
    assert topic.records() == []


class Utf16(Serializer):
    def serialize(self, topic, headers, data):
        return data.encode("utf_16")


def test_kafka_python_follows_the_plan_unless_the_caller_names_a_partition(topic):
    config = {"bootstrap_servers": topic.brokers}
    with (
        ManagedPartitioner(config, topic.settings) as partitioner,
        KafkaProducer(**config, partitioner=partitioner) as producer,
    ):
        for key in KEYS[:50]:
            producer.send(topic.name, b"v", key)
        for key in KEYS[50:]:
            producer.send(key=bytearray(key), value=b"v", topic=topic.name)
        producer.send(topic.name, b"v", b"a", None, 1)
        producer.send(topic.name, key=b"b", partition=2)
    assert topic.places() == planned(KEYS) | {b"a": 1, b"b": 2}


def test_kafka_python_places_the_serialized_key_in_a_transaction(topic):
    config = {"bootstrap_servers": topic.brokers, "transactional_id": topic.name, "key_serializer": Utf16()}
    with kafka_python.ManagedProducer(topic.settings, **config) as producer:
        producer.init_transactions()
        producer.begin_transaction()
        for key in KEYS:
            producer.send(topic.name, b"v", key.decode())
        producer.commit_transaction()
    topic.await_records(len(KEYS))
    assert topic.places() == planned(key.decode().encode("utf_16") for key in KEYS)


def test_kafka_python_producers_share_a_partitioner_and_leave_it_open(topic):
    config = {"bootstrap_servers": topic.brokers}
    with ManagedPartitioner(config, topic.settings) as partitioner:
        for keys in KEYS[:50], KEYS[50:]:
            with kafka_python.ManagedProducer(**config, partitioner=partitioner) as producer:
                for key in keys:
                    producer.send(topic.name, b"v", key)
        with pytest.raises(RingroadError, match="has its own settings"):
            kafka_python.ManagedProducer(topic.settings, **config, partitioner=partitioner)
    assert topic.places() == planned(KEYS)
