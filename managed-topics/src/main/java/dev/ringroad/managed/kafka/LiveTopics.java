package dev.ringroad.managed.kafka;

import dev.ringroad.cluster.Cluster;
import dev.ringroad.cluster.Topic;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.managed.protocol.World;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/** Which of a plan's topics still exist, and how many partitions they have. Not thread-safe. */
final class LiveTopics {
    /** A broker's metadata can lag, so a topic counts as deleted only when it has been missing for this long. */
    private static final Duration DOUBT = Duration.ofSeconds(2);

    private final Cluster cluster;
    private final Set<String> names;
    private final Map<String, Topic> existing = new HashMap<>();
    private final Map<String, Long> missingSinceNanos = new HashMap<>();

    LiveTopics(Cluster cluster, Set<String> names) {
        this.cluster = cluster;
        this.names = names;
        describe();
    }

    /** Returns those that existed when they were last looked at. */
    Set<String> names() {
        return existing.keySet();
    }

    Topic get(String name) {
        Topic topic = existing.get(name);
        if (topic == null) {
            throw missing(name);
        }
        return topic;
    }

    /** Looks again, and returns the plan's topics that are gone, or have been made again. */
    Set<String> deleted(TopicPlan plan) {
        describe();
        Set<String> deleted = new TreeSet<>();
        plan.members().forEach((name, member) -> {
            Topic topic = existing.get(name);
            if (topic != null && topic.id().toString().equals(member.id())) {
                missingSinceNanos.remove(name);
                return;
            }
            long since = missingSinceNanos.computeIfAbsent(name, unused -> System.nanoTime());
            if (topic == null && System.nanoTime() - since < DOUBT.toNanos()) {
                throw missing(name);
            }
            deleted.add(name);
        });
        existing.keySet().removeAll(deleted);
        return deleted;
    }

    /** Returns those of the partitions that have been added by now. */
    List<PartitionId> added(List<PartitionId> partitions) {
        if (!partitions.stream().allMatch(this::isKnown)) {
            Set<String> before = Set.copyOf(names());
            describe();
            existing.keySet().retainAll(before);
        }
        return partitions.stream().filter(this::isKnown).toList();
    }

    private boolean isKnown(PartitionId partition) {
        return partition.index() < get(partition.topic()).partitionCount();
    }

    /** A broker that lags may show fewer partitions than another has shown. */
    private void describe() {
        Map<String, Topic> now = new HashMap<>(cluster.topics().existing(names));
        now.replaceAll((name, topic) -> {
            Topic before = existing.getOrDefault(name, topic);
            return before.id().equals(topic.id()) && before.partitionCount() > topic.partitionCount() ? before : topic;
        });
        existing.clear();
        existing.putAll(now);
    }

    private static World.Unavailable missing(String name) {
        return new World.Unavailable("Topic " + name + " seems to have been deleted");
    }
}
