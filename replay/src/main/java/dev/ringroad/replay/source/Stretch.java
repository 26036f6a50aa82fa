package dev.ringroad.replay.source;

import org.apache.kafka.common.TopicPartition;

/** The part of one partition that is still to be read. */
final class Stretch {
    final TopicPartition partition;
    final long end;
    long position;

    /** How many more records it may give before the others get their turn. */
    long quota;

    Stretch(TopicPartition partition, long start, long end) {
        this.partition = partition;
        this.position = start;
        this.end = end;
    }

    /** Returns how many offsets are left. Markers, aborted records and compaction make the records fewer. */
    long left() {
        return Math.max(0, end - position);
    }
}
