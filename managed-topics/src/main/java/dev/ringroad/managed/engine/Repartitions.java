package dev.ringroad.managed.engine;

import static java.util.Objects.requireNonNull;

import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.managed.store.PlanTopicContents;
import dev.ringroad.mapping.Mapping;
import dev.ringroad.mapping.Rule;
import dev.ringroad.ring.ModuloHash;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * What becomes of the repartition topics that depend on a plan's topics.
 *
 * <p>One that places its keys as the input does may be joined with it, so it <em>joins the plan</em> and goes through the change like
 * the input. Any other cannot be, so its keys stay. If it must grow, it is <em>pinned</em> by a plan of its own.
 *
 * @param placements where each of those that are not in the plan yet puts its keys today
 * @param plans of those that have one of their own
 */
record Repartitions(Mapping ofInput, SortedMap<String, Mapping> placements, Map<String, TopicPlan> plans) {
    static Repartitions of(
            List<StreamsApplication> applications, StateChoice choice, TopicPlan plan, PlanTopicContents planTopic) {
        SortedMap<String, Mapping> placements = new TreeMap<>();
        Map<String, TopicPlan> plans = new HashMap<>();
        for (StreamsApplication application : applications) {
            Mapping asKafkaDoes = asKafkaDoes(application.width(), plan.mapping());
            for (String topic : application.dependentRepartitions(choice)) {
                if (!plan.topics().contains(topic)) {
                    planTopic.lastPlan(topic).ifPresent(own -> plans.put(topic, own));
                    placements.put(
                            topic,
                            planTopic.lastPlan(topic).map(TopicPlan::mapping).orElse(asKafkaDoes));
                }
            }
        }
        return new Repartitions(plan.mapping(), placements, plans);
    }

    List<String> joining() {
        return placements.keySet().stream()
                .filter(topic -> ofInput.equals(placements.get(topic)))
                .toList();
    }

    boolean stays(String topic) {
        return placements.containsKey(topic) && !ofInput.equals(placements.get(topic));
    }

    boolean hasPlan(String topic) {
        return plans.containsKey(topic) || !placements.containsKey(topic);
    }

    /** Returns whether a topic cannot join, since it belongs to another group of topics or is changing by itself. */
    boolean isTaken(String topic) {
        TopicPlan own = plans.get(topic);
        return own != null && (own.members().size() > 1 || own.change() != null || own.streamsMove() != null);
    }

    /** Returns the plan with those that join it. */
    TopicPlan joinTo(TopicPlan plan, ClusterFacts facts) {
        Map<String, ClusterFacts.TopicFacts> topics = facts.topics(Set.copyOf(joining()));
        Map<String, TopicPlan.TopicRevision> members = new HashMap<>();
        topics.forEach((name, topic) -> members.put(name, new TopicPlan.TopicRevision(revision(name), topic.id())));
        return topics.isEmpty() ? plan : plan.joinedBy(members, facts.ends(PlanInspection.partitions(topics)));
    }

    /** Returns the plan that keeps a topic's keys where they are. */
    TopicPlan pin(String topic, ClusterFacts facts) {
        ClusterFacts.TopicFacts today = facts.topic(topic);
        return TopicPlan.first(
                new TreeMap<>(Map.of(topic, new TopicPlan.TopicRevision(1, today.id()))),
                requireNonNull(placements.get(topic)),
                facts.ends(PlanInspection.partitions(Map.of(topic, today))));
    }

    /** Returns the input's own mapping if that places keys as Kafka's partitioner does, whatever its layout. */
    private static Mapping asKafkaDoes(int partitions, Mapping ofInput) {
        Rule adopted = new Rule(ofInput.rule.layout, ofInput.rule.vnodes, partitions, ModuloHash.MURMUR2, false, false);
        return new Mapping(
                adopted.equals(ofInput.rule) ? adopted : Rule.adopted(ModuloHash.MURMUR2, partitions), partitions);
    }

    private int revision(String topic) {
        TopicPlan own = plans.get(topic);
        return own == null ? 0 : requireNonNull(own.members().get(topic)).revision();
    }
}
