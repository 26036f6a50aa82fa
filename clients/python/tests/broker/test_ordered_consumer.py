"""The ordered consumer, on topics whose history the tests write by hand. RINGROAD_TEST_SEED repeats a random run."""

import logging
import os
import random
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import pytest
from confluent_kafka import (
    OFFSET_BEGINNING,
    OFFSET_END,
    OFFSET_INVALID,
    Consumer,
    DeserializingConsumer,
    KafkaError,
    Producer,
    TopicPartition,
)
from managed_topic import PARTITIONS, PATIENCE, wait_until
from moving_keys import MovingKeys, numbered, out_of_order

from ringroad import RingroadError, _ordered_consumer, _ordering
from ringroad.confluent import OrderedConsumer

CLASSIC = {"heartbeat.interval.ms": 100}
PROTOCOLS = {
    "eager": CLASSIC | {"partition.assignment.strategy": "roundrobin"},
    "cooperative": CLASSIC | {"partition.assignment.strategy": "cooperative-sticky"},
    "consumer": {"group.protocol": "consumer"},
}
MANUAL_COMMITS = {"enable.auto.commit": False}
LATEST = {"auto.offset.reset": "latest"}


def poll(consumer):
    message = consumer.poll(0.01)
    return [] if message is None else [message]


def consume(consumer):
    return consumer.consume(100, 0.01)


either_way = pytest.mark.parametrize("fetch", [poll, consume])


class Readers:
    """Makes consumers in one group, and collects the messages that they hand out."""

    def __init__(self, topic, caplog):
        self.seen = []
        self.consumers = []
        self._topic = topic
        self._caplog = caplog

    def new(self, config=None, kind=OrderedConsumer):
        defaults = {
            "bootstrap.servers": self._topic.brokers,
            "group.id": self._topic.name,
            "auto.offset.reset": "earliest",
            "auto.commit.interval.ms": 50,
            "fetch.wait.max.ms": 10,
            "retry.backoff.ms": 10,
        }
        self.consumers.append(kind(defaults | ({} if kind is Consumer else self._topic.settings) | (config or {})))
        return self.consumers[-1]

    def subscribed(self, config=None, kind=OrderedConsumer, **callbacks):
        consumer = self.new(config, kind)
        consumer.subscribe([self._topic.name], **callbacks)
        return consumer

    def assigned(self, partitions, config=None, kind=OrderedConsumer):
        consumer = self.new(config, kind)
        consumer.assign([self.at(partition) for partition in partitions])
        return consumer

    def at(self, partition, offset=OFFSET_INVALID):
        return TopicPartition(self._topic.name, partition, offset)

    def committed(self, consumer, partition):
        return consumer.committed([self.at(partition)], PATIENCE)[0].offset

    def read_until(self, consumer, condition, fetch=consume):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            assert time.monotonic() < deadline, f"Got only {numbered(self.seen)}, and logged {self._caplog.messages}"
            self.seen += fetch(consumer)

    def read(self, consumer, total, fetch=consume):
        self.read_until(consumer, lambda: len(self.seen) >= total, fetch)

    def read_until_held(self, consumer, total, awaited, fetch=consume):
        """Reads until there are so many messages, and the log says what others wait for."""
        self.read_until(consumer, lambda: len(self.seen) >= total and awaited in self._caplog.text, fetch)
        assert len(self.seen) == total


@pytest.fixture
def readers(topic, caplog):
    caplog.set_level(logging.INFO, "ringroad")
    readers = Readers(topic, caplog)
    yield readers
    for consumer in readers.consumers:
        consumer.close()


@pytest.fixture
def keys(topic):
    return MovingKeys(topic)


@pytest.fixture
def moved(keys):
    """Key 0 has three records in partition 0, and then three in partition 1, after two of key 1."""
    keys.write([0], 3)
    keys.write([1], 2)
    keys.move({0: 1})
    keys.write([0], 3)
    return keys


@pytest.fixture
def there_and_back(moved):
    """No order of whole partitions is right for this."""
    moved.move({0: 0})
    moved.write([0], 3)
    return moved


