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
final class ArrivalFilter {
    /** So many records must be dated within the window before those after them are believed to be. One may have a fast clock. */
    private static final int WITNESSES = 5;

    /** With fewer in a partition, much of its backdated traffic may lie before the first few. */
    private static final int ENOUGH_TO_COMPARE = 10 * WITNESSES;

    /** Producers' clocks always differ a little, so a smaller share of backdated records is not worth a word. */
    private static final double NOTABLE_SHARE = 0.01;

    private final ReadWindow window;
    private final long since;
    private final boolean countsBackdated;
    private long oldestCounted = Long.MAX_VALUE;
    private long oldestLeftOut = Long.MAX_VALUE;
    private long inWindow;
    private long counted;
    private long leftOut;

    ArrivalFilter(ReadWindow window, boolean countsBackdated) {
        Instant first = window.since();
        this.window = window;
        this.since = first == null ? Long.MIN_VALUE : first.toEpochMilli();
        this.countsBackdated = countsBackdated;
    }

    /** Takes each record of a scan in turn, and returns whether it counts. */
    boolean admits(PartitionScan scan, long offset, long timestamp) {
        if (scan.inWindow == 0 && scan.backdated == 0) {
            scan.startsAtMarker = offset > scan.start;
        }
        if (timestamp >= since) {
            inWindow++;
            scan.inWindow++;
            scan.lastInWindow = timestamp;
            return window.covers(timestamp);
        }
        scan.backdated++;
        if (countsBackdated && (scan.startsAtMarker || scan.inWindow >= WITNESSES)) {
            counted++;
            oldestCounted = Math.min(oldestCounted, Math.max(0, timestamp));
            return true;
        }
        leftOut++;
        scan.leftOut++;
        oldestLeftOut = Math.min(oldestLeftOut, Math.max(0, timestamp));
        return false;
    }

    /** Returns the best guess at when the record that was just admitted arrived. */
    long timeOf(PartitionScan scan, long timestamp) {
        return timestamp >= since ? timestamp : Math.max(timestamp, scan.lastInWindow);
    }

    /** Returns what the user should know once all is read, or throws if the partitions' counts cannot be compared. */
    List<String> review(Cluster cluster, List<PartitionScan> scans) {
        if (window.since() == null) {
            return List.of();
        }
        List<String> notes = new ArrayList<>();
        String before = "dated before " + Instant.ofEpochMilli(since);
        if (isNotable(counted)) {
            requireComparable(cluster, scans);
            notes.add(Figures.count(counted, "record") + " " + before + " arrived after that, and are counted.");
        }
        if (isNotable(leftOut)) {
            notes.add(Figures.count(leftOut, "record") + " " + before
                    + " lie after a later one, and are not counted. If their timestamps are event time, give --since "
                    + Instant.ofEpochMilli(oldestLeftOut) + ".");
        }
        List<PartitionScan> unread = scans.stream()
                .filter(scan -> scan.left() == 0 && scan.inWindow == 0 && scan.backdated == 0)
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
    private void requireComparable(Cluster cluster, List<PartitionScan> scans) {
        List<PartitionScan> unsure = scans.stream()
                .filter(scan -> !scan.startsAtMarker && scan.inWindow < ENOUGH_TO_COMPARE)
                .toList();
        if (unsure.stream().anyMatch(scan -> scan.leftOut > 0)
                || !startingAfter(cluster, unsure, OffsetSpec.forTimestamp(oldestCounted))
                        .isEmpty()) {
            throw new Failure(Figures.count(counted, "record") + " arrived lately with older timestamps, but some"
                    + " partitions have too few current timestamps to show when their records arrived, so their loads"
                    + " cannot be compared. Give --since "
                    + Instant.ofEpochMilli(Math.min(oldestCounted, oldestLeftOut))
                    + " to go by the timestamps alone");
        }
    }

    /** Returns the scans that begin after an offset, and so leave out records from there on. */
    private static List<PartitionScan> startingAfter(Cluster cluster, List<PartitionScan> scans, OffsetSpec which) {
        Map<TopicPartition, Long> offsets = cluster.offsets()
                .find(scans.stream().map(scan -> scan.partition).toList(), which, IsolationLevel.READ_COMMITTED);
        return scans.stream()
                .filter(scan -> {
                    long offset = requireNonNull(offsets.get(scan.partition));
                    return offset >= 0 && offset < scan.start;
                })
                .toList();
    }

    private boolean isNotable(long records) {
        return records > NOTABLE_SHARE * (inWindow + counted + leftOut);
    }
}
