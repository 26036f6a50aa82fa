"""Roll calls and changes that the test writes itself, and the answers that reach the broker."""

import base64
import json
import struct
import subprocess
import sys
import threading
import zlib
from contextlib import closing
from pathlib import Path

import pytest
from clients import CLIENTS
from confluent_kafka import SerializingProducer
from confluent_kafka.serialization import StringSerializer
from managed_topic import KEYS, PARTITIONS, PATIENCE, planned, wait_until

from ringroad import confluent

SHRUNK = 3
MOVING_KEYS = [key for key, partition in planned(KEYS).items() if partition >= SHRUNK]
EACH_CLIENT = pytest.mark.parametrize("client", CLIENTS)


def claimed(answer):
    level, *encoded = answer["fingerprints"]
    assert level == "0"
    return [fingerprint for (fingerprint,) in struct.iter_unpack(">I", base64.b64decode("".join(encoded)))]


def fingerprints(records):
    return sorted(zlib.crc32(record.key() + (record.value() or b"")) for record in records)


def is_writing_answers():
    return any(thread.name == "ringroad-answer-writer" for thread in threading.enumerate())


def open_roll_call(topic, send):
    """Returns the first answer of a producer that has sent one record before the call."""
    topic.create(topic.answers_topic, 1)
    send(topic.name, b"v", b"before")
    topic.roll_call(0)
    return topic.await_answer("roll-call-1", 0)


def keyed_records_since(topic):
    return [record for record in topic.records() if record.key() not in (None, b"before", b"named")]


@EACH_CLIENT
def test_a_roll_call_claims_what_the_plan_placed_and_says_who_answers(topic, client):
    threads = set(threading.enumerate())
    with closing(client(topic)) as producer:
        first = open_roll_call(topic, producer.send)
        for key in KEYS:
            producer.send(topic.name, b"value of " + key, key)
        producer.send(topic.name, None, b"tombstone")
        producer.send(topic.name, b"no key")
        producer.send(topic.name, b"v", b"named", partition=1)
        producer.flush()
        topic.roll_call(1)
        second = topic.await_answer("roll-call-1", 1)
        topic.roll_call(None)
        wait_until(lambda: not is_writing_answers())
        assert producer.plan_metrics()[topic.name].records_placed_total == len(KEYS) + 2

    assert (first["placed"], claimed(first)) == (["0"], [])
    assert "unnoted" in first
    assert sorted(claimed(second)) == fingerprints(keyed_records_since(topic))
    assert second["placed"] == [str(len(KEYS) + 1)]
    assert second["producer"] == first["producer"]
    client_id, _, library, library_version, _ = second["client"]
    assert (client_id, library, library_version[0].isdigit()) == ("checkout%201", client.library, True)
    assert second["delivery"] == ["7", "90000", "keep"]
    assert len(topic.answers()) == 2
    wait_until(lambda: set(threading.enumerate()) <= threads)


@EACH_CLIENT
def test_it_confirms_a_switch_with_every_record_that_went_the_old_way(topic, client):
    topic.create(topic.answers_topic, 1)
    with closing(client(topic)) as producer:
        producer.send(topic.name, b"v", b"before")
        topic.plan(PARTITIONS, confirm="change-1 0")
        topic.await_answer("change-1", 0)
        topic.plan(PARTITIONS, switch_to=SHRUNK, lead_ms=3000, confirm="change-1 0")
        wait_until(lambda: producer.plan_metrics()[topic.name].plan_revision == 3)
        values = (b"%d" % i for i in range(1_000_000))

        def send_until_confirmed():
            for key in KEYS:
                producer.send(topic.name, next(values), key)
            return any(answer["call"] == ["change-1", "1"] for answer in topic.answers())

        wait_until(send_until_confirmed)
        send_until_confirmed()

    went_old_way = [record for record in keyed_records_since(topic) if record.partition() >= SHRUNK]
    assert went_old_way
    assert sorted(claimed(topic.await_answer("change-1", 1))) == fingerprints(went_old_way)
    assert "closed" in topic.answers()[-1]


