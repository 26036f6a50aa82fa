package dev.ringroad.managed.outcome;

import java.util.Set;

/** Something that stops nothing, and that a user should know. The names of the components are those of the JSON. */
public sealed interface Warning extends Coded {
    record PlanTopicEmpty(String planTopic) implements Warning {}

    record PlanTopicSetting(String planTopic, WrongSetting setting) implements Warning {}

    record PlanTopicUnderReplicated(String planTopic, String error) implements Warning {}

    /** In a shrink or a balance, the keys that stay in a receiver wait behind the gate with those that come. */
    record ReceiversWait() implements Warning {}

    /** Kafka cannot remove the partitions that a called-off growth has added, and its own partitioner uses them all. */
    record SparePartitions(Set<String> topics, int partitions, int inUse) implements Warning {}

    record GroupHasNoMembers(String group) implements Warning {}

    record GroupNotWaitedFor(String group) implements Warning {}

    record GroupNoLongerWaitedFor(String group) implements Warning {}

    record SkippedGroupUnknown(String group) implements Warning {}

    record GroupMembersHidden(String group) implements Warning {}

    // Each of these four means that a group gets no offsets in the receivers.

    record SomeGroupsHidden() implements Warning {}

    record GroupHidden(String group) implements Warning {}

    record GroupNeverCommitted(String group) implements Warning {}

    record GroupReadOnly(String group) implements Warning {}

    record ChangeNotInHistory(String topic) implements Warning {}

    record HistoryUnreadable(String topic, long records) implements Warning {}

    record HistoryIncomplete(String topic) implements Warning {}

    // What release 0.2 has left behind.

    record GateRecordDeleted() implements Warning {}

    record TimeoutsNotStored() implements Warning {}
}
