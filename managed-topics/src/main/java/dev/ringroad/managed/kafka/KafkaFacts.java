package dev.ringroad.managed.kafka;

import static java.util.stream.Collectors.toSet;

import dev.ringroad.cluster.Cluster;
import dev.ringroad.cluster.Groups;
import dev.ringroad.cluster.Topic;
import dev.ringroad.managed.engine.ClusterFacts;
import dev.ringroad.managed.engine.GroupSurvey;
import dev.ringroad.managed.engine.RecentRecords;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.protocol.World;
import dev.ringroad.text.Failure;
import dev.ringroad.traffic.RecentTraffic;
import dev.ringroad.traffic.Source;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.atomic.LongAdder;
import org.apache.kafka.common.config.TopicConfig;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.errors.RetriableException;
import org.apache.kafka.common.errors.UnsupportedVersionException;
import org.jspecify.annotations.Nullable;

/** The {@link ClusterFacts} of a real cluster. Not thread-safe, but for {@link #traffic}. */
public final class KafkaFacts implements ClusterFacts {
    private static final int MOST_RECORDS = 200_000;
    private static final long MOST_KEY_BYTES = 32 << 20;
    private static final int FIRST_DEPTH = 100;
    private static final Duration FIRST_ROUND = Duration.ofSeconds(20);

    private final Cluster cluster;
    private final UserRecords records;

    public KafkaFacts(Cluster cluster, UserRecords records) {
        this.cluster = cluster;
        this.records = records;
    }

    @Override
    public TopicFacts topic(String name) {
        Topic topic = cluster.topics().get(name);
        return new TopicFacts(topic.id().toString(), topic.partitionCount());
    }

    @Override
    public Map<String, TopicFacts> topics(Set<String> names) {
        return facts(cluster.topics().existing(names));
    }

    @Override
    public Map<String, TopicFacts> visibleTopics(Set<String> names) {
        return facts(cluster.topics().visible(names));
    }

    @Override
    public Set<String> allTopicNames() {
        return cluster.topics().names();
    }

    @Override
    public Optional<String> cleanupPolicy(String topic) {
        return Optional.ofNullable(cluster.topics().settings(topic).get(TopicConfig.CLEANUP_POLICY_CONFIG));
    }

    @Override
    public Map<PartitionId, Long> starts(Collection<PartitionId> partitions) {
        return records.starts(partitions);
    }

    @Override
    public Map<PartitionId, Long> ends(Collection<PartitionId> partitions) {
        return records.ends(partitions, false);
    }

    /** Reads backwards in ever deeper rounds, so that the newest records of every partition are there when it stops. */
    @Override
    public RecentRecords recentRecords(List<PartitionId> partitions, Duration time) {
        Map<PartitionId, Long> starts = starts(partitions);
        Map<PartitionId, Long> to = ends(partitions);
        List<RecentRecords.Seen> seen = new ArrayList<>();
        LongAdder keyBytes = new LongAdder();
        long began = System.nanoTime();
        long offsets = 0;
        for (long depth = FIRST_DEPTH; offsets < MOST_RECORDS && keyBytes.sum() < MOST_KEY_BYTES; depth *= 4) {
            Duration left = time.minusNanos(System.nanoTime() - began);
            long step = Math.max(1, Math.min(depth, (MOST_RECORDS - offsets) / Math.max(1, partitions.size())));
            Map<PartitionId, Long> from = new HashMap<>();
            to.forEach((partition, end) ->
                    from.put(partition, Math.min(end, Math.max(starts.getOrDefault(partition, 0L), end - step))));
            if (from.equals(to) || (offsets > 0 && left.isNegative())) {
                break;
            }
            records.read(from, to, offsets == 0 ? FIRST_ROUND : left, record -> {
                if (record.key() != null) {
                    PartitionId partition = new PartitionId(record.topic(), record.partition());
                    seen.add(new RecentRecords.Seen(
                            partition, record.offset(), record.key(), record.timestamp(), record.timestamp()));
                    keyBytes.add(record.key().length);
                }
                return keyBytes.sum() < MOST_KEY_BYTES;
            });
            offsets += PartitionId.sum(to) - PartitionId.sum(from);
            to = from;
        }
        return RecentRecords.dated(seen);
    }

