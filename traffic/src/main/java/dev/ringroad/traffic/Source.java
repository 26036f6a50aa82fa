package dev.ringroad.traffic;

import java.util.List;
import java.util.function.DoubleConsumer;
import org.jspecify.annotations.Nullable;

/** Records to count. A source is read once. */
public interface Source {
    /** The partition of a record whose source does not say where it lies. */
    int NO_PARTITION = -1;

    /** Takes the records. */
    interface Sink {
        /**
         * Takes one record.
         *
         * @param bytes the size of its key and value
         */
        void accept(byte @Nullable [] key, int partition, long bytes, long timestamp);
    }

    /**
     * What a source has to say after it was read.
     *
     * @param topic the topic that the records are from, if that is known
     * @param notes what a reader of the report should know about the records
     * @param damaged whether different keys may have become one on their way here
     */
    record Summary(String name, @Nullable String topic, List<String> notes, boolean damaged) {
        public Summary(String name, @Nullable String topic, List<String> notes) {
            this(name, topic, notes, false);
        }
    }

    /** Returns the partition count today. */
    int partitions();

    /** Passes on every record, and now and then the fraction that is done, if that is known. */
    Summary read(Sink sink, DoubleConsumer progress);
}
