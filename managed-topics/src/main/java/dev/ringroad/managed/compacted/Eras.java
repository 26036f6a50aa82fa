package dev.ringroad.managed.compacted;

import dev.ringroad.managed.plan.Flaw;
import dev.ringroad.managed.plan.HistoryRecord;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.state.Row;
import dev.ringroad.mapping.Mapping;
import dev.ringroad.mapping.Placer;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Puts one key's records in order across partitions, by a topic's history. Era 0 is the time before the first change that
 * counts, and era n the time after the nth.
 */
final class Eras {
    /** In place of a change: the key is still in the row's partition, and always was. */
    static final int STAYED = Integer.MAX_VALUE;

    /** In place of a change: the history does not say how the row came to lie there. */
    static final int UNEXPLAINED = -1;

    /** After these, a record in a key's old partition may be newer than one in its new partition. */
    private static final Set<Flaw.Kind> LATE =
            EnumSet.of(Flaw.Kind.LATE_RECORD, Flaw.Kind.AFTER_CUT, Flaw.Kind.PRODUCER_LATE);

    /** A change, counted from 1, and its offset in one partition. */
    private record Mark(int change, long offset) {}

    /** The changes that count: the latest, as far back as each begins where the last ended, and no record was late. */
    final List<HistoryRecord> changes;

    private final List<Placer> placers = new ArrayList<>();
    private final Map<Integer, List<Mark>> starts = new HashMap<>();
    private final Map<Integer, List<Mark>> cuts = new HashMap<>();

    Eras(String topic, List<HistoryRecord> history, Mapping now) {
        int first = history.size();
        Mapping oldest = now;
        while (first > 0 && leadsTo(history.get(first - 1), oldest)) {
            first--;
            oldest = history.get(first).before();
        }
        this.changes = history.subList(first, history.size());
        placers.add(Placer.of(oldest));
        for (HistoryRecord change : changes) {
            mark(starts, PartitionId.ofTopic(topic, change.starts()));
            mark(cuts, PartitionId.ofTopic(topic, change.cut()));
            placers.add(Placer.of(change.after()));
        }
    }

    /**
     * Returns the era in which a partition last received keys before an offset. Of two explained records of a key, the later
     * has the higher rank or, in the same partition, the higher offset: a key comes to a partition only after it has left the last.
     */
    int rank(int partition, long offset) {
        int rank = 0;
        for (Mark start : starts.getOrDefault(partition, List.of())) {
            rank = start.offset <= offset ? start.change : rank;
        }
        return rank;
    }

    /** Returns the change in which a row's key left its partition, or one of the two constants. */
    int departure(Row row) {
        int rank = rank(row.partition(), row.offset());
        if (placers.get(rank).partition(row.key()) != row.partition()) {
            return UNEXPLAINED;
        }
        for (Mark cut : cuts.getOrDefault(row.partition(), List.of())) {
            if (cut.change > rank && placers.get(cut.change).partition(row.key()) != row.partition()) {
                return row.offset() < cut.offset ? cut.change : UNEXPLAINED;
            }
        }
        return STAYED;
    }

    /** Returns the offsets at which keys began to come to a partition. */
    List<Long> starts(int partition) {
        return starts.getOrDefault(partition, List.of()).stream()
                .map(Mark::offset)
                .toList();
    }

    private void mark(Map<Integer, List<Mark>> marks, Map<Integer, Long> offsets) {
        offsets.forEach((partition, offset) ->
                marks.computeIfAbsent(partition, unused -> new ArrayList<>()).add(new Mark(placers.size(), offset)));
    }

    private static boolean leadsTo(HistoryRecord change, Mapping mapping) {
        return change.after().equals(mapping) && change.flaws().stream().noneMatch(flaw -> LATE.contains(flaw.kind()));
    }
}
