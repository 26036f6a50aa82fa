"""Tells which cuts an ordered consumer's group has left behind."""

from typing import NamedTuple

from confluent_kafka import OFFSET_STORED, KafkaError, KafkaException, TopicPartition, cimpl

from ._consumer_partitions import ConsumerPartitions, PartitionState
from ._history import HistoryEntry
from ._history_reader import REQUEST_TIMEOUT
from ._record_probe import RecordProbe


class Standing(NamedTuple):
    """How many of some changes are behind the group, and why the next is not."""

    passed: int
    #: What has to happen, to follow "until".
    awaited: str = ""
    #: Whether nobody is known who would bring that about.
    hopeless: bool = False


class GroupProgress:
    def __init__(
        self, plain: cimpl.Consumer, partitions: ConsumerPartitions, probe: RecordProbe, resets_to_latest: bool
    ) -> None:
        #: One that assigns partitions itself goes by its positions in those, and by the commits only in others.
        self.subscribes = False
        self._plain = plain
        self._partitions = partitions
        self._probe = probe
        self._resets_to_latest = resets_to_latest

    def check(self, topic: str, changes: list[HistoryEntry]) -> Standing:
        passed = 0
        try:
            own = {assigned.partition for assigned in self._plain.assignment() if assigned.topic == topic}
            givers = {giver for change in changes for giver in change.cut or ()}
            commits = self._commits(topic, givers if self.subscribes else givers - own)
            for change in changes:
                if change.cut is None:
                    return Standing(passed, "the topic's open change has taken its cut; see 'ringroad topics status'")
                for giver, cut in change.cut.items():
                    committed = commits.get(giver, -1)
                    done = self._done(self._partitions.states[topic, giver], committed) if giver in own else committed
                    hopeless = not self.subscribes and giver not in own and committed < 0
                    # In its own partitions, this consumer sees where a reset takes it.
                    resets = self._resets_to_latest and giver not in own and not hopeless
                    if done < cut and self._probe.finds(topic, giver, done, cut, resets_to_latest=resets):
                        verb = "read" if giver in own and not self.subscribes else "committed"
                        at = "none" if done < 0 else done
                        awaited = f"{topic}-{giver} is {verb} up to offset {cut}, where it is at {at}"
                        return Standing(passed, awaited, hopeless)
                passed += 1
        except (KafkaException, TimeoutError) as e:
            return Standing(passed, f"the brokers say how far the topic has been read ({e})")
        return Standing(passed)

    def _done(self, state: PartitionState, committed: int) -> int:
        """Returns the offset below which an own partition needs no more processing. It is negative if nothing says."""
        if not self.subscribes:
            return state.position
        # The position counts too: a seek may have put it before the commit, or past records that nobody will commit.
        position = committed if state.position == OFFSET_STORED else state.position
        if state.first_handed_out is None or committed >= state.handed_out_to:
            return position
        return min(position, max(committed, state.first_handed_out))

    def _commits(self, topic: str, partitions: set[int]) -> dict[int, int]:
        if not partitions:
            return {}
        try:
            commits = self._plain.committed([TopicPartition(topic, index) for index in partitions], REQUEST_TIMEOUT)
        except KafkaException as e:
            # librdkafka demands a group.id, so one that assigns partitions itself may have a name that it cannot use.
            if not self.subscribes and e.args[0].code() == KafkaError.GROUP_AUTHORIZATION_FAILED:
                return {}
            raise
        for commit in commits:
            if commit.error is not None and commit.error.code() != KafkaError.UNKNOWN_TOPIC_OR_PART:
                raise KafkaException(commit.error)
        return {commit.partition: commit.offset for commit in commits}
