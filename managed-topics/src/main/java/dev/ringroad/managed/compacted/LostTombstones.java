package dev.ringroad.managed.compacted;

import dev.ringroad.managed.plan.HistoryRecord;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.state.Row;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * Judges whether a moved key may have been deleted in its new partition, with no trace left. Its old value would then pass for
 * its latest, and a copy would bring it back. Not thread-safe.
 */
final class LostTombstones {
    /** A gate's record and its marker are not read. */
    private static final int OFFSETS_OF_A_GATE = 2;

    private final Eras eras;
    private final Map<Integer, Long> floors;

    /** The last change whose receivers may have lost a record, or 0. */
    private int lastInDoubt;

    /** For each partition that has received keys, the offset from which it did, and the rows that were read since. */
    private final long[] receivedFrom;

    private final long[] rows;

    /** The last argument is the epoch milliseconds before which a tombstone may have been written, and have expired. */
    LostTombstones(
            String topic, Eras eras, Map<Integer, Long> logStarts, Map<Integer, Long> floors, long expiredBefore) {
        this.eras = eras;
        this.floors = floors;
        for (int i = 0; i < eras.changes.size(); i++) {
            HistoryRecord change = eras.changes.get(i);
            boolean trimmed = PartitionId.ofTopic(topic, change.starts()).entrySet().stream()
                    .anyMatch(start -> logStarts.getOrDefault(start.getKey(), 0L) > start.getValue());
            lastInDoubt = trimmed || change.switchedAt() < expiredBefore ? i + 1 : lastInDoubt;
        }
        this.rows = new long[floors.size()];
        this.receivedFrom = IntStream.range(0, floors.size())
                .mapToLong(
                        partition -> eras.starts(partition).stream().findFirst().orElse(Long.MAX_VALUE))
                .toArray();
    }

    /** Takes each row below the floors once, and returns whether its key has been where a tombstone can have vanished. */
    boolean mayBeDeleted(Row row, int departure) {
        if (row.offset() >= receivedFrom[row.partition()]) {
            rows[row.partition()]++;
        }
        return row.value() != null && departure <= lastInDoubt;
    }

    /** Returns whether every offset that the receivers have had is accounted for, so that nothing has vanished after all. */
    boolean areRuledOut() {
        return floors.entrySet().stream().allMatch(floor -> {
            List<Long> gates = eras.starts(floor.getKey());
            return gates.isEmpty()
                    || rows[floor.getKey()] + (long) OFFSETS_OF_A_GATE * gates.size()
                            == floor.getValue() - gates.get(0);
        });
    }
}
