package dev.ringroad.managed.streams;

import dev.ringroad.managed.plan.OpenChange;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.state.Row;
import dev.ringroad.managed.state.StoredTopics;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;

/** What a {@link StreamsMover} sees of the cluster, and does to it. */
public interface StreamsWorld extends StoredTopics, AutoCloseable {
    /** Who is in an application's group, apart from a lock. */
    enum Presence {
        NOBODY,
        JOINING,
        RUNNING
    }

    /** A committed offset, with the text in which Streams keeps the partition's time. */
    record Committed(long offset, String metadata) {}

    /** A seat in an application's group that keeps the application out. Closing this does not give the seat up. */
    interface Lock extends AutoCloseable {
        /** Returns the group's offsets, once no transaction has any pending. */
        Map<PartitionId, Committed> committed(Set<PartitionId> partitions);

        void commit(Map<PartitionId, Committed> offsets);

        @Override
        void close();
    }

    /**
     * Offers the committed rows between the offsets, each partition's in order, until the time is up.
     *
     * @return for each partition of {@code to}, the offset before which every row was offered
     */
    Map<Integer, Long> readRows(
            String topic, Map<Integer, Long> from, Map<Integer, Long> to, long millis, Consumer<Row> each);

    /** Prepares for {@link #commit}. It ends whatever transaction is open under the id, and fences its producer. */
    void startWriting(Set<String> topics, String transactionalId);

    /** Writes each row to the partition that it names, in one transaction. After an error, writing must be started again. */
    void commit(String topic, List<Row> rows);

    long epochMillis();

    Presence presence(String application);

    /** Takes or renews the lock, which outlives this command. It returns nothing if the application is in its group. */
    Optional<Lock> lockOut(String application);

    void letIn(String application);

    /** Returns whether the change's gate is still shut in every receiver. */
    boolean gateHolds(OpenChange change);

    @Override
    void close();
}
