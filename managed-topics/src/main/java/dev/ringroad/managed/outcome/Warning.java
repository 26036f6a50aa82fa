package dev.ringroad.managed.outcome;

import java.util.Set;

/** Something that stops nothing, and that a user should know. The names of the components are those of the JSON. */
public sealed interface Warning extends Coded {
    /** A warning that order or a record may be at risk, for a reason that a user can remove. A strict change refuses on it. */
    sealed interface Doubt extends Warning {}

    /** A move of state that is open. The partitions are those in use, which a command must ask for in order to carry it on. */
    sealed interface MoveOpen extends Warning {
        String stage();

        int partitions();
    }

    // What a roll call finds.

    record NoRollCall(String answerTopic, String error) implements Doubt {}

    record UnclaimedRecords(Attendance.Unclaimed unclaimed) implements Doubt {}

    /** As {@link UnclaimedRecords}, where they may be a silent producer's, or are all dated before the roll call. */
    record PossiblyDelayedRecords(Attendance.Unclaimed unclaimed) implements Doubt {}

    /** Unclaimed records have the header that Spring Cloud Stream adds when it picks the partition itself. */
    record SpringCloudStreamPartitions() implements Doubt {}

    record ProducerSilent(String producer) implements Doubt {}

    record RecordsRepeated(long records) implements Doubt {}

    record AnswersUnreadable(long answers) implements Doubt {}

    record SampleTooSmall(long checked, long records) implements Doubt {}

    record RecordsAlike(double share) implements Warning {}

    record NoRecordsToClaim() implements Warning {}

    /** Every record of the roll call is claimed, so whoever misplaced these has stopped, or is idle. */
    record MisplacedEarlier(Misplaced misplaced) implements Warning {}

    // The plan topic.

    record PlanTopicEmpty(String planTopic) implements Warning {}

    record PlanTopicSetting(String planTopic, WrongSetting setting) implements Warning {}

    record PlanTopicUnderReplicated(String planTopic, String error) implements Warning {}

    // The topics and their groups.

    /** In a shrink or a balance, the keys that stay in a receiver wait behind the gate with those that come. */
    record ReceiversWait() implements Warning {}

    /** Kafka cannot remove the partitions that a called-off growth has added, and its own partitioner uses them all. */
    record SparePartitions(Set<String> topics, int partitions, int inUse) implements Warning {}

    record GroupHasNoMembers(String group) implements Warning {}

    record GroupNotWaitedFor(String group) implements Warning {}

    record GroupNoLongerWaitedFor(String group) implements Warning {}

    record SkippedGroupUnknown(String group) implements Warning {}

    /** Its client hands the gate's record and transaction markers to the application, even when it reads committed. */
    record GroupOnKafkaGo(String group) implements Warning {}

    /** By default, its client does not find new partitions in time. */
    record GroupOnSarama(String group) implements Warning {}

    record GroupMembersHidden(String group) implements Doubt {}

    // Each of these four means that a group gets no offsets in the receivers.

    record SomeGroupsHidden() implements Doubt {}

    record GroupHidden(String group) implements Doubt {}

    record GroupNeverCommitted(String group) implements Warning {}

    record GroupReadOnly(String group) implements Doubt {}

    record ChangeNotInHistory(String topic) implements Warning {}

    record HistoryUnreadable(String topic, long records) implements Warning {}

    record HistoryIncomplete(String topic) implements Warning {}

    // Compacted topics.

    record CompactedTopic(String topic) implements Warning {}

    record StateMoveOpen(Set<String> topics, String stage, int partitions) implements MoveOpen {}

    /** It has offsets, and is stopped or is not waited for otherwise. */
    record TrimWaitsForGroup(String group) implements Warning {}

    record PartitionsUnused(String topic, int partitions, int inUse) implements Warning {}

    record ExportedDuringChange(Set<String> topics) implements Warning {}

    record TopicNotRestored(String topic) implements Warning {}

    // Kafka Streams applications.

    record StreamsMoveOpen(Set<String> groups, String stage, int partitions) implements MoveOpen {}

    /** None of its internal topics has as many partitions as the input, so none depends on where the input's keys lie. */
    record StreamsStateUnaffected(String group) implements Warning {}

    /** Its state is left, and its input gets more partitions than that internal topic has. */
    record StreamsWillStop(String group, String topic) implements Warning {}

    record StreamsStateLeftBehind(String group) implements Warning {}

    /** It places its keys otherwise than the input does, so they stay, and the stores behind it too. */
    record RepartitionStays(String group, String topic) implements Warning {}

    record WindowsMayClose(String group) implements Warning {}

    /** A trimmed changelog makes Streams rebuild each task whose local state lags, and Streams 4.4 can forget such a task. */
    record RebuiltTaskMayStall(String group) implements Warning {}

    record TableReadAgain(String group, String topic) implements Warning {}

    // What release 0.2 has left behind.

    record GateRecordDeleted() implements Warning {}

    record TimeoutsNotStored() implements Warning {}
}
