package dev.ringroad.managed.compacted;

import dev.ringroad.managed.plan.HistoryRecord;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.protocol.World;
import dev.ringroad.managed.state.Row;
import dev.ringroad.managed.state.StoredTopics;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;

/** What a {@link StateMover} sees of the cluster, and does to it. Any call may throw {@link World.Unavailable}, having worked or not. */
public interface StateWorld extends StoredTopics {
    /** Reads one topic, and leaves out gates' records. A read that goes on from the last fetches nothing again. */
    interface Reader extends AutoCloseable {
        /**
         * Offers the rows between the offsets, each partition's in order, until one is declined or the time is up.
         *
         * @return for each partition of {@code to}, the offset before which every row was taken
         */
        Map<Integer, Long> read(Map<Integer, Long> from, Map<Integer, Long> to, long millis, Predicate<Row> take);

        @Override
        void close();
    }

    /** A transactional producer for one topic. After an error it can only be closed. */
    interface Writer extends AutoCloseable {
        /** Begins a transaction, writes each row to the partition that it names, and returns their offsets. */
        List<Long> write(List<Row> rows);

        void commit();

        void abort();

        @Override
        void close();
    }

    long epochMillis();

    /** Returns a topic's history records, oldest first. */
    List<HistoryRecord> history(String topic);

    Reader reader(String topic, boolean committed);

    /** Ends whatever transaction is open under the id, and fences its producer. */
    Writer writer(String topic, String transactionalId);

    /** Returns every group that reads the topics or has offsets there, and fails unless it can see them all. */
    Map<String, World.Group> allReaders();

    /** As {@link World#isEmpty}. */
    boolean isEmpty(PartitionId partition, long from, long to);
}
