package dev.ringroad.managed.engine;

import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.managed.store.PlanTopicContents;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;

/**
 * What it takes to manage a topic by itself. No key moves, and nothing is changed until it is stored.
 *
 * @param others the topics that it is managed together with, which stay together
 */
public record Ungrouping(TopicPlan plan, SortedSet<String> others) {
    public static Ungrouping of(ClusterFacts facts, PlanTopicContents planTopic, String topic) {
        TopicPlan together = planTopic.planOf(Set.of(topic));
        SortedSet<String> others = new TreeSet<>(together.topics());
        others.remove(topic);
        if (!others.isEmpty()) {
            new PlanInspection(facts, together).requireSettled(topic);
        }
        return new Ungrouping(together.alone(topic), others);
    }
}
