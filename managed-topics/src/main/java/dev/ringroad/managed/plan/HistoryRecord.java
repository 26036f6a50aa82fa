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
 * @param flaws what it met. If there are any, the cut is where the givers ended as it was closed.
 */
public record HistoryRecord(
        String change,
        SortedMap<String, TopicPlan.Member> members,
        long switchedAt,
        Mapping before,
        Mapping after,
        Map<PartitionId, Long> cut,
        Map<PartitionId, Long> starts,
        List<Flaw> flaws) {

    /** Returns the record of a change that has switched, and is about to be closed. */
    public static HistoryRecord of(TopicPlan plan, OpenChange change) {
        SortedMap<String, TopicPlan.Member> members = new TreeMap<>(plan.members());
        members.values().removeIf(TopicPlan.Member::deleted);
        Map<PartitionId, Long> cut = new HashMap<>(change.cut());
        cut.keySet().removeIf(giver -> !members.containsKey(giver.topic()));
        return new HistoryRecord(
                change.id(),
                members,
                change.switchAt(),
                change.from(),
                change.to(),
                cut,
                change.gate().offsets(),
                plan.flaws());
    }

    /** Returns whether a giver or a receiver still has records from before it, given where their logs start. */
    public boolean isNeeded(Map<PartitionId, Long> logStarts) {
        return PartitionId.anyBelow(logStarts, cut) || PartitionId.anyBelow(logStarts, starts);
    }
}