@either_way
def test_it_is_in_order_where_the_plain_consumer_is_not(readers, there_and_back, fetch):
    readers.read(readers.subscribed({"group.id": f"plain-{time.time_ns()}"}, Consumer), there_and_back.total, fetch)
    assert out_of_order(readers.seen) == {0}
    plain, readers.seen = readers.seen, []
    readers.read(readers.subscribed(), there_and_back.total, fetch)
    assert not out_of_order(readers.seen)
    assert sorted(numbered(readers.seen)) == sorted(numbered(plain))


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_a_group_of_three_stays_in_order_as_members_come_and_go(topic, readers, protocol):
    seed = int(os.environ.get("RINGROAD_TEST_SEED", random.randrange(1 << 32)))
    print(f"RINGROAD_TEST_SEED={seed}")
    rng = random.Random(seed)
    keys = MovingKeys(topic, 3 * PARTITIONS)
    for _ in range(4):
        keys.write(keys.places, 4)
        receivers = rng.sample(range(PARTITIONS), 3)
        movable = [key for key, partition in keys.places.items() if partition not in receivers]
        keys.move({key: rng.choice(receivers) for key in movable if rng.random() < 0.7})
    keys.write(keys.places)
    members = []

    def take_turns(batch):
        for member in members:
            readers.seen += member.consume(rng.randint(1, batch), 0)

    def has_rebalanced():
        take_turns(1)
        shares = [len(member.assignment()) for member in members]
        return all(shares) and sum(shares) == PARTITIONS

    def has_read(count):
        take_turns(50)
        return len(set(numbered(readers.seen))) >= count

    for quarters, (joining, leaving) in enumerate([(3, 0), (0, 1), (2, 1)], 1):
        for _ in range(leaving):
            members.pop(rng.randrange(len(members))).close()
        members += [readers.subscribed(PROTOCOLS[protocol]) for _ in range(joining)]
        wait_until(has_rebalanced)
        wait_until(partial(has_read, keys.total * quarters // 4))
    wait_until(partial(has_read, keys.total))
    assert not out_of_order(readers.seen)


@either_way
def test_a_held_message_is_never_committed(topic, readers, moved, fetch):
    def pause_the_giver(consumer, partitions):
        consumer.assign(partitions)
        consumer.pause([readers.at(0)])

    consumer = readers.subscribed(on_assign=pause_the_giver)
    readers.read_until_held(consumer, 2, f"{topic.name}-0 is committed up to offset 3", fetch)
    moved.write([2])
    readers.read_until(consumer, lambda: readers.committed(consumer, 2) == 1, fetch)
    assert readers.committed(consumer, 1) == 2
    assert consumer.position([readers.at(1)])[0].offset == 2
    consumer.close()
    successor = readers.subscribed()
    assert readers.committed(successor, 1) == 2
    readers.read(successor, moved.total, fetch)
    assert not out_of_order(readers.seen)


@pytest.mark.parametrize(("fails", "expected"), [(False, 2), (True, 1)])
def test_an_offset_is_stored_only_after_its_message_is_processed(readers, keys, fails, expected):
    keys.write([0], 3)
    consumer = readers.assigned([0])
    readers.read(consumer, 2, poll)
    wait_until(lambda: readers.committed(consumer, 0) > 0)
    assert readers.committed(consumer, 0) == 1
    consumer.__exit__(ValueError if fails else None, None, None)
    assert readers.committed(readers.new(), 0) == expected


@pytest.fixture
def in_a_run(readers, keys, monkeypatch):
    """A consumer that has polled at least 50 messages of a backlog, and is in a run that only the plans' age ends."""
    monkeypatch.setattr(_ordering, "_LONGEST_RUN", PATIENCE)
    keys.write([0], 500)
    consumer = readers.assigned([0])
    readers.read_until(consumer, lambda: len(readers.seen) >= 50 and is_well_into_a_run(consumer), poll)
    return consumer


def is_well_into_a_run(consumer):
    partitions = consumer._partitions
    return partitions.run is not None and all(
        first is not partitions.run.last for first in partitions.unstored.values()
    )


@pytest.mark.parametrize("fails", [False, True])
def test_a_run_is_committed_as_far_as_it_is_processed(readers, in_a_run, fails):
    in_a_run.__exit__(ValueError if fails else None, None, None)
    assert readers.committed(readers.new(), 0) == len(readers.seen) - fails


def test_a_commit_in_a_run_takes_in_its_last_message(readers, in_a_run):
    in_a_run.commit(asynchronous=False)
    assert readers.committed(in_a_run, 0) == len(readers.seen)


def test_a_run_is_stored_before_poll_waits(readers, keys, in_a_run):
    def produce_once_all_is_committed():
        wait_until(lambda: readers.committed(observer, 0) == 500)
        keys.write([0])

    observer = readers.new()
    readers.read(in_a_run, 500, poll)
    with ThreadPoolExecutor() as pool:
        produced = pool.submit(produce_once_all_is_committed)
        assert in_a_run.poll(PATIENCE).offset() == 500
        produced.result()


def test_a_message_that_a_signal_drops_in_a_run_comes_again(readers, keys, in_a_run, monkeypatch):
    def interrupted(consumer, timeout):
        monkeypatch.undo()
        assert Consumer.poll(consumer, PATIENCE).offset() == len(readers.seen)
        raise KeyboardInterrupt

    monkeypatch.setattr(_ordered_consumer, "_poll", interrupted)
    with pytest.raises(KeyboardInterrupt):
        poll(in_a_run)
    in_a_run.commit(asynchronous=False)
    assert readers.committed(in_a_run, 0) == len(readers.seen)
    readers.read(in_a_run, keys.total, poll)
    assert [message.offset() for message in readers.seen] == list(range(keys.total))


def test_a_run_ends_when_the_plans_are_due_and_so_misses_no_change(readers, keys, monkeypatch):
    monkeypatch.setattr(_ordering, "_LONGEST_RUN", PATIENCE)
    keys.write([1], 50)
    consumer = readers.assigned([0, 1])
    consumer.pause([readers.at(0)])
    readers.read(consumer, 50, poll)
    keys.write([0])
    keys.move({0: 1})
    keys.write([0], 3)
    wait_until(lambda: consumer._ordering._plans.seconds_until_due() < -0.1)
    readers.read_until_held(consumer, 50, "is read up to offset 1", poll)


def test_a_batch_is_stored_up_to_its_last_message_once_it_is_processed(readers, keys):
    keys.write([0], 30)
    consumer = readers.assigned([0])
    assert [len(consumer.consume(10, PATIENCE)) for _ in range(2)] == [10, 10]
    wait_until(lambda: readers.committed(consumer, 0) > 0)
    assert readers.committed(consumer, 0) == 10
    consumer.commit(asynchronous=False)
    assert readers.committed(consumer, 0) == 20


@pytest.mark.parametrize("stores", [True, False])
def test_a_member_waits_for_its_own_commit(readers, moved, stores):
    consumer = readers.subscribed(MANUAL_COMMITS | {"enable.auto.offset.store": stores})
    readers.read_until_held(consumer, 5, "is committed up to offset 3")
    if not stores:
        consumer.store_offsets(offsets=[readers.at(0, 3)])
    consumer.commit(asynchronous=False)
    assert readers.committed(consumer, 1) == (2 if stores else OFFSET_INVALID)
    readers.read(consumer, moved.total)
    assert not out_of_order(readers.seen)


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_a_hold_does_not_outlive_its_assignment(topic, readers, moved, protocol):
    consumer = readers.subscribed(PROTOCOLS[protocol] | MANUAL_COMMITS)
    readers.read_until_held(consumer, 5, "is committed up to offset 3")
    consumer.unsubscribe()
    readers.read_until(consumer, lambda: not consumer.assignment())
    readers.seen.clear()
    consumer.subscribe([topic.name])
    readers.read(consumer, 5)
    assert sorted(numbered(readers.seen)) == [(0, 0), (0, 1), (0, 2), (1, 0), (1, 1)]


def test_a_key_that_passed_through_a_partition_waits_for_the_earlier_change(readers, keys):
    keys.write([0])
    keys.move({0: 1})
    keys.move({0: 2})
    keys.write([0])
    consumer = readers.assigned([0, 1, 2])
    consumer.pause([readers.at(0)])
    readers.read_until_held(consumer, 0, "-0 is read up to offset 1")
    consumer.resume([readers.at(0)])
    readers.read(consumer, 2)
    assert numbered(readers.seen) == [(0, 0), (0, 1)]


def test_seeking_back_is_in_order_again(readers, there_and_back):
    consumer = readers.subscribed()
    readers.read(consumer, there_and_back.total)
    consumer.commit(asynchronous=True)
    wait_until(lambda: readers.committed(consumer, 0) == 6)
    readers.seen.clear()
    consumer.seek(readers.at(1, 0))
    consumer.seek(readers.at(0, OFFSET_BEGINNING))
    readers.read(consumer, there_and_back.total)
    assert not out_of_order(readers.seen)


def test_seeking_past_the_cut_skips_the_wait(readers, moved):
    consumer = readers.assigned([0, 1])
    consumer.pause([readers.at(0)])
    readers.read_until_held(consumer, 2, "is read up to offset 3")
    consumer.seek(readers.at(0, 3))
    readers.read(consumer, 5)
    assert numbered(readers.seen[2:]) == [(0, 3), (0, 4), (0, 5)]


def test_the_users_pauses_are_kept_apart_from_holds(readers, moved):
    def fetches_only_a_new_record():
        before = len(readers.seen)
        moved.write([2])
        readers.read_until(consumer, lambda: readers.committed(consumer, 2) == moved.ends[2])
        return len(readers.seen) == before + 1

    consumer = readers.assigned([0, 1, 2])
    consumer.pause([readers.at(0)])
    readers.read_until_held(consumer, 2, "is read up to offset 3")
    consumer.resume([readers.at(1)])
    assert fetches_only_a_new_record()
    consumer.pause([readers.at(1)])
    consumer.resume([readers.at(0)])
    readers.read_until(consumer, lambda: not consumer._partitions.held)
    assert fetches_only_a_new_record()
    consumer.resume([readers.at(1)])
    readers.read(consumer, moved.total)
    assert not out_of_order(readers.seen)


def test_a_change_while_it_reads_from_the_end(topic, readers, keys):
    keys.write([0])
    consumer = readers.assigned([0, 1], LATEST)
    readers.read_until(consumer, lambda: readers.committed(consumer, 0) == readers.committed(consumer, 1) + 1 == 1)
    consumer.pause([readers.at(0)])
    keys.write([0])
    topic.open_change("announced", gate={1: 0})
    # A real switch is announced seconds ahead, which is what gives a consumer the time to learn of it.
    wait_until(lambda: time.monotonic() > consumer._ordering._plans.due_at_monotonic)
    keys.places[0] = 1
    keys.write([0])
    readers.read_until_held(consumer, 0, "open change has taken its cut")
    consumer.resume([readers.at(0)])
    readers.read(consumer, 1)
    topic.open_change("opening", gate={1: 0}, cut={0: 2})
    readers.read(consumer, 2)
    assert numbered(readers.seen) == [(0, 1), (0, 2)]


def test_a_giver_that_is_read_from_its_end_is_not_waited_for_and_gets_a_commit(readers, moved):
    consumer = readers.new()
    consumer.assign([readers.at(0, OFFSET_END), readers.at(1, 2)])
    readers.read_until(consumer, lambda: len(readers.seen) >= 3 and readers.committed(consumer, 0) == 3)
    assert numbered(readers.seen) == [(0, 3), (0, 4), (0, 5)]


def test_a_consumer_that_lacks_a_giver_needs_the_groups_commit(topic, readers, moved):
    consumer = readers.assigned([1])
    with pytest.raises(RingroadError, match=f"{topic.name}-0 is committed up to offset 3.*Assign that partition"):
        readers.read(consumer, 3)
    other = readers.new()
    other.commit(offsets=[readers.at(0, 2)], asynchronous=False)
    readers.read_until_held(consumer, 2, "where it is at 2")
    other.commit(offsets=[readers.at(0, 3)], asynchronous=False)
    readers.read(consumer, 5)
    assert numbered(readers.seen[2:]) == [(0, 3), (0, 4), (0, 5)]


def test_records_that_retention_has_removed_count_as_read(topic, readers, moved):
    topic.trim(0, 3)
    readers.read(readers.assigned([1]), 5)
    assert numbered(readers.seen[2:]) == [(0, 3), (0, 4), (0, 5)]


def test_aborted_records_and_markers_before_the_cut_are_not_waited_for(topic, readers, keys):
    keys.write([0], 2)
    with Producer({"bootstrap.servers": topic.brokers, "transactional.id": topic.name}) as producer:
        producer.init_transactions()
        producer.begin_transaction()
        for _ in range(30):
            producer.produce(topic.name, "-1", "0", 0)
        producer.flush()
        producer.abort_transaction()
    consumer = readers.new()
    wait_until(lambda: consumer.get_watermark_offsets(readers.at(0), PATIENCE)[1] == 33)
    keys.ends[0] = 33
    keys.move({0: 1})
    keys.write([0])
    consumer.commit(offsets=[readers.at(0, 1)], asynchronous=False)
    consumer.assign([readers.at(1)])
    readers.read_until_held(consumer, 0, "up to offset 33, where it is at 1")
    consumer.commit(offsets=[readers.at(0, 2)], asynchronous=False)
    readers.read(consumer, 1)
    assert numbered(readers.seen) == [(0, 2)]


def test_the_end_of_a_held_partition_is_reported_only_after_its_messages(readers, moved):
    def whole_batch(consumer):
        return consumer.consume(100, 0.3)

    consumer = readers.assigned([0, 1], {"enable.partition.eof": True})
    consumer.pause([readers.at(0)])
    readers.read_until_held(consumer, 2, "is read up to offset 3", whole_batch)
    consumer.resume([readers.at(0)])
    readers.read(consumer, moved.total + 2)
    events = [(event.offset(), event.error() and event.error().code()) for event in readers.seen if event.partition()]
    assert events == [*((offset, None) for offset in range(5)), (5, KafkaError._PARTITION_EOF)]


@either_way
def test_messages_in_hand_survive_an_exception(readers, keys, fetch, monkeypatch):
    def interrupt():
        monkeypatch.undo()
        raise KeyboardInterrupt

    keys.write([0, 1], 3)
    consumer = readers.assigned([0, 1])
    monkeypatch.setattr(consumer._ordering._plans, "refresh", interrupt)
    with pytest.raises(KeyboardInterrupt):
        readers.read(consumer, keys.total, fetch)
    readers.read(consumer, keys.total, fetch)
    assert not out_of_order(readers.seen)


def test_a_batch_survives_an_exception_in_a_callback(readers, keys):
    def fail_once(error, partitions):
        if failures:
            raise failures.pop()

    failures = []
    keys.write([0], 3)
    consumer = readers.assigned([0], MANUAL_COMMITS | {"on_commit": fail_once})
    readers.read(consumer, 1, poll)
    failures.append(ValueError())
    # The commit's callback is queued behind the other two messages, so the client has taken them when it fails.
    consumer.commit()
    with pytest.raises(ValueError, match=r"^$"):
        readers.read(consumer, 4, lambda consumer: consumer.consume(100, 0.3))
    keys.write([0])
    readers.read_until(consumer, lambda: (0, 3) in numbered(readers.seen))
    assert numbered(readers.seen) == [(0, 0), (0, 1), (0, 2), (0, 3)]


def test_a_history_that_cannot_be_read_is_an_error(topic, readers, keys):
    keys.write([0])
    topic.history({0: 1}, {1: 0}, version=2)
    with pytest.raises(RingroadError, match="upgrade Ringroad"):
        readers.read(readers.assigned([0]), 1)


def test_without_a_plan_topic_it_warns_once_and_reads_on(readers, keys, caplog):
    kind = type("Deserializing", (DeserializingConsumer, OrderedConsumer), {})
    config = {"ringroad.plan.topic": "no-such-plans", "value.deserializer": lambda value, _: int(value)}
    consumer = readers.assigned([0], config, kind)
    for total in 1, 2:
        consumer._ordering._plans.due_at_monotonic = 0
        keys.write([0])
        readers.read(consumer, total, poll)
    assert [message.value() for message in readers.seen] == [0, 1]
    assert len(caplog.messages) == 1
    assert "no-such-plans: it does not exist" in caplog.text


def test_the_rate_program_prints_a_line_for_each_way(topic, keys):
    keys.write(keys.places, 100)
    program = Path(__file__).parents[1] / "ordered_rate.py"
    command = [sys.executable, program, topic.brokers, topic.name, topic.plan_topic, str(keys.total), "1"]
    output = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True, timeout=PATIENCE).stdout
    lines = [line.split() for line in output.splitlines()]
    assert [way for way, plain, ordered in lines if int(plain) > 0 and int(ordered) > 0] == ["poll", "consume"]
