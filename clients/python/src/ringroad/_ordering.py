"""Decides which of the messages that a consumer fetches may be handed out."""

import time
from typing import Any

from confluent_kafka import KafkaError, Message, TopicPartition

from ._consumer_partitions import ConsumerPartitions, PartitionId, origin
from ._group_progress import GroupProgress
from ._history_reader import HistoryReader
from ._ordered_topic import CHECK_INTERVAL, NO_LIMIT, OrderedTopic
from ._runs import Run, end_of_run

#: So many messages of one partition in a row are taken for a backlog, for which ``poll`` starts a run.
_BACKLOG = 10
#: For so many seconds at most, ``poll`` stores no offset in a run.
_LONGEST_RUN = 0.05


class Ordering:
    """Nothing is paused in advance.

    A message that comes too early is put back, and its partition is paused there, however the consumer came to that
    offset. Partitions are released only between two fetches, so the rest of a batch cannot overtake a held message.
    """

    def __init__(
        self, partitions: ConsumerPartitions, plans: HistoryReader, progress: GroupProgress, reports_eof: bool
    ) -> None:
        self._partitions = partitions
        self._plans = plans
        self._progress = progress
        self._reports_eof = reports_eof
        #: The topics of which events have come.
        self._topics: dict[str, OrderedTopic] = {}
        self._records_seen = 0
        self._last_polled: PartitionId | None = None
        self._polled_in_a_row = 0
        self._next_release = float("-inf")

    def prepare_fetch(self, seconds: float) -> float:
        """Is called when the user is done with all earlier messages. Returns how long the next fetch may wait."""
        partitions = self._partitions
        partitions.store_offsets()
        if partitions.held and time.monotonic() >= self._next_release:
            try:
                self._release_due()
            finally:
                self._next_release = time.monotonic() + CHECK_INTERVAL
        return CHECK_INTERVAL if partitions.held and not 0 <= seconds <= CHECK_INTERVAL else seconds

    def stay_in_touch(self) -> None:
        """Is called after a fetch, so that the plans are recent enough to judge its messages however long it took."""
        plans = self._plans
        if plans.seconds_until_due() > 0:
            return
        self._forget_limits()
        plans.refresh()
        if plans.records_read != self._records_seen:
            for topic in self._topics.values():
                topic.read_history()
            self._records_seen = plans.records_read

    def admits(self, event: Any) -> bool:
        """Says whether the user gets an event, and takes it as handed out if so."""
        if event.error() is not None:
            return self._admits_error(event)
        partition, offset = (event.topic(), event.partition()), event.offset()
        state = self._partitions.states[partition]
        if offset >= state.limit and not self._admits_or_holds(partition, offset):
            return False
        state.position = state.handed_out_to = offset + 1
        self._partitions.unstored[state] = event
        return True

    def admits_polled(self, event: Message) -> bool:
        """Does what ``admits`` does, and starts a run where there is a backlog and no limit lies ahead."""
        if not self.admits(event):
            return False
        if event.error() is None:
            partition = origin(event)[0]
            self._polled_in_a_row = self._polled_in_a_row + 1 if partition == self._last_polled else 1
            self._last_polled = partition
            if self._polled_in_a_row >= _BACKLOG and self._partitions.states[partition].limit == NO_LIMIT:
                # The messages before the next run give ``prepare_fetch`` its turn.
                self._polled_in_a_row = 0
                self._partitions.run = Run(event, min(_LONGEST_RUN, self._plans.seconds_until_due()))
        return True

    def admitted(self, events: list[Message]) -> list[Message]:
        """Returns those of a batch that ``admits`` would, without asking it about each where no limit lies ahead."""
        due: list[Message] = []
        start = 0
        while start < len(events):
            end = end_of_run(events, start)
            due += self._admitted_of_run(events[start:end])
            start = end
        return due

    def put_back(self, events: list[Message]) -> None:
        self._partitions.put_back(events)
        self._forget_progress()

    def prepare_move(self) -> None:
        """Is called before positions or the assignment change. Partitions are held again as their messages come."""
        self._partitions.store_offsets()
        # librdkafka keeps a partition paused through a rebalance, even while it is another member's.
        self._partitions.release(self._partitions.held)
        self._forget_progress()

    def _admitted_of_run(self, messages: list[Message]) -> list[Message]:
        first, last = messages[0], messages[-1]
        if not self.admits(first):
            # Either that has held the partition, or the run is one event.
            return []
        if first is last or self._partitions.states[origin(first)[0]].limit != NO_LIMIT:
            return [first, *filter(self.admits, messages[1:])]
        # The last leaves the position and the offset to store as all of them would.
        self.admits(last)
        return messages

    def _admits_or_holds(self, partition: PartitionId, offset: int) -> bool:
        if partition in self._partitions.held:
            return False
        state = self._partitions.states[partition]
        if offset < state.position:
            # The client has reset an offset that was out of range.
            self._forget_progress()
        state.position = offset
        if not self._is_due(partition):
            self._partitions.hold(partition, offset)
            return False
        name, index = partition
        state.limit = self._topic(name).limit(index)
        if state.first_handed_out is None or offset < state.first_handed_out:
            state.first_handed_out = offset
        self._topic(name).hands_out(index, offset)
        return True

    def _admits_error(self, event: Any) -> bool:
        if event.error().code() != KafkaError._PARTITION_EOF:
            return True
        partition, offset = origin(event)
        if partition in self._partitions.held:
            return False
        state = self._partitions.states[partition]
        state.position = offset
        # This passes transaction markers, as librdkafka would. Other members also wait for the commit of a giver from
        # which this one has had no message, which librdkafka would never make.
        if state.first_handed_out is not None or self._plans.history.is_managed(partition[0]):
            self._partitions.unstored[state] = TopicPartition(*partition, offset)
        return self._reports_eof

    def _is_due(self, partition: PartitionId) -> bool:
        """Says whether the message at a partition's position may be handed out."""
        name, index = partition
        if self._plans.may_have_missed_a_change_of(name):
            return False
        topic, offset = self._topic(name), self._partitions.states[partition].position
        if offset >= topic.limit(index):
            topic.check_progress()
        return offset < topic.limit(index)

    def _release_due(self) -> None:
        self.stay_in_touch()
        held = self._partitions.held
        self._partitions.release(filter(self._is_due, held))
        for name in {name for name, _ in held}:
            if not self._plans.may_have_missed_a_change_of(name):
                self._topic(name).report_waiting([index for topic, index in held if topic == name])

    def _topic(self, name: str) -> OrderedTopic:
        if name not in self._topics:
            self._topics[name] = OrderedTopic(name, self._plans.history, self._progress)
        return self._topics[name]

    def _forget_progress(self) -> None:
        for topic in self._topics.values():
            topic.forget_progress()
        self._forget_limits()

    def _forget_limits(self) -> None:
        for state in self._partitions.states.values():
            state.limit = 0
