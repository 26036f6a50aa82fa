package dev.ringroad.managed.plan;

import dev.ringroad.mapping.Mapping;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * What a reader that starts over needs to know of a finished change. A key is in order if no receiver is read from its
 * start on before every giver has been read up to its cut.
 *
 * @param change the change's id
 * @param members its topics, with the revision at which it was judged
 * @param switchedAt epoch milliseconds
 * @param cut in each giver, the offset before which all its records of moved keys lie
 * @param starts in each receiver, the offset from which the moved keys' records lie
 * @param untouched in each other partition, an offset that it had reached by the switch
 * @param flaws what it met. If there are any, the cut is where the givers ended as it was closed.
 */
public record HistoryRecord(
        String change,
        SortedMap<String, TopicPlan.TopicRevision> members,
        long switchedAt,
        Mapping before,
        Mapping after,
        Map<PartitionId, Long> cut,
        Map<PartitionId, Long> starts,
        Map<PartitionId, Long> untouched,
        List<Flaw> flaws) {

    /** Returns the record of a change that has switched, and is about to be closed. */
    public static HistoryRecord of(TopicPlan plan, OpenChange change) {
        SortedMap<String, TopicPlan.TopicRevision> members = new TreeMap<>(plan.members());
        members.values().removeIf(TopicPlan.TopicRevision::deleted);
        Map<PartitionId, Long> cut = new HashMap<>(change.cut());
        cut.keySet().removeIf(giver -> !members.containsKey(giver.topic()));
        Map<PartitionId, Long> untouched = new HashMap<>(change.checkedTo());
        untouched
                .keySet()
                .removeIf(partition -> !members.containsKey(partition.topic())
                        || cut.containsKey(partition)
                        || change.gate().offsets().containsKey(partition));
        return new HistoryRecord(
                change.id(),
                members,
                change.switchAt(),
                change.from(),
                change.to(),
                cut,
                change.gate().offsets(),
                untouched,
                plan.flaws());
    }

    /**
     * Returns the changes that a reader may still need: from the oldest before which any partition has records. Those that
     * follow it are needed whatever their own partitions hold, since a key can pass through one without leaving a record.
     *
     * @param changes of one topic, oldest first
     */
    public static List<HistoryRecord> stillNeeded(List<HistoryRecord> changes, Map<PartitionId, Long> logStarts) {
        return changes.stream()
                .dropWhile(change -> !PartitionId.anyBelow(logStarts, change.offsets()))
                .toList();
    }

    /** Returns its offset in every partition. */
    public Map<PartitionId, Long> offsets() {
        Map<PartitionId, Long> all = new HashMap<>(cut);
        all.putAll(starts);
        all.putAll(untouched);
        return all;
    }
}
