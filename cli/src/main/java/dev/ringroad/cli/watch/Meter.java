package dev.ringroad.cli.watch;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toSet;

import dev.ringroad.balance.Measure;
import dev.ringroad.cluster.Cluster;
import dev.ringroad.cluster.Groups;
import dev.ringroad.cluster.Topic;
import dev.ringroad.managed.plan.OpenChange;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.plan.Step;
import dev.ringroad.managed.sizing.Policy;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.config.TopicConfig;
import org.jspecify.annotations.Nullable;

/** Measures plans by their offsets, and reads no record. Not thread-safe. */
final class Meter implements AutoCloseable {
    /** Topics, groups and sizes change slowly, and cost far more to ask for than offsets. */
    private static final long SLOW_INTERVAL_MS = 30_000;

    private final Cluster cluster;
    private @Nullable KafkaConsumer<byte[], byte[]> offsets;
    private Map<String, Topic> topics = Map.of();
    private Set<String> described = Set.of();
    private long describedAt;
    private Map<TopicPartition, Long> ends = Map.of();
    private long endsAt;

    Meter(Cluster cluster) {
        this.cluster = cluster;
    }

    void measure(Collection<WatchedPlan> plans) {
        Set<String> names = plans.stream()
                .flatMap(watched -> watched.plan().topics().stream())
                .collect(toSet());
        boolean isDue = !names.equals(described) || now() - describedAt >= SLOW_INTERVAL_MS;
        if (isDue || plans.stream().anyMatch(this::hasOutgrownItsDescription)) {
            topics = cluster.topics().visible(names);
        }
        plans.forEach(watched -> watched.measured.lacksLeader = watched.plan().topics().stream()
                .map(topics::get)
                .anyMatch(topic -> topic != null && !topic.allHaveLeaders()));
        Map<TopicPartition, Long> before = ends;
        long beforeAt = endsAt;
        ends = readEnds();
        endsAt = now();
        if (isDue) {
            countMembers(plans);
            weighRecords(plans);
            described = names;
            describedAt = now();
        }
        for (WatchedPlan watched : plans) {
            watched.measured.partitions =
                    existing(watched).mapToInt(Topic::partitionCount).max().orElse(0);
            rates(watched, before, (endsAt - beforeAt) / 1e3)
                    .ifPresentOrElse(rates -> watched.add(beforeAt, endsAt, rates), watched::forgetLoad);
            measureChange(watched);
        }
    }

    @Override
    public void close() {
        if (offsets != null) {
            offsets.close(CloseOptions.timeout(Duration.ZERO));
        }
    }

    private boolean hasOutgrownItsDescription(WatchedPlan watched) {
        OpenChange change = watched.plan().change();
        int used = change == null ? watched.plan().mapping().active : change.to().active;
        return existing(watched).anyMatch(topic -> topic.partitionCount() < used);
    }

    /** A consumer remembers the leaders, where an admin client would look them up each time. */
    private Map<TopicPartition, Long> readEnds() {
        offsets = offsets != null
                ? offsets
                : cluster.reader(Map.of(ConsumerConfig.ISOLATION_LEVEL_CONFIG, "read_uncommitted"));
        Set<TopicPartition> all = topics.values().stream()
                .filter(Topic::allHaveLeaders)
                .flatMap(topic -> topic.partitions().stream())
                .collect(toSet());
        if (!all.equals(offsets.assignment())) {
            offsets.assign(all);
        }
        try {
            return offsets.endOffsets(all, cluster.callTimeout());
        } catch (KafkaException e) {
            // One of the topics may have been deleted, or have lost a leader.
            described = Set.of();
            throw e;
        }
    }

    /** Partitions of one number add up, since one consumer gets them all. */
    private Optional<double[]> rates(WatchedPlan watched, Map<TopicPartition, Long> before, double seconds) {
        double[] rates = new double[watched.plan().mapping().active];
        for (String topic : watched.plan().inputs()) {
            for (int index = 0; index < rates.length; index++) {
                TopicPartition partition = new TopicPartition(topic, index);
                Long from = before.get(partition);
                Long to = ends.get(partition);
                if (from == null || to == null || to < from) {
                    return Optional.empty();
                }
                rates[index] += (to - from) / seconds;
            }
        }
        return Optional.of(rates);
    }

