package dev.ringroad.managed.kafka;

import static java.util.stream.Collectors.toSet;

import dev.ringroad.cluster.Cluster;
import dev.ringroad.cluster.Groups;
import dev.ringroad.managed.protocol.Part;
import dev.ringroad.managed.protocol.World;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;

/** The consumer groups of a cluster, as far as they concern some topics. */
public final class ConsumerGroups {
    private static final int GROUPS_AT_ONCE = 500;

    /**
     * What a look at all groups found.
     *
     * @param reading those that are assigned a partition of the topics, or have an offset there
     * @param unreadable those whose offsets this client cannot read
     */
    public record Survey(Set<String> all, SortedMap<String, World.Group> reading, SortedSet<String> unreadable) {}

    private final Cluster cluster;
    private final Set<String> topics;

    public ConsumerGroups(Cluster cluster, Set<String> topics) {
        this.cluster = cluster;
        this.topics = topics;
    }

    /** Returns each of the groups, whether it exists or not, and fails if one cannot be read. */
    public SortedMap<String, World.Group> named(Set<String> names) {
        SortedMap<String, World.Group> groups = new TreeMap<>();
        for (List<String> batch : Batches.of(names, GROUPS_AT_ONCE)) {
            groups.putAll(describe(cluster.offsets().committedByAll(Set.copyOf(batch))));
        }
        return groups;
    }

    /** Looks at every group that this client is shown. */
    public Survey survey() {
        Set<String> all = cluster.groups().all();
        SortedMap<String, World.Group> reading = new TreeMap<>();
        SortedSet<String> unreadable = new TreeSet<>(all);
        for (List<String> batch : Batches.of(all, GROUPS_AT_ONCE)) {
            describe(cluster.offsets().committedByAllowed(Set.copyOf(batch))).forEach((name, group) -> {
                unreadable.remove(name);
                if (topics.stream().anyMatch(group::reads)) {
                    reading.put(name, group);
                }
            });
        }
        return new Survey(all, reading, unreadable);
    }

    private Map<String, World.Group> describe(Map<String, Map<TopicPartition, OffsetAndMetadata>> offsets) {
        Map<String, Groups.Group> members =
                offsets.isEmpty() ? Map.of() : cluster.groups().answering(offsets.keySet());
        Map<String, World.Group> groups = new HashMap<>();
        offsets.forEach((name, own) -> groups.put(name, group(own, members.getOrDefault(name, Groups.Group.NONE))));
        return groups;
    }

    private World.Group group(Map<TopicPartition, OffsetAndMetadata> offsets, Groups.Group members) {
        Map<Part, Long> committed = new HashMap<>();
        offsets.forEach((partition, offset) -> committed.put(Records.ours(partition), offset.offset()));
        committed.keySet().removeIf(part -> !topics.contains(part.topic()));
        Set<Part> assigned = members.partitions().stream()
                .map(Records::ours)
                .filter(part -> topics.contains(part.topic()))
                .collect(toSet());
        return new World.Group(committed, assigned, members.rebalancing(), members.mayCommit());
    }
}
