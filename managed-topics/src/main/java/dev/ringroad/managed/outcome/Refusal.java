package dev.ringroad.managed.outcome;

import dev.ringroad.managed.plan.PartitionId;
import java.time.Instant;
import java.util.List;
import java.util.Set;

/** Why the engine will not do what it was asked to. The names of the components are those of the JSON. */
public sealed interface Refusal extends Coded {
    /** A refusal of what was asked, whatever state the cluster is in. */
    sealed interface OfArguments extends Refusal {}

    record TimeoutsTooShort() implements OfArguments {}

    record GateTimeoutTooLong(long longestMs) implements OfArguments {}

    record IsThePlanTopic(String topic) implements OfArguments {}

    record RollCallSpanOutOfRange(long shortestSeconds, long longestSeconds) implements OfArguments {}

    /** The change is strict. */
    record InDoubt(Warning.Doubt doubt) implements Refusal {}

    // The plan topic.

    record NoPlanTopic(String planTopic) implements Refusal {}

    record PlanTopicReplaced(String planTopic) implements Refusal {}

    record PlanTopicHasNoHeader(String planTopic) implements Refusal {}

    record PlanTopicTooNew(String planTopic, long version) implements Refusal {}

    record PlanTopicSettingsHidden(String planTopic) implements Refusal {}

    record PlanTopicOnDefaults(String planTopic) implements Refusal {}

    record PlanTopicUnfit(String planTopic, List<WrongSetting> settings) implements Refusal {}

    /** A service accepted a setting of the new topic, and did not apply it. */
    record PlanTopicCreatedUnfit(String planTopic, List<WrongSetting> settings) implements Refusal {}

    // The plan.

    record NotManaged(String topic, String planTopic) implements Refusal {}

    record NothingIsManaged(String topic, String planTopic) implements Refusal {}

    record NotManagedTogether(Set<String> topics) implements Refusal {}

    record PlanUnreadable(String topic, String planTopic, String error) implements Refusal {}

    /** The features are those that this release lacks, and the step of the open change if it lacks that. */
    record NeedsNewerRelease(Set<String> topics, List<String> features) implements Refusal {}

    record TopicDeleted(String topic) implements Refusal {}

    record PlanChangedMeanwhile(Set<String> topics) implements Refusal {}

    record AnotherChangeOpen(Set<String> topics, ChangeStatus change) implements Refusal {}

    /** The open change has done nothing yet that cannot be undone, and its roll call may have left a doubt. */
    record BegunWithoutStrict(Set<String> topics, ChangeStatus change) implements Refusal {}

    record TooLateToCancel(Set<String> topics, ChangeStatus change) implements Refusal {}

    // Managing a topic.

    record NoRecordsSince(Instant since) implements Refusal {}

    record WriterUnknown(int records, String writtenBy, int partitions) implements Refusal {}

    record PlacementDoesNotMatch(FoundPlacement placement, Misplaced misplaced) implements Refusal {}

    record PlacementsDiffer(List<FoundPlacement> placements) implements Refusal {}

    record PartitionCountsDiffer(List<PartitionCount> counts) implements Refusal {}

    record TooManyPartitions(int partitions, int most) implements Refusal {}

    record JoinDuringChange(String topic) implements Refusal {}

    /** The keys are those of the latest records. */
    record WouldMoveKeys(String topic, long movedKeys, long keys) implements Refusal {}

    /** The topic is the first that was looked for. */
    record NothingToRestore(String topic) implements Refusal {}

    /** The others are managed together with the topic, and its entry in the file does not name them. */
    record GroupedOtherwise(String topic, Set<String> others) implements Refusal {}

    record HasAnotherPlan(String topic) implements Refusal {}

    record TooFewPartitions(String topic, int partitions, int inUse) implements Refusal {}

    record ExportDoesNotMatch(String topic, Misplaced misplaced) implements Refusal {}

    // A new change: the topics.

    record RingTooLarge(int partitions, String error) implements Refusal {}

    record ReplicasOutOfSync(Set<String> topics) implements Refusal {}

    record NoDescribeTransactions() implements Refusal {}

