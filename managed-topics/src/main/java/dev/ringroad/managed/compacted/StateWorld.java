package dev.ringroad.managed.compacted;

import dev.ringroad.managed.plan.HistoryRecord;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.managed.protocol.World;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;

/** What a {@link StateMover} sees of the cluster, and does to it. Any call may throw {@link World.Unavailable}, having worked or not. */
public interface StateWorld {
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

    /** Returns milliseconds on a clock that never jumps. */
    long now();

    long epochMillis();

    /** As {@link World#read}. */
    TopicPlan read();

    /** As {@link World#write}. */
    boolean write(TopicPlan next);

    /** Returns a topic's history records, oldest first. */
    List<HistoryRecord> history(String topic);

    Map<Integer, Long> starts(String topic);

    /** Returns the end offsets, with or without what open transactions hide. */
    Map<Integer, Long> ends(String topic, boolean committed);

    Reader reader(String topic, boolean committed);

    /** Ends whatever transaction is open under the id, and fences its producer. */
    Writer writer(String topic, String transactionalId);

    /** Returns the settings that are in force, with the brokers' defaults. */
    Map<String, String> settings(String topic);

    Map<String, String> settingsOnTopic(String topic);

    /** Sets some settings and removes others, all at once. */
    void configure(String topic, Map<String, String> set, Set<String> removed);

    /** Returns every group that reads the topics or has offsets there, and fails unless it can see them all. */
    Map<String, World.Group> allReaders();

    /** As {@link World#isEmpty}. */
    boolean isEmpty(PartitionId partition, long from, long to);

    boolean allInSync(String topic);

    /** Deletes the records before the offsets. */
    void trim(String topic, Map<Integer, Long> offsets);

    /** Returns how many keys there is memory for. */
    long mostKeys();
}
