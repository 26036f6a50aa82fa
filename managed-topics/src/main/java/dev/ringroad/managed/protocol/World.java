package dev.ringroad.managed.protocol;

import dev.ringroad.managed.answers.RollCallTopics;
import dev.ringroad.managed.plan.Gate;
import dev.ringroad.managed.plan.HistoryRecord;
import dev.ringroad.managed.plan.KeyMovement;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.plan.TopicPlan;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** What a {@link Driver} sees of the cluster, and does to it. Any call may throw {@link Unavailable}, having worked or not. */
public interface World extends AutoCloseable {
    /** A call failed, and may work later. */
    final class Unavailable extends RuntimeException {
        public Unavailable(String message) {
            super(message);
        }
    }

    /**
     * The state of the replicas of the topics and of the plan topic.
     *
     * @param allHaveLeaders whether each partition has a leader, and each replica that is in sync answers
     * @param allInSync whether, besides, every replica is in sync
     * @param giverEpochs a number that changes whenever a giver or the plan topic changes its leader
     * @param receiverEpochs likewise for the receivers
     * @param gateLeft milliseconds until the brokers abort the gate's transaction, or -1 if it is not open
     * @param receiversWithoutGate the receivers whose leader does not know the gate
     */
    record Health(
            boolean allHaveLeaders,
            boolean allInSync,
            long giverEpochs,
            long receiverEpochs,
            long gateLeft,
            List<PartitionId> receiversWithoutGate) {
        public boolean ongoing() {
            return gateLeft >= 0;
        }
    }

    /** What a group's members are known to run. */
    enum Client {
        /** Ringroad's router, which always reads committed. Kafka does not show that of any other. */
        ROUTER,
        STREAMS,
        KAFKA_GO,
        SARAMA,
        OTHER
    }

    /**
     * A consumer group, as far as it concerns the topics.
     *
     * @param assigned the partitions that its members have
     * @param membersHidden whether this command could not see its members, and so takes it to have none
     * @param mayCommit whether this command is allowed to give it offsets
     */
    record Group(
            Map<PartitionId, Long> committed,
            Set<PartitionId> assigned,
            boolean rebalancing,
            boolean membersHidden,
            boolean mayCommit,
            Client client) {
        public boolean reads(String topic) {
            return hasOffsetsIn(topic)
                    || assigned.stream().anyMatch(partition -> partition.topic().equals(topic));
        }

        public boolean hasOffsetsIn(String topic) {
            return committed.keySet().stream()
                    .anyMatch(partition -> partition.topic().equals(topic));
        }

        public boolean hasMembers() {
            return !assigned.isEmpty() || rebalancing;
        }
    }

    /**
     * A record with a key, committed or not.
     *
     * @param sentAt its producer's clock as it was sent, or -1 if it does not show that
     * @param fingerprint as its producer would have noted it
     */
    record Keyed(
            PartitionId partition,
            long offset,
            byte[] key,
            long sentAt,
            int fingerprint,
            Supplier<List<String>> headerNames) {}

    /** Returns milliseconds on a clock that never jumps. */
    long now();

    /** Returns the time of day. Nothing that order rests on may go by it. */
    long epochMillis();

    RollCallTopics rollCallTopics();

    /** Returns the plan that is in force, with those of its topics marked that have been deleted. */
    TopicPlan read();

    /** Appends a revision, and returns whether it came into force. */
    boolean write(TopicPlan next);

    /** Appends a history record to the plan topic. */
    void append(HistoryRecord record);

    /**
     * Adds partitions to each topic that has fewer, all at once, and begins a transaction that outlives this command.
     *
     * @param grownAlong topics with no receiver that get as many partitions
     * @param stillDriving is asked once {@link #openGate} would stop this, and before anything is changed
     * @return the offsets of the transaction's records, or none if this command is no longer driving
     */
    Map<PartitionId, Long> shutGate(
            String id,
            int partitions,
            List<PartitionId> receivers,
            Set<String> grownAlong,
            BooleanSupplier stillDriving);

    /** Returns the first offset of each partition that may have a user's record before the given offset. */
    Map<PartitionId, Long> used(Map<PartitionId, Long> before);

    /** Aborts a gate's transaction, and keeps whoever shut it from setting any more offsets. */
    void openGate(String id);

    /**
     * Sets offsets of groups, in the order given. It leaves out those that a group has reached, or is committing itself.
     *
     * @param stillDriving as for {@link #shutGate}
     */
    void giveOffsets(String gateId, Map<String, Map<PartitionId, Long>> offsets, BooleanSupplier stillDriving);

    Health health(KeyMovement movement, Gate gate);

    /** Returns where the logs start. */
    Map<PartitionId, Long> starts(Collection<PartitionId> partitions);

    /** Returns the end offsets, with or without what open transactions hide, of those partitions that exist. */
    Map<PartitionId, Long> ends(List<PartitionId> partitions, boolean committed);

    /** Passes on records between the offsets for at most so many milliseconds, and returns how far it came. */
    Map<PartitionId, Long> scan(
            Map<PartitionId, Long> from, Map<PartitionId, Long> to, long millis, Consumer<Keyed> each);

    Map<String, Group> groups(Set<String> names);

    /** Returns all groups of the cluster that read the topics or have offsets there, whether they are waited for or not. */
    Map<String, Group> readers();

    /** Returns whether it is certain that no committed record lies between the offsets. */
    boolean isEmpty(PartitionId partition, long from, long to);

    /** Lets compaction delete plans and history records that nobody needs any more. It never fails. */
    void tidy(TopicPlan plan);

    /** Leaves the gate as it is. */
    @Override
    void close();
}
