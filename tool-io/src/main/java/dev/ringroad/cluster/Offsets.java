package dev.ringroad.cluster;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toMap;

import dev.ringroad.text.Failure;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.apache.kafka.clients.admin.ListConsumerGroupOffsetsOptions;
import org.apache.kafka.clients.admin.ListConsumerGroupOffsetsResult;
import org.apache.kafka.clients.admin.ListConsumerGroupOffsetsSpec;
import org.apache.kafka.clients.admin.ListOffsetsOptions;
import org.apache.kafka.clients.admin.ListOffsetsResult;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.errors.GroupIdNotFoundException;
import org.apache.kafka.common.errors.UnknownMemberIdException;

/** Where partitions start and end, and how far groups have come in them. Lists are by partition. Thread-safe. */
public final class Offsets {
    private final Cluster cluster;

    Offsets(Cluster cluster) {
        this.cluster = cluster;
    }

    public List<Long> starts(Topic topic) {
        return of(topic, OffsetSpec.earliest(), IsolationLevel.READ_UNCOMMITTED);
    }

    public List<Long> ends(Topic topic, IsolationLevel isolation) {
        return of(topic, OffsetSpec.latest(), isolation);
    }

    /** Returns an offset for each partition, or -1 where no record is as late as a time that was asked for. */
    public Map<TopicPartition, Long> find(
            Collection<TopicPartition> partitions, OffsetSpec which, IsolationLevel isolation) {
        Map<TopicPartition, OffsetSpec> request =
                partitions.stream().collect(toMap(partition -> partition, partition -> which));
        ListOffsetsResult answer = cluster.admin().listOffsets(request, new ListOffsetsOptions(isolation));
        Map<TopicPartition, Long> offsets = new HashMap<>();
        cluster.await(answer.all(), "read offsets")
                .forEach((partition, found) -> offsets.put(partition, found.offset()));
        return offsets;
    }

    /** Returns a group's last committed offsets, whether or not newer ones are pending in a transaction. */
    public Map<TopicPartition, OffsetAndMetadata> committed(String group) {
        return requireNonNull(committedByAll(Set.of(group)).get(group));
    }

    /** As {@link #committed} for many groups. It fails if any cannot be read. */
    public Map<String, Map<TopicPartition, OffsetAndMetadata>> committedByAll(Set<String> groups) {
        return committed(groups, failure -> false);
    }

    /** As {@link #committedByAll}, leaving out the groups that this client may not describe. */
    public Map<String, Map<TopicPartition, OffsetAndMetadata>> committedByAllowed(Set<String> groups) {
        return committed(groups, failure -> Failure.causedBy(failure, AuthorizationException.class));
    }

    /** As {@link #committedByAll}, leaving out the groups that cannot be read. It fails only if none can. */
    public Map<String, Map<TopicPartition, OffsetAndMetadata>> committedByReadable(Set<String> groups) {
        AtomicInteger failures = new AtomicInteger();
        return committed(groups, failure -> failures.incrementAndGet() < groups.size());
    }

    /** Returns groups' offsets in some partitions: -1 where there is none, and nothing where a transaction has one pending. */
    public Map<String, Map<TopicPartition, Long>> stable(Map<String, Set<TopicPartition>> partitions) {
        Map<String, ListConsumerGroupOffsetsSpec> request = new HashMap<>();
        partitions.forEach((group, own) -> request.put(group, new ListConsumerGroupOffsetsSpec().topicPartitions(own)));
        ListConsumerGroupOffsetsResult answer = cluster.admin()
                .listConsumerGroupOffsets(request, new ListConsumerGroupOffsetsOptions().requireStable(true));
        Map<String, Map<TopicPartition, Long>> offsets = new HashMap<>();
        cluster.await(answer.all(), "read the offsets of groups")
                .forEach((group, own) ->
                        own.forEach((partition, offset) -> offsets.computeIfAbsent(group, unused -> new HashMap<>())
                                .put(partition, offset == null ? -1 : offset.offset())));
        return offsets;
    }

    /** Waits until no transaction has any of these offsets pending, and returns the partitions that have one. */
    public Set<TopicPartition> awaitStable(String group, Set<TopicPartition> partitions) {
        try (KafkaConsumer<byte[], byte[]> outsider = cluster.reader(Map.of(ConsumerConfig.GROUP_ID_CONFIG, group))) {
            Map<TopicPartition, OffsetAndMetadata> offsets =
                    new HashMap<>(outsider.committed(partitions, cluster.callTimeout()));
            offsets.values().removeIf(Objects::isNull);
            return offsets.keySet();
        } catch (KafkaException e) {
            throw cluster.explain("read the offsets of group " + group, e);
        }
    }

    /** Gives a group those of these offsets that it lacks, and returns false if it has members, who alone may. */
    public boolean commitIfIdle(String group, Map<TopicPartition, Long> offsets) {
        Map<TopicPartition, OffsetAndMetadata> request = new HashMap<>();
        offsets.forEach((partition, offset) -> request.put(partition, new OffsetAndMetadata(offset)));
        request.keySet().removeAll(awaitStable(group, offsets.keySet()));
        if (request.isEmpty()) {
            return true;
        }
        try {
            cluster.await(
                    cluster.admin().alterConsumerGroupOffsets(group, request).all(),
                    "set the offsets of group " + group);
            return true;
        } catch (Failure e) {
            if (Failure.causedBy(e, UnknownMemberIdException.class)) {
                return false;
            }
            throw e;
        }
    }

    /** Returns how many offsets lie between these and the end. Markers count, so a group that has caught up may show a few. */
    public long lag(Topic topic, List<Long> from) {
        List<Long> ends = ends(topic, IsolationLevel.READ_COMMITTED);
        return IntStream.range(0, ends.size())
                .mapToLong(i -> Math.max(0, ends.get(i) - from.get(i)))
                .sum();
    }

    /** Asks for all groups' offsets in one call, and leaves out each group whose failure is tolerated. */
    private Map<String, Map<TopicPartition, OffsetAndMetadata>> committed(
            Set<String> groups, Predicate<Failure> tolerated) {
        ListConsumerGroupOffsetsResult answer = cluster.admin()
                .listConsumerGroupOffsets(
                        groups.stream().collect(toMap(group -> group, group -> new ListConsumerGroupOffsetsSpec())));
        Map<String, Map<TopicPartition, OffsetAndMetadata>> byGroup = new HashMap<>();
        for (String group : groups) {
            try {
                Map<TopicPartition, OffsetAndMetadata> offsets = new HashMap<>();
                cluster.awaitUnless(
                                GroupIdNotFoundException.class,
                                answer.partitionsToOffsetAndMetadata(group),
                                "read the offsets of group " + group)
                        .ifPresent(offsets::putAll);
                offsets.values().removeIf(Objects::isNull);
                byGroup.put(group, offsets);
            } catch (Failure e) {
                if (!tolerated.test(e)) {
                    throw e;
                }
            }
        }
        return byGroup;
    }

    private List<Long> of(Topic topic, OffsetSpec which, IsolationLevel isolation) {
        Map<TopicPartition, Long> offsets = find(topic.partitions(), which, isolation);
        return topic.partitions().stream()
                .map(partition -> requireNonNull(offsets.get(partition)))
                .toList();
    }
}