    record MayNotUseTransactions() implements Refusal {}

    record MayNotWrite(String topic) implements Refusal {}

    record MayNotAddPartitions(String topic) implements Refusal {}

    record BrokerRefuses(String error) implements Refusal {}

    record MisplacedRecords(Misplaced misplaced) implements Refusal {}

    record CleanupPolicyHidden(String topic) implements Refusal {}

    record Compacted(String topic) implements Refusal {}

    record ReceiverHasRecords(PartitionId partition) implements Refusal {}

    record TooMuchTraffic(long writtenPerSecond, long readPerSecond) implements Refusal {}

    // Moving a compacted topic's state.

    record StateMoveUnfinished(Warning.MoveOpen move) implements Refusal {}

    /** Compaction was not held up before the open change, so its state can only be mended afterwards. */
    record BegunWithoutMoveState(Set<String> topics) implements Refusal {}

    record MayNotHoldCompaction(String topic, String error) implements Refusal {}

    record MayNotTrim(String topic) implements Refusal {}

    record MayNotSeeAllGroups() implements Refusal {}

    /** The history does not explain why that record lies where it does, so it may be older or newer than its key's others. */
    record OrderUnknown(PartitionId partition, long offset) implements Refusal {}

    /** A moved key may have been deleted since, with its tombstone gone. */
    record DeletesUnknown(String topic) implements Refusal {}

    record TooManyKeys(String topic, long most) implements Refusal {}

    // Moving a Streams application's state. The group is the application's id.

    record StreamsNotWaitedFor(String group) implements Refusal {}

    /** The application also reads that topic, and may join or merge it with those that change. */
    record InputsNotManagedTogether(String group, String topic) implements Refusal {}

    /** Kafka does not show whether the application's code fixes that internal topic's partition count. */
    record WidthUnknown(String group, String topic, int partitions) implements Refusal {}

    record NobodyToStop(String group) implements Refusal {}

    record ForeignKeyJoin(String group, String topic) implements Refusal {}

    /** Streams misreads that changelog's keys when it restores it, so no task could take its entries over. */
    record JoinWithGrace(String group, String topic) implements Refusal {}

    /** Streams restores a versioned store rightly only into an empty folder, and with a store object that is new. */
    record VersionedStoreAtRisk(String group, String topic) implements Refusal {}

    /** An earlier change has made that repartition topic follow the input, and now it is declared not to. */
    record FixedTopicInPlan(String group, String topic) implements Refusal {}

    record RepartitionNotByPlan(String group, String topic) implements Refusal {}

    record SourceMayBeChangelog(String group, String topic) implements Refusal {}

    record StoreFitsNoLayout(String group, String topic) implements Refusal {}

    record StoreLayoutUncertain(String group, String topic) implements Refusal {}

    record MayNotMoveStore(String group, String topic) implements Refusal {}

    /** The output is the last of what the user's command printed. */
    record StopCommandFailed(String group, int status, String output) implements Refusal {}

    record StartCommandFailed(String group, int status, String output) implements Refusal {}

    record ApplicationDidNotStart(String group, long waitedSeconds) implements Refusal {}

    // A new change: the consumer groups.

    record GroupDoesNotRead(String group, Set<String> topics) implements Refusal {}

    record GroupOffsetsHidden(String group) implements Refusal {}

    /** It began to read the topics while the checks ran, so they did not cover it. */
    record GroupCameLate(String group) implements Refusal {}

    record MayNotGiveOffsets(String group) implements Refusal {}

    record StreamsState(String group, String topic) implements Refusal {}

    record StreamsStateHidden(String group) implements Refusal {}

    record GroupHasNoOffset(String group, PartitionId partition) implements Refusal {}

    /** The lag is in offsets, and the partition is one of those where it has some. */
    record GroupTooSlow(String group, long lag, PartitionId partition, long watchedSeconds) implements Refusal {}

    /** As {@link GroupTooSlow}, for a group with no members. */
    record GroupStopped(String group, long lag, PartitionId partition, long watchedSeconds) implements Refusal {}

    /** One of several topics that do not have the same count. */
    record PartitionCount(String topic, int partitions) {}
}
