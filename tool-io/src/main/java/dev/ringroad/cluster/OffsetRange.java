package dev.ringroad.cluster;

import org.apache.kafka.common.TopicPartition;

/** The offsets of one partition that are still to be read. A {@link RangeReader} moves its position on. */
public class OffsetRange {
    public final TopicPartition partition;
    final long end;
    long position;

    public OffsetRange(TopicPartition partition, long from, long to) {
        this.partition = partition;
        this.position = from;
        this.end = to;
    }

    /** Returns the offset before which every record was taken. */
    public long position() {
        return position;
    }

    /** Returns how many offsets are left. Markers, aborted records and compaction make the records fewer. */
    public long left() {
        return Math.max(0, end - position);
    }
}
