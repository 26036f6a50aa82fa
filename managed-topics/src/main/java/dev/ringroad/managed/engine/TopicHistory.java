package dev.ringroad.managed.engine;

import static java.util.Objects.requireNonNull;

import dev.ringroad.managed.outcome.Refusal;
import dev.ringroad.managed.outcome.RefusedException;
import dev.ringroad.managed.outcome.Warning;
import dev.ringroad.managed.plan.HistoryRecord;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.managed.store.PlanTopicContents;
import java.util.ArrayList;
import java.util.List;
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
        if (!facts.topics(Set.of(topic)).values().stream()
                .map(ClusterFacts.TopicFacts::id)
                .anyMatch(id::equals)) {
            throw new RefusedException(new Refusal.TopicDeleted(topic));
        }
        List<Warning> warnings = new ArrayList<>();
        List<PartitionId> withAGap = plan.historyFrom().keySet().stream()
                .filter(partition -> partition.topic().equals(topic))
                .toList();
        if (PartitionId.anyBelow(facts.starts(withAGap), plan.historyFrom())) {
            warnings.add(new Warning.HistoryIncomplete(topic));
        }
        long unreadable = planTopic.history().unreadable(topic);
        if (unreadable > 0) {
            warnings.add(new Warning.HistoryUnreadable(topic, unreadable));
        }
        if (plan.change() != null) {
            warnings.add(new Warning.ChangeNotInHistory(topic));
        }
        return new TopicHistory(planTopic.history().of(topic, id), warnings);
    }
}
