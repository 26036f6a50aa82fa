"""Judging a batch at once comes to the same as judging each of its events."""

import math
import random
from collections import Counter
from unittest.mock import Mock

import pytest
from confluent_kafka import KafkaError, Message

from ringroad._consumer_partitions import ConsumerPartitions
from ringroad._group_progress import Standing
from ringroad._history import HistoryEntry
from ringroad._ordering import Ordering

#: Partition 1 of orders is held from offset 20 on, and no other has a limit.
CHANGES = {"orders": [HistoryEntry(starts={1: 20}, cut={0: 1000})], "refunds": []}


class Judge:
    """An ordering that is in touch with the plans, in a group that never gets past a cut."""

    def __init__(self):
        plans = Mock(due_at_monotonic=math.inf, due_at_wall=math.inf)
        plans.may_have_missed_a_change_of.return_value = False
        plans.history.changes = CHANGES.get
        plans.history.complete_from.return_value = {}
        self.client = Mock()
        self.partitions = ConsumerPartitions(self.client, stores_offsets=True)
        self.ordering = Ordering(self.partitions, plans, Mock(check=lambda *_: Standing(0)), reports_eof=False)

    def standing(self):
        """Returns each partition's state with what is to be stored for it, and all that the client was told."""
        unstored = self.partitions.unstored
        states = {partition: (repr(state), unstored.get(state)) for partition, state in self.partitions.states.items()}
        return states, repr(self.client.mock_calls)


def random_batch(rng, ends):
    events = []
    for _ in range(rng.randint(1, 5)):
        partition = rng.choice(list(CHANGES)), rng.randrange(2)
        for _ in range(rng.randint(1, 8)):
            events.append(Message(*partition, ends[partition]))
            ends[partition] += rng.randint(1, 2)
        if rng.random() < 0.1:
            error = KafkaError(rng.choice([KafkaError._PARTITION_EOF, KafkaError._BAD_MSG]))
            events.append(Message(*partition, ends[partition], error=error))
    return events


@pytest.mark.parametrize("seed", range(20))
def test_a_batch_is_judged_as_its_events_would_be(seed):
    rng, ends = random.Random(seed), Counter()
    at_once, one_by_one = Judge(), Judge()
    for _ in range(20):
        events = random_batch(rng, ends)
        assert at_once.ordering.admitted(events) == list(filter(one_by_one.ordering.admits, events))
        assert at_once.standing() == one_by_one.standing()
    assert at_once.partitions.held == {("orders", 1)}


def test_with_no_limit_ahead_only_the_first_and_the_last_of_a_partition_are_looked_at():
    ordering = Judge().ordering
    ordering.admits = Mock(wraps=ordering.admits)
    messages = [Message("orders", 0, offset) for offset in range(100)]
    assert ordering.admitted(messages) == messages
    assert [call.args[0].offset() for call in ordering.admits.mock_calls] == [0, 99]
