package dev.ringroad.traffic;

import static java.util.Objects.requireNonNull;

import dev.ringroad.cluster.Cluster;
import dev.ringroad.text.Failure;
import dev.ringroad.text.Figures;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.TopicPartition;

/**
 * Decides which of the records that are read count as being from a certain time on, and says what that leaves in doubt.
 *
 * <p>Kafka does not store when a record arrived, and a producer may stamp it with the time of an event long ago. Such a
 * <em>backdated</em> record shows only by lying after one whose timestamp is within the window.
 */
final class Arrivals {
    /** So many records must be dated within the window before those after them are believed to be. One may have a fast clock. */
    private static final int WITNESSES = 5;

    /** With fewer in a partition, much of its backdated traffic may lie before the first few. */
    private static final int ENOUGH_TO_COMPARE = 10 * WITNESSES;

    /** Producers' clocks always differ a little, so a smaller share of backdated records is not worth a word. */
    private static final double NOTABLE_SHARE = 0.01;

    private final Window window;
    private final long since;
    private final boolean countsBackdated;
    private long oldestCounted = Long.MAX_VALUE;
    private long oldestLeftOut = Long.MAX_VALUE;
    private long inWindow;
    private long counted;
    private long leftOut;

    Arrivals(Window window, boolean countsBackdated) {
        Instant first = window.since();
        this.window = window;
        this.since = first == null ? Long.MIN_VALUE : first.toEpochMilli();
        this.countsBackdated = countsBackdated;
    }

    /** Takes each record of a stretch in turn, and returns whether it counts. */
    boolean admits(Stretch stretch, long offset, long timestamp) {
        if (stretch.inWindow == 0 && stretch.backdated == 0) {
            stretch.startsAtMarker = offset > stretch.start;
        }
        if (timestamp >= since) {
            inWindow++;
            stretch.inWindow++;
            stretch.lastInWindow = timestamp;
            return window.covers(timestamp);
        }
        stretch.backdated++;
        if (countsBackdated && (stretch.startsAtMarker || stretch.inWindow >= WITNESSES)) {
            counted++;
            oldestCounted = Math.min(oldestCounted, Math.max(0, timestamp));
            return true;
        }
        leftOut++;
        stretch.leftOut++;
        oldestLeftOut = Math.min(oldestLeftOut, Math.max(0, timestamp));
        return false;
    }

    /** Returns the best guess at when the record that was just admitted arrived. */
    long timeOf(Stretch stretch, long timestamp) {
        return timestamp >= since ? timestamp : Math.max(timestamp, stretch.lastInWindow);
    }

    /** Returns what the user should know once all is read, or throws if the partitions' counts cannot be compared. */
    List<String> review(Cluster cluster, List<Stretch> stretches) {
        if (window.since() == null) {
            return List.of();
        }
        List<String> notes = new ArrayList<>();
        String before = "dated before " + Instant.ofEpochMilli(since);
        if (isNotable(counted)) {
            requireComparable(cluster, stretches);
            notes.add(Figures.count(counted, "record") + " " + before + " arrived after that, and are counted.");
        }
        if (isNotable(leftOut)) {
            notes.add(Figures.count(leftOut, "record") + " " + before
                    + " lie after a later one, and are not counted. If their timestamps are event time, give --since "
                    + Instant.ofEpochMilli(oldestLeftOut) + ".");
        }
        List<Stretch> unread = stretches.stream()
                .filter(stretch -> stretch.left() == 0 && stretch.inWindow == 0 && stretch.backdated == 0)
                .toList();
        int idle = startingAfter(cluster, unread, OffsetSpec.earliest()).size();
        if (idle > 0) {
            notes.add(
                    "In " + Figures.count(idle, "partition") + ", all records are " + before
                            + ", and none is counted. If their timestamps are event time and they arrived later, give an earlier --since.");
        }
        return notes;
    }

    /** Backdated records that are counted in some partitions and missed in others would look like skew. */
    private void requireComparable(Cluster cluster, List<Stretch> stretches) {
        List<Stretch> unsure = stretches.stream()
                .filter(stretch -> !stretch.startsAtMarker && stretch.inWindow < ENOUGH_TO_COMPARE)
                .toList();
        if (unsure.stream().anyMatch(stretch -> stretch.leftOut > 0)
                || !startingAfter(cluster, unsure, OffsetSpec.forTimestamp(oldestCounted))
                        .isEmpty()) {
            throw new Failure(Figures.count(counted, "record") + " arrived lately with older timestamps, but some"
                    + " partitions have too few current timestamps to show when their records arrived, so their loads"
                    + " cannot be compared. Give --since "
                    + Instant.ofEpochMilli(Math.min(oldestCounted, oldestLeftOut))
                    + " to go by the timestamps alone");
        }
    }

    /** Returns the stretches that begin after an offset, and so leave out records from there on. */
    private static List<Stretch> startingAfter(Cluster cluster, List<Stretch> stretches, OffsetSpec which) {
        Map<TopicPartition, Long> offsets = cluster.offsets()
                .find(
                        stretches.stream().map(stretch -> stretch.partition).toList(),
                        which,
                        IsolationLevel.READ_COMMITTED);
        return stretches.stream()
                .filter(stretch -> {
                    long offset = requireNonNull(offsets.get(stretch.partition));
                    return offset >= 0 && offset < stretch.start;
                })
                .toList();
    }

    private boolean isNotable(long records) {
        return records > NOTABLE_SHARE * (inWindow + counted + leftOut);
    }
}
