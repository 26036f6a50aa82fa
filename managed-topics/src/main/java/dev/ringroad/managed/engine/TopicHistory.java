package dev.ringroad.managed.engine;

import static java.util.Objects.requireNonNull;

import dev.ringroad.managed.outcome.Refusal;
import dev.ringroad.managed.outcome.RefusedException;
import dev.ringroad.managed.outcome.Warning;
import dev.ringroad.managed.plan.HistoryRecord;
import dev.ringroad.managed.plan.OpenChange;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.managed.store.PlanTopicContents;
import dev.ringroad.mapping.Mapping;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * The finished changes of a topic, oldest first.
 *
 * @param warnings none if every change from before which the topic has records is among them
 */
public record TopicHistory(List<HistoryRecord> changes, List<Warning> warnings) {
    public static TopicHistory of(ClusterFacts facts, PlanTopicContents planTopic, String topic) {
        TopicPlan plan = planTopic.planOf(Set.of(topic));
        String id = requireNonNull(plan.members().get(topic)).id();
        Map<String, ClusterFacts.TopicFacts> existing = facts.topics(Set.of(topic));
        if (existing.values().stream().map(ClusterFacts.TopicFacts::id).noneMatch(id::equals)) {
            throw new RefusedException(new Refusal.TopicDeleted(topic));
        }
        List<HistoryRecord> changes = planTopic.history().of(topic, id);
        Map<PartitionId, Long> logStarts = facts.starts(PlanInspection.partitions(existing));
        List<Warning> warnings = new ArrayList<>();
        if (PartitionId.anyBelow(logStarts, plan.historyFrom())
                || !leadTo(plan, HistoryRecord.stillNeeded(changes, logStarts))) {
            warnings.add(new Warning.HistoryIncomplete(topic));
        }
        long unreadable = planTopic.history().unreadable(topic);
        if (unreadable > 0) {
            warnings.add(new Warning.HistoryUnreadable(topic, unreadable));
        }
        if (plan.change() != null) {
            warnings.add(new Warning.ChangeNotInHistory(topic));
        }
        return new TopicHistory(changes, warnings);
    }

    /** Returns whether each change begins where the last ended, and the last ends at the plan or is the open one. */
    private static boolean leadTo(TopicPlan plan, List<HistoryRecord> changes) {
        OpenChange open = plan.change();
        for (int i = 0; i < changes.size(); i++) {
            HistoryRecord change = changes.get(i);
            Mapping last = open == null || open.id().equals(change.change()) ? plan.mapping() : open.from();
            if (!change.after()
                    .equals(i + 1 < changes.size() ? changes.get(i + 1).before() : last)) {
                return false;
            }
        }
        return true;
    }
}