    @Override
    public Source traffic(Set<String> topics, @Nullable Instant since) {
        return new RecentTraffic(cluster, List.copyOf(topics), since);
    }

    @Override
    public GroupSurvey groups(Set<String> topics, Set<String> named) {
        ConsumerGroups groups = new ConsumerGroups(cluster, topics);
        GroupSurvey survey = groups.survey();
        survey.reading().putAll(groups.named(named));
        survey.reading().values().removeIf(group -> topics.stream().noneMatch(group::reads));
        return survey;
    }

    @Override
    public GroupTopics topicsOfGroup(String group, Set<String> given) {
        Set<String> read = new HashSet<>(cluster.groups()
                .answering(Set.of(group))
                .getOrDefault(group, Groups.Membership.NONE)
                .topics());
        cluster.offsets().committed(group).keySet().forEach(partition -> read.add(partition.topic()));
        return new GroupTopics(read, unconnected(cluster.groups().subtopologies(group), given));
    }

    @Override
    public boolean runsStreams(String group) {
        Set<String> read = topicsOfGroup(group, Set.of()).read();
        return new ConsumerGroups(cluster, read)
                .named(Set.of(group)).values().stream()
                        .anyMatch(found ->
                                found.client() == World.Client.STREAMS || found.client() == World.Client.ROUTER);
    }

    /** If no subtopology names any of the topics, it does not show what is connected to them. */
    private static Set<String> unconnected(List<Set<String>> subtopologies, Set<String> topics) {
        Set<String> connected = new HashSet<>();
        Deque<String> reached = new ArrayDeque<>(topics);
        while (!reached.isEmpty()) {
            String topic = reached.remove();
            subtopologies.stream()
                    .filter(part -> part.contains(topic))
                    .flatMap(Set::stream)
                    .filter(connected::add)
                    .forEach(reached::add);
        }
        return subtopologies.stream()
                .flatMap(Set::stream)
                .filter(topic -> !connected.isEmpty() && !connected.contains(topic))
                .collect(toSet());
    }

    @Override
    public boolean showsAllGroups() {
        return cluster.brokers().showAllGroups();
    }

    @Override
    public OptionalLong longestTransactionMs() {
        return cluster.brokers().setting("transaction.max.timeout.ms");
    }

    @Override
    public Optional<Duration> timeLeft(String transactionalId) {
        return cluster.transactions().timeLeft(transactionalId);
    }

    @Override
    public Optional<Denial> tryTransactions(String transactionalId) {
        return denial(() -> timeLeft(transactionalId));
    }

    @Override
    public Optional<Denial> tryGrowth(String topic, int partitions) {
        return denial(() -> cluster.topics().validateGrowth(topic, partitions));
    }

    @Override
    public Optional<Denial> trySettings(String topic, Map<String, String> settings) {
        return denial(() -> cluster.upkeep().validate(topic, settings));
    }

    @Override
    public boolean mayDeleteRecords(String topic) {
        return cluster.topics().mayDelete(topic);
    }

    @Override
    public boolean mayWrite(String topic) {
        return cluster.topics().mayWrite(topic);
    }

    @Override
    public boolean mayDescribe(String topic) {
        return cluster.topics().mayDescribe(topic);
    }

    private static Map<String, TopicFacts> facts(Map<String, Topic> topics) {
        Map<String, TopicFacts> facts = new TreeMap<>();
        topics.forEach(
                (name, topic) -> facts.put(name, new TopicFacts(topic.id().toString(), topic.partitionCount())));
        return facts;
    }

    /** A broker that does not answer in time has denied nothing. */
    private static Optional<Denial> denial(Runnable request) {
        try {
            request.run();
            return Optional.empty();
        } catch (Failure e) {
            if (Failure.causedBy(e, RetriableException.class)) {
                throw e;
            }
            return Optional.of(new Denial(
                    Failure.causedBy(e, AuthorizationException.class),
                    Failure.causedBy(e, UnsupportedVersionException.class),
                    Failure.reason(e)));
        }
    }
}
