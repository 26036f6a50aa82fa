"""Writes numbered records of keys that move between partitions, and checks the order in which they are read."""

from collections import Counter

from confluent_kafka import Producer
from managed_topic import PARTITIONS, PATIENCE


class MovingKeys:
    """A record's value is its number among those of its key. At first, key n lies in partition n modulo their count."""

    def __init__(self, topic, keys=PARTITIONS):
        self.places = {key: key % PARTITIONS for key in range(keys)}
        self.ends = Counter()
        self._topic = topic
        self._counts = Counter()
        self._producer = Producer({"bootstrap.servers": topic.brokers, "enable.idempotence": True, "linger.ms": 1})

    @property
    def total(self):
        return self._counts.total()

    def write(self, keys, each=1):
        for key in list(keys) * each:
            self._producer.produce(self._topic.name, str(self._counts[key]), str(key), self.places[key])
            self._counts[key] += 1
            self.ends[self.places[key]] += 1
        assert self._producer.flush(PATIENCE) == 0

    def move(self, new_places):
        """Moves some keys, and writes the history record of that change."""
        cut = {self.places[key]: self.ends[self.places[key]] for key in new_places}
        self._topic.history(cut, {partition: self.ends[partition] for partition in new_places.values()})
        self.places.update(new_places)


def numbered(messages):
    return [(int(message.key()), int(message.value())) for message in messages]


def out_of_order(messages):
    """Returns the keys that skip a record, or that go back to one in another partition.

    Going back within a partition is what any consumer does after a rebalance.
    """
    wrong, latest = set(), {}
    for message, (key, number) in zip(messages, numbered(messages), strict=True):
        highest, partition = latest.get(key, (-1, None))
        if number == highest + 1:
            latest[key] = number, message.partition()
        elif number > highest or message.partition() != partition:
            wrong.add(key)
    return wrong
