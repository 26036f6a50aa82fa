import json
import signal
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import pytest
from clients import CLIENTS
from managed_topic import KEYS, PATIENCE, planned, wait_until

from ringroad import RingroadError, confluent
from ringroad._confluent_reader import ConfluentReader

SHRUNK = 3
MOVING_KEY = next(key for key, partition in planned(KEYS).items() if partition >= SHRUNK)
EACH_CLIENT = pytest.mark.parametrize("client", CLIENTS)


def partitions_by_value(topic):
    return {record.value(): record.partition() for record in topic.records()}


@EACH_CLIENT
def test_a_process_that_was_frozen_catches_up_before_it_places_a_record(topic, client):
    program = Path(__file__).with_name("answering_program.py")
    command = [sys.executable, program, client.name, topic.name, json.dumps(topic.confluent_config)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0) as process:
        try:
            process.stdin.write(b"before\n")
            assert process.stdout.readline() == b"sent\n"
            process.send_signal(signal.SIGSTOP)
            frozen_at = time.monotonic()
            wait_until(lambda: time.monotonic() - frozen_at > 2.5)
            topic.plan(SHRUNK)
            process.stdin.write(MOVING_KEY + b"\n")
            process.send_signal(signal.SIGCONT)
            topic.await_records(2)
        finally:
            process.kill()
    assert topic.places() == planned([b"before"]) | planned([MOVING_KEY], SHRUNK)


@pytest.mark.parametrize("clock", ["time", "monotonic"])
@pytest.mark.parametrize("way", ["bytes", "text", "batch"])
def test_confluent_kafka_goes_by_either_clock_on_its_fast_path(topic, monkeypatch, clock, way):
    """The reader has yet to deliver a new plan when one clock shows that the machine was suspended."""
    read, deliver_from = ConfluentReader.read, [0.0]

    def late_read(reader, offset, seconds):
        fetched = read(reader, offset, seconds)
        wait_until(lambda: time.perf_counter() > deliver_from[0] or not fetched.records)
        return fetched

    monkeypatch.setattr(ConfluentReader, "read", late_read)
    with confluent.ManagedProducer(topic.confluent_config) as producer:
        producer.produce(topic.name, b"before", MOVING_KEY)
        deliver_from[0] = time.perf_counter() + 0.5
        topic.plan(SHRUNK)
        real = getattr(time, clock)
        monkeypatch.setattr(time, clock, lambda: real() + 10)
        monkeypatch.setattr(time, "time_ns", lambda: int(time.time() * 1e9))
        if way == "batch":
            producer.produce_batch(topic.name, [{"key": MOVING_KEY, "value": b"after"}])
        else:
            producer.produce(topic.name, b"after", MOVING_KEY if way == "bytes" else MOVING_KEY.decode())
    assert partitions_by_value(topic)[b"after"] == planned([MOVING_KEY], SHRUNK)[MOVING_KEY]


@EACH_CLIENT
def test_an_idle_producer_gets_in_touch_again_and_again(topic, client):
    with closing(client(topic)) as producer:
        producer.send(topic.name, b"v", b"k")
        ages, start = [], time.monotonic()

        def has_watched_long_enough():
            ages.append(producer.plan_metrics()[topic.name].last_in_touch_seconds_ago)
            return time.monotonic() - start > 3

        wait_until(has_watched_long_enough)
    assert max(ages) < 2


@EACH_CLIENT
def test_out_of_touch_it_keeps_its_plan_or_fails_as_it_is_set(topic, client):
    with closing(client(topic)) as keeps, closing(client(topic, {"ringroad.out.of.touch": "fail"})) as fails:
        for producer in keeps, fails:
            producer.send(topic.name, b"before", MOVING_KEY)
        topic.delete(topic.plan_topic)
        for producer in keeps, fails:
            wait_until(lambda p=producer: p.plan_metrics()[topic.name].last_in_touch_seconds_ago > 2.1)
        keeps.send(topic.name, b"kept", MOVING_KEY)
        start = time.monotonic()
        with pytest.raises(RingroadError, match=r"ringroad\.out\.of\.touch=fail"):
            fails.send(topic.name, b"failed", MOVING_KEY)
        assert time.monotonic() - start < PATIENCE / 2, "It was told that the topic is gone, so it must not wait on"
    assert partitions_by_value(topic) == dict.fromkeys([b"before", b"kept"], planned([MOVING_KEY])[MOVING_KEY])
