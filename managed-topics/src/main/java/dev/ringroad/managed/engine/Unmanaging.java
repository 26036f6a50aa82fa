package dev.ringroad.managed.engine;

import dev.ringroad.managed.outcome.Decision;
import dev.ringroad.managed.outcome.Refusal;
import dev.ringroad.managed.outcome.RefusedException;
import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.managed.store.PlanTopicContents;
import dev.ringroad.mapping.Mapping;
import dev.ringroad.mapping.Rule;
import dev.ringroad.ring.Ring;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * What it takes to leave a topic to its producers' own partitioner. Nothing is changed until it is stored.
 *
 * @param plan its last, which places keys as that partitioner does
 * @param movesKeys whether any key could move, and not only one of the latest records'
 */
public record Unmanaging(TopicPlan plan, boolean changesAnything, boolean movesKeys, Decision.MovedKeys moved) {
    public static Unmanaging of(ClusterFacts facts, PlanTopicContents planTopic, String topic) {
        TopicPlan last = planTopic.lastPlan(topic).orElseGet(() -> planTopic.planOf(Set.of(topic)));
        new PlanInspection(facts, last).requireSettled(topic);
        Map<String, ClusterFacts.TopicFacts> existing = facts.topics(Set.of(topic));
        Mapping now = last.mapping();
        // Of a topic that is gone, only the plan is left to end.
        int partitions = existing.values().stream()
                .mapToInt(ClusterFacts.TopicFacts::partitions)
                .findAny()
                .orElse(now.active);
        if (partitions > Ring.MAX_PARTITIONS) {
            throw new RefusedException(new Refusal.TooManyPartitions(partitions, Ring.MAX_PARTITIONS));
        }
        Mapping modulo = new Mapping(Rule.adopted(now.rule.adoptedHash, partitions), partitions);
        Mapping sameLayout = new Mapping(
                new Rule(now.rule.layout, now.rule.vnodes, partitions, now.rule.adoptedHash, false, false), partitions);
        boolean movesKeys = !existing.isEmpty() && partitions > 1 && !now.equals(sameLayout);
        return new Unmanaging(
                TopicPlan.first(last.alone(topic).members(), modulo, Map.of()),
                planTopic.plan(topic).isPresent() || movesKeys,
                movesKeys,
                facts.recentRecords(PlanInspection.partitions(existing), RecentRecords.THOROUGH)
                        .moved(now, modulo));
    }

    /** Moved keys get no gate, since every partition would both give and receive. */
    public List<Refusal> refusals(boolean mayMoveKeys) {
        return movesKeys && !mayMoveKeys
                ? List.of(new Refusal.WouldMoveKeys(plan.members().firstKey(), moved.movedKeys(), moved.keys()))
                : List.of();
    }
}
