package dev.ringroad.managed.outcome;

import dev.ringroad.managed.plan.PartitionId;

/** What a change is waiting for. The names of the components are those of the JSON. */
public sealed interface Wait extends Coded {
    /** Returns whether only advancing brings it nearer, so that there is no point in a pause. */
    default boolean isOwnWork() {
        return false;
    }

    /** A balance is reading the records that show the load. */
    record LoadSample(double fractionDone) implements Wait {}

    /** The engine is trying out whether it can read records as fast as they come. */
    record TrafficSample() implements Wait {}

    record GroupToKeepUp(String group) implements Wait {}

    /** Producers are noting their records, or their answers are being held against the topic. */
    record RollCall() implements Wait {}

    /** A producer that answered the roll call has not said that it knows of the change. */
    record ProducerToJoin(String producer, long limitSeconds) implements Wait {}

    record ProducerToConfirm(String producer, long limitSeconds) implements Wait {}

    record ProducerToDeliver(String producer) implements Wait {}

    record ReplicasInSync() implements Wait {}

    record LatestRecords() implements Wait {}

    record GroupAssignment(String group) implements Wait {}

    record GroupOffsets(String group) implements Wait {}

    record ClusterToSettle() implements Wait {}

    record ProducersToSwitch(int noticeSeconds) implements Wait {}

    record PartitionLeaders() implements Wait {}

    record SendsAfterFault() implements Wait {}

    record GiversToBeQuiet() implements Wait {}

    record OpenTransaction(PartitionId partition) implements Wait {}

    /** The lag is in offsets before the cut. */
    record GroupToDrain(String group, long lag) implements Wait {}

    /** As {@link GroupToDrain}, for a group with no members. */
    record StoppedGroupToDrain(String group, long lag) implements Wait {}

    record KeysToBeRead(String topic, double fractionDone) implements Wait {
        @Override
        public boolean isOwnWork() {
            return true;
        }
    }

    /** It is throttled if it has to pause, to keep to its rate. */
    record KeysToBeCopied(String topic, long keysLeft, boolean throttled) implements Wait {
        @Override
        public boolean isOwnWork() {
            return !throttled;
        }
    }

    /** Its commits will show whether it reads past the gate. */
    record ApplicationToCommit(String group) implements Wait {}

    record StopCommand(String group) implements Wait {}

    /** Nobody has given a command that stops it. */
    record UserToStop(String group) implements Wait {}

    record MembersToLeave(String group) implements Wait {}

    record StartCommand(String group) implements Wait {}

    record UserToStart(String group) implements Wait {}

    record MembersToJoin(String group) implements Wait {}

    record KafkaToAnswer(String error) implements Wait {}
}
