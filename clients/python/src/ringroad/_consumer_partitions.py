"""Where an ordered consumer stands in its partitions, which of them it has paused, and which offsets it may store."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from confluent_kafka import OFFSET_INVALID, OFFSET_STORED, KafkaError, KafkaException, Message, TopicPartition, cimpl

from ._runs import Run

PartitionId = tuple[str, int]
# A rebalance can take a partition away while some of its messages are in hand.
_NOT_ASSIGNED = (KafkaError._STATE, KafkaError._UNKNOWN_PARTITION)


def id_of(partition: TopicPartition) -> PartitionId:
    return partition.topic, partition.partition


def origin(event: Message) -> tuple[PartitionId, int]:
    """Returns the partition and the offset of a message, or of the end of a partition."""
    topic, partition, offset = event.topic(), event.partition(), event.offset()
    assert topic is not None
    assert partition is not None
    assert offset is not None
    return (topic, partition), offset


@dataclass(slots=True, eq=False)
class PartitionState:
    """librdkafka has no position before the first message or after a seek, so it is kept here."""

    #: The offset from which the next message comes. It may be a logical one until the partition's first event.
    position: int = OFFSET_STORED
    #: Messages below this offset may be handed out with no further look.
    limit: int = 0
    #: The lowest offset that the user has been given, and the one past the latest.
    first_handed_out: int | None = None
    handed_out_to: int = -1
    #: Whether the last seek was Ringroad's, and not the user's.
    rewound: bool = False


class ConsumerPartitions:
    def __init__(self, plain: cimpl.Consumer, stores_offsets: bool) -> None:
        self.states: defaultdict[PartitionId, PartitionState] = defaultdict(PartitionState)
        #: Those that are paused at a message that came too early.
        self.held: set[PartitionId] = set()
        #: What to store once the user has processed it: a partition's last message, or the offset of its next.
        self.unstored: dict[PartitionState, Message | TopicPartition] = {}
        #: While ``poll`` is in a run, that alone knows how far the user has come in its partition.
        self.run: Run | None = None
        self._plain = plain
        #: ``poll`` stores an offset for each message, and ``plain`` is slow to look a method up.
        self._store = plain.store_offsets
        self._stores_offsets = stores_offsets
        #: librdkafka has one flag for a pause, so this keeps the user's apart.
        self._also_paused_by_user: set[PartitionId] = set()

    def end_run(self) -> None:
        if self.run is not None:
            self.run.end()
            partition, offset = origin(self.run.last)
            state = self.states[partition]
            state.position = state.handed_out_to = offset + 1
            self.unstored[state] = self.run.last
            self.run = None

    def take_last_as_unprocessed(self) -> None:
        """Sees to it that the offsets of the last ``poll`` or ``consume`` are never stored."""
        run = self.run
        self.end_run()
        self.unstored.clear()
        if run is not None:
            partition, offset = origin(run.last)
            self.unstored[self.states[partition]] = TopicPartition(*partition, offset)

    def store_offsets(self) -> None:
        self.end_run()
        while self.unstored:
            done = self.unstored.popitem()[1]
            if not self._stores_offsets:
                continue
            try:
                if isinstance(done, TopicPartition):
                    self._store(offsets=[done])
                else:
                    self._store(done)
            except KafkaException as e:
                if e.args[0].code() not in _NOT_ASSIGNED:
                    raise

    def hold(self, partition: PartitionId, offset: int) -> None:
        """Puts back a message that has just been fetched, which shows that the user has not paused its partition."""
        self.held.add(partition)
        self._also_paused_by_user.discard(partition)
        self._plain.pause([TopicPartition(*partition)])
        self._rewind(partition, offset)
        # With no commit, the partition's next owner could reset to the end and so skip what is held.
        self.unstored[self.states[partition]] = TopicPartition(*partition, offset)

    def release(self, partitions: Iterable[PartitionId]) -> None:
        for partition in list(partitions):
            if partition not in self._also_paused_by_user:
                self._plain.resume([TopicPartition(*partition)])
            self.held.discard(partition)

    def put_back(self, events: list[Message]) -> None:
        """Undoes a fetch that ends in an exception. If a signal raised that, the client has dropped the messages."""
        self.end_run()
        self.unstored.clear()
        known = [TopicPartition(*partition) for partition, state in self.states.items() if state.position >= 0]
        offsets = {
            id_of(at): self.states[id_of(at)].position
            for at in (self._plain.position(known) if known else [])
            if at.offset > self.states[id_of(at)].position
        }
        for event in reversed(events):
            error = event.error()
            if error is None or error.code() == KafkaError._PARTITION_EOF:
                partition, offset = origin(event)
                offsets[partition] = offset
        for partition, offset in offsets.items():
            self._rewind(partition, offset)

    def pause_for_user(self, partitions: list[TopicPartition]) -> None:
        self._plain.pause(partitions)
        self._also_paused_by_user.update(map(id_of, partitions))

    def resume_for_user(self, partitions: list[TopicPartition]) -> None:
        self._plain.resume([partition for partition in partitions if id_of(partition) not in self.held])
        self._also_paused_by_user.difference_update(map(id_of, partitions))

    def positions_for_user(self, partitions: list[TopicPartition]) -> list[TopicPartition]:
        """A transaction commits these, so Ringroad's own seeks must not make them invalid."""
        self.end_run()
        positions = self._plain.position(partitions)
        for at in positions:
            state = self.states.get(id_of(at))
            if at.offset < 0 and state is not None and state.rewound:
                at.offset = state.position
        return positions

    def sought(self, partition: TopicPartition) -> None:
        state = self.states[id_of(partition)]
        state.position, state.rewound = partition.offset, False

    def assigned(self, partitions: list[TopicPartition]) -> None:
        for partition in partitions:
            start = OFFSET_STORED if partition.offset == OFFSET_INVALID else partition.offset
            self.states[id_of(partition)] = PartitionState(start)

    def unassigned(self, partitions: list[TopicPartition]) -> None:
        for partition in partitions:
            self.states.pop(id_of(partition), None)

    def _rewind(self, partition: PartitionId, offset: int) -> None:
        state = self.states[partition]
        state.position, state.limit, state.rewound = offset, 0, True
        state.handed_out_to = min(state.handed_out_to, offset)
        try:
            self._plain.seek(TopicPartition(*partition, offset))
        except KafkaException as e:
            if e.args[0].code() not in _NOT_ASSIGNED:
                raise
