package dev.ringroad.managed.kafka;

import static java.util.stream.Collectors.toSet;

import dev.ringroad.cluster.Cluster;
import dev.ringroad.cluster.Groups;
import dev.ringroad.cluster.RouterTopics;
import dev.ringroad.cluster.Topics;
import dev.ringroad.managed.engine.GroupSurvey;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.protocol.World;
import java.util.Base64;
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

/** The consumer groups of a cluster, as far as they concern some topics. Not thread-safe. */
final class ConsumerGroups {
    private static final int GROUPS_AT_ONCE = 500;

    private final Cluster cluster;
    private final Set<String> topics;

    private final Map<String, World.Client> streamsClients = new HashMap<>();

    ConsumerGroups(Cluster cluster, Set<String> topics) {
        this.cluster = cluster;
        this.topics = topics;
    }

    /** Returns each of the groups, whether it exists or not, and fails if one cannot be read. */
    SortedMap<String, World.Group> named(Set<String> names) {
        SortedMap<String, World.Group> groups = new TreeMap<>();
        for (List<String> batch : Batches.of(names, GROUPS_AT_ONCE)) {
            groups.putAll(describe(cluster.offsets().committedByAll(Set.copyOf(batch))));
        }
        return groups;
    }

    /** Looks at every group that this client is shown. */
    GroupSurvey survey() {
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
        return new GroupSurvey(all, reading, unreadable);
    }

    private Map<String, World.Group> describe(Map<String, Map<TopicPartition, OffsetAndMetadata>> offsets) {
        Map<String, Groups.Membership> members =
                offsets.isEmpty() ? Map.of() : cluster.groups().answering(offsets.keySet());
        Map<String, World.Group> groups = new HashMap<>();
        offsets.forEach((name, own) ->
                groups.put(name, group(name, own, members.getOrDefault(name, Groups.Membership.NONE))));
        return groups;
    }

    private World.Group group(String name, Map<TopicPartition, OffsetAndMetadata> offsets, Groups.Membership members) {
        Map<PartitionId, Long> committed = new HashMap<>();
        offsets.forEach((partition, offset) -> committed.put(UserRecords.fromKafka(partition), offset.offset()));
        committed.keySet().removeIf(part -> !topics.contains(part.topic()));
        Set<PartitionId> assigned = members.partitions().stream()
                .map(UserRecords::fromKafka)
                .filter(part -> topics.contains(part.topic()))
                .collect(toSet());
        boolean streams = !(committed.isEmpty() && assigned.isEmpty())
                && (members.streams() || offsets.values().stream().anyMatch(ConsumerGroups::isCommittedByStreams));
        World.Client client = streams
                ? streamsClients.computeIfAbsent(name, this::routerOrOtherApplication)
                : byDefaultClientId(members.clientIds());
        return new World.Group(
                committed, assigned, members.rebalancing(), members.error() != null, members.mayCommit(), client);
    }

    /** A client that was given an id of its own cannot be told. */
    private static World.Client byDefaultClientId(Set<String> clientIds) {
        if (clientIds.stream().anyMatch(id -> id.contains("github.com/segmentio/kafka-go"))) {
            return World.Client.KAFKA_GO;
        }
        return clientIds.contains("sarama") ? World.Client.SARAMA : World.Client.OTHER;
    }

    private World.Client routerOrOtherApplication(String group) {
        List<String> routersTopics = List.of(RouterTopics.ring(group), RouterTopics.heldChangelog(group));
        return routersTopics.stream().allMatch(Topics::isLegalName)
                        && cluster.topics().visible(routersTopics).size() == routersTopics.size()
                ? World.Client.ROUTER
                : World.Client.STREAMS;
    }

    /** This shows a Streams application that is stopped. Its offsets carry a version, 1 or 2, and then a time, in Base64. */
    private static boolean isCommittedByStreams(OffsetAndMetadata offset) {
        try {
            byte[] metadata = Base64.getDecoder().decode(offset.metadata());
            return metadata.length >= 1 + Long.BYTES && (metadata[0] == 1 || metadata[0] == 2);
        } catch (IllegalArgumentException notBase64) {
            return false;
        }
    }
}