    private void measureChange(WatchedPlan watched) {
        OpenChange change = watched.plan().change();
        watched.measured.held = change == null
                ? 0
                : change.gate().offsets().entrySet().stream()
                        .mapToLong(gate ->
                                Math.max(0, ends.getOrDefault(toKafka(gate.getKey()), 0L) - gate.getValue() - 1))
                        .sum();
        Map<String, Long> awaited = new HashMap<>();
        if (change != null && change.step() == Step.SWITCHED) {
            cluster.offsets()
                    .committedByReadable(change.groups())
                    .forEach((group, committed) -> awaited.put(
                            group,
                            change.checkedTo().entrySet().stream()
                                    .filter(mark -> change.movement()
                                                    .givers()
                                                    .contains(mark.getKey().index())
                                            && committed.get(toKafka(mark.getKey())) != null)
                                    .mapToLong(mark -> Math.max(
                                            0,
                                            mark.getValue()
                                                    - requireNonNull(committed.get(toKafka(mark.getKey())))
                                                            .offset()))
                                    .sum()));
        }
        watched.measured.awaited = awaited;
    }

    /** A member that could have a partition of another topic needs none of this. */
    private void countMembers(Collection<WatchedPlan> plans) {
        Map<String, List<Groups.Membership>> readers = new HashMap<>();
        if (plans.stream()
                .anyMatch(
                        watched -> watched.policy().filter(Policy::followsLoad).isPresent())) {
            cluster.groups()
                    .existing(cluster.groups().all())
                    .values()
                    .forEach(group -> group.topics()
                            .forEach(topic -> readers.computeIfAbsent(topic, unused -> new ArrayList<>())
                                    .add(group)));
        }
        for (WatchedPlan watched : plans) {
            Set<String> inputs = watched.plan().inputs();
            watched.measured.members = inputs.stream()
                    .flatMap(topic -> readers.getOrDefault(topic, List.of()).stream())
                    .mapToInt(group -> group.members()
                            - (int) group.partitions().stream()
                                    .filter(partition -> !inputs.contains(partition.topic()))
                                    .count())
                    .max()
                    .orElse(0);
        }
    }

    private void weighRecords(Collection<WatchedPlan> plans) {
        List<WatchedPlan> byBytes = plans.stream()
                .filter(watched -> !watched.measured.lacksLeader)
                .filter(watched -> watched.policy()
                        .filter(policy -> policy.measure() == Measure.BYTES)
                        .isPresent())
                .toList();
        Map<TopicPartition, Long> sizes =
                byBytes.isEmpty() ? Map.of() : cluster.brokers().partitionSizes();
        for (WatchedPlan watched : byBytes) {
            List<TopicPartition> partitions = existing(watched)
                    .flatMap(topic -> topic.partitions().stream())
                    .toList();
            long records =
                    requireNonNull(offsets).beginningOffsets(partitions, cluster.callTimeout()).entrySet().stream()
                            .mapToLong(start -> ends.getOrDefault(start.getKey(), 0L) - start.getValue())
                            .sum();
            // Compaction leaves offsets that have no record, so such a topic would pass for a quiet one.
            watched.measured.isCompacted = existing(watched)
                    .anyMatch(topic -> cluster.topics()
                            .settings(topic.name())
                            .getOrDefault(TopicConfig.CLEANUP_POLICY_CONFIG, "")
                            .contains(TopicConfig.CLEANUP_POLICY_COMPACT));
            if (watched.measured.isCompacted) {
                watched.measured.bytesPerRecord = 0;
            } else if (records > 0) {
                watched.measured.bytesPerRecord = partitions.stream()
                                .mapToDouble(partition -> sizes.getOrDefault(partition, 0L))
                                .sum()
                        / records;
            }
        }
    }

    private Stream<Topic> existing(WatchedPlan watched) {
        return watched.plan().inputs().stream().map(topics::get).filter(Objects::nonNull);
    }

    private static TopicPartition toKafka(PartitionId partition) {
        return new TopicPartition(partition.topic(), partition.index());
    }

    private static long now() {
        return System.nanoTime() / 1_000_000;
    }
}
