package dev.ringroad.managed.plan;

import static java.util.stream.Collectors.toMap;

import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;

/** A partition of a topic. */
public record PartitionId(String topic, int index) implements Comparable<PartitionId> {
    private static final Comparator<PartitionId> ORDER =
            Comparator.comparing(PartitionId::topic).thenComparingInt(PartitionId::index);

    /** Returns the partitions from one index up to another, of each topic. */
    public static List<PartitionId> range(Collection<String> topics, int from, int to) {
        return each(topics, IntStream.range(from, to).boxed().toList());
    }

    static List<PartitionId> each(Collection<String> topics, Collection<Integer> indexes) {
        return topics.stream()
                .flatMap(topic -> indexes.stream().map(index -> new PartitionId(topic, index)))
                .toList();
    }

    /** Returns whether any partition that is in both has a lower offset in the first. */
    public static boolean anyBelow(Map<PartitionId, Long> offsets, Map<PartitionId, Long> limits) {
        return limits.entrySet().stream()
                .anyMatch(limit -> offsets.getOrDefault(limit.getKey(), Long.MAX_VALUE) < limit.getValue());
    }

    /** Returns the offsets of one topic, by index. */
    public static Map<Integer, Long> ofTopic(String topic, Map<PartitionId, Long> offsets) {
        return offsets.entrySet().stream()
                .filter(offset -> offset.getKey().topic().equals(topic))
                .collect(toMap(offset -> offset.getKey().index(), Map.Entry::getValue));
    }

    /** Is the reverse of {@link #ofTopic}. */
    public static Map<PartitionId, Long> inTopic(String topic, Map<Integer, Long> offsets) {
        return offsets.entrySet().stream()
                .collect(toMap(offset -> new PartitionId(topic, offset.getKey()), Map.Entry::getValue));
    }

    public static long sum(Map<PartitionId, Long> offsets) {
        return offsets.values().stream().mapToLong(Long::longValue).sum();
    }

    @Override
    public int compareTo(PartitionId other) {
        return ORDER.compare(this, other);
    }

    @Override
    public String toString() {
        return topic + "-" + index;
    }

    /** Returns those of the offsets that are in some topics. */
    public static Map<PartitionId, Long> ofTopics(Map<PartitionId, Long> offsets, Set<String> topics) {
        Map<PartitionId, Long> kept = new HashMap<>(offsets);
        kept.keySet().removeIf(partition -> !topics.contains(partition.topic()));
        return kept;
    }
}
