package dev.ringroad.traffic;

import dev.ringroad.cluster.OffsetRange;
import org.apache.kafka.common.TopicPartition;

/** The part of one partition that is to be read, and what its timestamps have shown so far. */
final class PartitionScan extends OffsetRange {
    final long start;

    /** How many more records it may give before the others get their turn. */
    long recordsAllowed;

    /** The records dated within the window or later, those dated before it, and how many of the latter did not count. */
    long inWindow;

    long backdated;
    long leftOut;
    long lastInWindow;

    /** Whether its first offset holds no record. That is a transaction's marker, which has a broker's own timestamp. */
    boolean startsAtMarker;

    PartitionScan(TopicPartition partition, long start, long end) {
        super(partition, start, end);
        this.start = start;
    }
}