@EACH_CLIENT
def test_a_first_record_after_the_announcement_waits_for_the_switch(topic, client):
    topic.create(topic.answers_topic, 1)
    topic.plan(PARTITIONS, switch_to=SHRUNK, lead_ms=1500, confirm="change-1 0")
    with closing(client(topic)) as producer:
        for key in MOVING_KEYS:
            producer.send(topic.name, b"v", key)
    assert topic.places() == planned(MOVING_KEYS, SHRUNK)


@EACH_CLIENT
def test_a_missing_answers_topic_is_logged_once_and_used_once_it_exists(topic, client, caplog):
    with closing(client(topic)) as producer:
        topic.roll_call(0)
        producer.send(topic.name, b"v", b"k")
        wait_until(lambda: "it does not exist" in caplog.text)
        topic.roll_call(1)
        topic.create(topic.answers_topic, 1)
        assert topic.await_answer("roll-call-1", 1)["placed"] == ["1"]
    assert caplog.text.count("Cannot answer in topic") == 1
    assert topic.places() == planned([b"k"])


@EACH_CLIENT
def test_one_that_does_not_follow_plans_answers_nothing(topic, client):
    topic.create(topic.answers_topic, 1)
    topic.roll_call(0)
    with closing(client(topic, {"ringroad.follow.plans": "false", "ringroad.layout": "slots"})) as producer:
        producer.send(topic.name, b"v", b"k")
        assert not [thread for thread in threading.enumerate() if thread.name.startswith("ringroad")]
        assert producer.plan_metrics() == {}
    assert topic.answers() == []


@EACH_CLIENT
def test_a_process_that_ends_without_closing_flushes_and_says_that_it_is_closed(topic, client):
    program = Path(__file__).with_name("answering_program.py")
    command = [sys.executable, program, client.name, topic.name, json.dumps(topic.confluent_config)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        open_roll_call(topic, lambda *_: (process.stdin.write(b"before\n"), process.stdin.flush()))
        _, errors = process.communicate(b"last\n", PATIENCE)
    assert (process.returncode, errors) == (0, b"")
    last = topic.answers()[-1]
    assert "closed" in last
    assert claimed(last)[-1] == zlib.crc32(b"lastv")
    assert topic.places() == planned([b"before", b"last"])


def test_confluent_kafka_claims_the_bytes_that_reach_the_log(topic):
    class Producer(SerializingProducer, confluent.ManagedProducer):
        pass

    serializers = {"key.serializer": StringSerializer("utf_16"), "value.serializer": StringSerializer("utf_32")}
    with Producer(topic.confluent_config | serializers) as producer:
        open_roll_call(topic, lambda name, value, key: producer.produce_batch(name, [{"key": key, "value": value}]))
        producer.produce(topic.name, "größe", "weiß")
        messages = [{"key": "ü", "value": "ö"}, {"key": b"b"}, {"value": b"v"}, {"key": b"named", "partition": 0}]
        producer.produce_batch(topic.name, messages)
    assert sorted(claimed(topic.answers()[-1])) == fingerprints(keyed_records_since(topic))
    assert topic.answers()[-1]["placed"] == ["3"]


def test_confluent_kafka_claims_no_record_that_it_refused(topic):
    with confluent.ManagedProducer(topic.confluent_config | {"queue.buffering.max.messages": 1}) as producer:
        # A message counts against the limit until its delivery report has been served.
        open_roll_call(topic, producer.produce)
        with pytest.raises(BufferError):
            producer.produce(topic.name, b"v", b"again")
        assert producer.produce_batch(topic.name, [{"key": b"never"}]) == 0
        producer.flush()
        producer.produce(topic.name, b"v", b"again")
        assert producer.plan_metrics()[topic.name].records_placed_total == 2
    assert claimed(topic.answers()[-1]) == [zlib.crc32(b"againv")]
