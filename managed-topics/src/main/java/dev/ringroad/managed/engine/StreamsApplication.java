package dev.ringroad.managed.engine;

import static java.util.stream.Collectors.toCollection;

import dev.ringroad.cluster.RouterTopics;
import dev.ringroad.managed.protocol.World;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * A Kafka Streams application that reads some managed topics, as far as Kafka shows it.
 *
 * <p>Streams gives a changelog one partition for each task, and a repartition topic as many as the topics before it, unless the code
 * says otherwise. So an internal topic with another count than the input's depends on it only beside a wider input.
 *
 * @param width the partitions that its managed inputs have, whether they are in use or not
 * @param internalTopics all of them, with their partition counts
 * @param otherInputs likewise the topics outside the plan that it reads
 */
record StreamsApplication(
        String id,
        World.Group group,
        int width,
        SortedMap<String, Integer> internalTopics,
        SortedMap<String, Integer> otherInputs) {
    private static final String CHANGELOG = "-changelog";
    private static final String REPARTITION = "-repartition";
    private static final Pattern INTERNAL_TOPIC =
            Pattern.compile(".+-(changelog|repartition)|.*-(?i:subscription-(registration|response))-(.*-)?topic");

    /** Only {@code repartition()} can fix a count, and it never gives these names. */
    private static final Pattern IMPLICIT_REPARTITION = Pattern.compile(
            ".*-((KSTREAM|KTABLE|COGROUPKSTREAM)-(?!REPARTITION-)[A-Z-]+-\\d{10}|left|right)-repartition");

    /** Finds the groups of a survey that run Streams, or have topics that are named as if they did. The router is not one. */
    static List<StreamsApplication> among(GroupSurvey survey, ClusterFacts facts, Set<String> topics) {
        Set<String> allTopics = survey.reading().isEmpty() ? Set.of() : facts.allTopicNames();
        Map<String, Set<String>> internal = new HashMap<>();
        Map<String, Boolean> runsStreams = new HashMap<>();
        allTopics.stream()
                .filter(INTERNAL_TOPIC.asMatchPredicate())
                .forEach(topic -> survey.all().stream()
                        .filter(group -> topic.startsWith(group + "-"))
                        // A group "a-b" must not take the store "b-c" from an application "a".
                        .max(Comparator.<String, Boolean>comparing(
                                        group -> runsStreams.computeIfAbsent(group, facts::runsStreams))
                                .thenComparingInt(String::length))
                        .filter(group -> !isRoutersStore(topic, group, allTopics))
                        .ifPresent(group -> internal.computeIfAbsent(group, unused -> new HashSet<>())
                                .add(topic)));
        return survey.reading().entrySet().stream()
                .filter(group ->
                        group.getValue().client() == World.Client.STREAMS || internal.containsKey(group.getKey()))
                .map(group -> of(
                        group.getKey(),
                        group.getValue(),
                        internal.getOrDefault(group.getKey(), Set.of()),
                        facts,
                        topics))
                .toList();
    }

    /** Returns it as it was while its input had another partition count. */
    StreamsApplication withWidth(int partitions) {
        return new StreamsApplication(id, group, partitions, internalTopics, otherInputs);
    }

    /** Returns the internal topics that have as many partitions as the input, and are not declared to have them by chance. */
    SortedSet<String> dependentTopics(StateChoice choice) {
        return asWideAsInput().filter(topic -> !isFixed(topic, choice)).collect(toCollection(TreeSet::new));
    }

    List<String> dependentChangelogs(StateChoice choice) {
        return dependentTopics(choice).stream()
                .filter(topic -> topic.endsWith(CHANGELOG))
                .toList();
    }

    List<String> dependentRepartitions(StateChoice choice) {
        return dependentTopics(choice).stream()
                .filter(topic -> topic.endsWith(REPARTITION))
                .toList();
    }

    Optional<String> foreignKeyTopic(StateChoice choice) {
        return dependentTopics(choice).stream()
                .filter(topic -> !topic.endsWith(CHANGELOG) && !topic.endsWith(REPARTITION))
                .findFirst();
    }

    /**
     * Returns the topics that would kill the application if they were grown wrongly. Once one is fixed, any other may lie behind it.
     *
     * @param hasPlan is true of a repartition topic that an earlier change has found to follow the input
     */
    List<String> ofUnknownWidth(StateChoice choice, Predicate<String> hasPlan) {
        boolean someAreFixed = asWideAsInput().anyMatch(topic -> isFixed(topic, choice));
        return dependentTopics(choice).stream()
                .filter(topic -> !choice.declares(topic, Declaration.Fact.INPUT_WIDTH)
                        && !choice.declares(id, Declaration.Fact.INPUT_WIDTH))
                .filter(topic -> someAreFixed || (mayBeExplicit(topic) && !hasPlan.test(topic)))
                .toList();
    }

    /** Finds another input that may share a store with the managed ones. */
    Optional<String> entangledInput(StateChoice choice) {
        return otherInputs.entrySet().stream()
                .filter(input -> !choice.declares(input.getKey(), Declaration.Fact.INDEPENDENT))
                .filter(input -> input.getValue() == width
                        ? !dependentTopics(choice).isEmpty()
                        : input.getValue() > width && internalTopics.containsValue(input.getValue()))
                .map(Map.Entry::getKey)
                .findFirst();
    }

    /** Returns whether it has the changelog that Streams makes for an unnamed table of a topic, unless that topic itself is it. */
    boolean hasOwnChangelogFor(String input) {
        return internalTopics.keySet().stream().anyMatch(topic -> topic.startsWith(id + "-" + input + "-STATE-STORE-"));
    }

    private static StreamsApplication of(
            String id, World.Group group, Set<String> internal, ClusterFacts facts, Set<String> topics) {
        ClusterFacts.GroupTopics seen = facts.topicsOfGroup(id, topics);
        SortedMap<String, Integer> own = counts(facts, internal);
        SortedMap<String, Integer> others = counts(facts, seen.read());
        int width = counts(facts, topics).entrySet().stream()
                .filter(topic -> group.reads(topic.getKey()))
                .mapToInt(Map.Entry::getValue)
                .max()
                .orElse(0);
        others.keySet()
                .removeIf(topic -> topics.contains(topic)
                        || internal.contains(topic)
                        || seen.unconnected().contains(topic));
        own.keySet().removeAll(seen.unconnected());
        return new StreamsApplication(id, group, width, own, others);
    }

    private static SortedMap<String, Integer> counts(ClusterFacts facts, Set<String> topics) {
        SortedMap<String, Integer> counts = new TreeMap<>();
        facts.visibleTopics(topics).forEach((name, topic) -> counts.put(name, topic.partitions()));
        return counts;
    }

    /** A router's store is not partitioned by key, so it has nothing to move. */
    private static boolean isRoutersStore(String topic, String group, Set<String> allTopics) {
        return topic.equals(RouterTopics.heldChangelog(group)) && allTopics.contains(RouterTopics.ring(group));
    }

    private Stream<String> asWideAsInput() {
        return internalTopics.entrySet().stream()
                .filter(topic -> topic.getValue() == width)
                .map(Map.Entry::getKey);
    }

    boolean isFixed(String topic, StateChoice choice) {
        return choice.declares(topic, Declaration.Fact.FIXED_WIDTH)
                || (choice.declares(id, Declaration.Fact.FIXED_WIDTH)
                        && !choice.declares(topic, Declaration.Fact.INPUT_WIDTH));
    }

    /** An aggregation names its repartition topic after its store. */
    private boolean mayBeExplicit(String topic) {
        return topic.endsWith(REPARTITION)
                && !IMPLICIT_REPARTITION.matcher(topic).matches()
                && !internalTopics.containsKey(topic.substring(0, topic.length() - REPARTITION.length()) + CHANGELOG);
    }
}
