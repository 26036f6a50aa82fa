"""A topic on a real broker, with a plan topic of its own whose plans the test writes."""

import base64
import struct
import time
import uuid

from confluent_kafka import Consumer, KafkaException, Producer, TopicCollection, TopicPartition
from confluent_kafka.admin import NewPartitions, NewTopic, OffsetSpec

import ringroad

PATIENCE = 60
PARTITIONS = 7
KEYS = [b"key-%d" % i for i in range(100)]


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, "The condition did not come true in time"
        time.sleep(0.01)


def planned(keys, partitions=PARTITIONS):
    """Returns each key's partition under the plan that ManagedTopic writes for a partition count."""
    partition = ringroad.placement({}, "any", partitions)
    return {key: partition(key) for key in keys}


class ManagedTopic:
    def __init__(self, brokers, admin):
        self.brokers = brokers
        self.name = f"orders-{uuid.uuid4()}"
        self.plan_topic = f"plans-{uuid.uuid4()}"
        self.answers_topic = f"{self.plan_topic}-answers"
        self.settings = {"ringroad.plan.topic": self.plan_topic}
        self.confluent_config = {"bootstrap.servers": brokers, "enable.idempotence": True} | self.settings
        self._admin = admin
        self._revision = 0
        self._writer = Producer({"bootstrap.servers": brokers, "linger.ms": 0})
        self.create(self.name, PARTITIONS)
        self.create(self.plan_topic, 1)
        self._write("header", "ringroad 1\n")
        self.plan(PARTITIONS)

    def create(self, name, partitions):
        self._admin.create_topics([NewTopic(name, partitions, 1)])[name].result()
        self._await_leaders(name, partitions)

    def grow(self, partitions):
        self._admin.create_partitions([NewPartitions(self.name, partitions)])[self.name].result()
        self._await_leaders(self.name, partitions)

    def delete(self, name):
        self._admin.delete_topics([name])[name].result()

    def make_again(self, partitions):
        self.delete(self.name)
        self.create(self.name, partitions)

    def plan(self, partitions, switch_to=None, lead_ms=0, confirm=None, more=""):
        """Writes a plan with the plain ring, and returns the time of its switch in epoch milliseconds."""
        self._revision += 1
        text = f"ringroad 1\nlog by-hand\ntopic {self.name} {self._revision} {self._id()}\n"
        text += f"now slots 150 {partitions} {partitions} 0 murmur2 false false\n"
        if confirm:
            text += f"confirm {confirm}\n"
        if switch_to:
            text += f"switch {lead_ms}\nnext slots 150 {switch_to} {switch_to} 0 murmur2 false false\n"
        return self._write(f"plan-{self._revision}", text + more) + lead_ms

    def open_change(self, step, gate, cut=None):
        """Writes a plan with an open change. Offsets are by partition."""
        text = f"change open by-hand {step} 0 1000 0 false\n{self._offsets('gate', gate)}"
        self.plan(PARTITIONS, more=text + (self._offsets("cut", cut) if cut else ""))

    def history(self, cut, starts, version=1):
        """Writes the history record of a finished change. Offsets are by partition."""
        self._revision += 1
        text = f"ringroad-history {version}\ntopic {self.name} {self._revision} {self._id()}\n"
        text += f"change change-{self._revision} 1000\n{self._offsets('cut', cut)}{self._offsets('start', starts)}"
        self._write(f"history-{self._revision}", text)

    def trim(self, partition, offset):
        for deleted in self._admin.delete_records([TopicPartition(self.name, partition, offset)]).values():
            deleted.result()

    def roll_call(self, round_number):
        """Writes a round of the roll call, or with None its end."""
        text = f"ringroad-roll-call 1\ntopics {self.name}\nround {round_number}\nlasts 130000\n"
        self._write("roll-call-1", None if round_number is None else text)

    def answers(self):
        """Returns the words of each answer's lines, by their names."""
        texts = [record.value().decode("ascii") for record in self.records(self.answers_topic)]
        return [{name: words for name, *words in (line.split(" ") for line in text.splitlines())} for text in texts]

    def await_answer(self, call, round_number):
        def matching():
            return [answer for answer in self.answers() if answer["call"] == [call, str(round_number)]]

        wait_until(matching)
        return matching()[0]

    def records(self, name=None):
        """Returns the committed records that the topic, or another, holds now."""
        name = name or self.name
        consumer = Consumer(
            {
                "bootstrap.servers": self.brokers,
                "group.id": "unused",
                "enable.auto.commit": False,
                "enable.partition.eof": True,
                "fetch.wait.max.ms": 10,
            }
        )
        try:
            unread = set(self._partitions(name))
            consumer.assign([TopicPartition(name, partition, 0) for partition in unread])
            records = []
            while unread:
                message = consumer.poll(PATIENCE)
                if message.error():
                    assert message.error().name() == "_PARTITION_EOF"
                    unread.discard(message.partition())
                else:
                    records.append(message)
            return records
        finally:
            consumer.close()

    def await_records(self, count):
        wait_until(lambda: len(self.records()) >= count)

    def places(self):
        """Returns the partition of each key, and fails if a key was written twice."""
        records = self.records()
        places = {record.key(): record.partition() for record in records}
        assert len(places) == len(records)
        return places

    def _write(self, key, text):
        timestamp = time.time_ns() // 1_000_000
        self._writer.produce(self.plan_topic, text, key, timestamp=timestamp)
        assert self._writer.flush(PATIENCE) == 0
        return timestamp

    def _offsets(self, line, offsets):
        return " ".join([line, self.name, *(f"{partition}:{offset}" for partition, offset in offsets.items())]) + "\n"

    def _id(self):
        found = self._admin.describe_topics(TopicCollection([self.name]))[self.name].result().topic_id
        bits = struct.pack(">qq", found.get_most_significant_bits(), found.get_least_significant_bits())
        return base64.urlsafe_b64encode(bits).decode().rstrip("=")

    def _partitions(self, name):
        return self._admin.list_topics(name, PATIENCE).topics[name].partitions

    def _await_leaders(self, name, partitions):
        def all_answer():
            if len(self._partitions(name)) != partitions:
                return False
            ends = {TopicPartition(name, partition): OffsetSpec.latest() for partition in range(partitions)}
            try:
                return all(answer.result() for answer in self._admin.list_offsets(ends).values())
            except KafkaException:
                return False

        wait_until(all_answer)
