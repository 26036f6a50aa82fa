package dev.ringroad.cluster;

import static java.util.stream.Collectors.toMap;
import static java.util.stream.Collectors.toSet;

import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.kafka.clients.admin.DescribeProducersOptions;
import org.apache.kafka.clients.admin.DescribeProducersResult;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.TopicPartitionInfo;
import org.apache.kafka.common.errors.RetriableException;
import org.jspecify.annotations.Nullable;

/** Asks each replica of some partitions for itself, where other calls ask only leaders. Thread-safe. */
public final class Replicas {
    private static final int PATIENCE_MS = 2_000;

    /**
     * What a partition's replicas say.
     *
     * @param open the first offsets of the transactions that its leader takes to be open, or null if no leader answered
     * @param epoch the leader's, or -1 unless all partitions have a leader and all of their replicas in sync answered
     */
    public record State(int replicas, int inSync, @Nullable Set<Long> open, int epoch) {}

    private final Cluster cluster;

    Replicas(Cluster cluster) {
        this.cluster = cluster;
    }

    public Map<TopicPartition, State> of(Collection<String> topics) {
        Map<TopicPartition, TopicPartitionInfo> partitions = new HashMap<>();
        cluster.await(cluster.admin().describeTopics(topics).allTopicNames(), "describe " + String.join(", ", topics))
                .forEach((name, topic) -> topic.partitions()
                        .forEach(info -> partitions.put(new TopicPartition(name, info.partition()), info)));
        Map<TopicPartition, Map<Integer, Set<Long>>> open = openTransactions(partitions);
        boolean calm = partitions.entrySet().stream()
                .allMatch(partition -> leader(partition.getValue()) >= 0
                        && open.getOrDefault(partition.getKey(), Map.of()).size()
                                == partition.getValue().isr().size());
        Map<TopicPartition, Integer> epochs = calm ? epochs(partitions.keySet()) : Map.of();
        Map<TopicPartition, State> states = new HashMap<>();
        partitions.forEach((partition, info) -> states.put(
                partition,
                new State(
                        info.replicas().size(),
                        info.isr().size(),
                        open.getOrDefault(partition, Map.of()).get(leader(info)),
                        epochs.getOrDefault(partition, -1))));
        return states;
    }

    private Map<TopicPartition, Map<Integer, Set<Long>>> openTransactions(
            Map<TopicPartition, TopicPartitionInfo> partitions) {
        Map<Integer, List<TopicPartition>> byBroker = new HashMap<>();
        partitions.forEach((partition, info) -> info.isr()
                .forEach(node -> byBroker.computeIfAbsent(node.id(), unused -> new ArrayList<>())
                        .add(partition)));
        Map<Integer, DescribeProducersResult> answers = new HashMap<>();
        byBroker.forEach((broker, held) -> answers.put(
                broker,
                cluster.admin()
                        .describeProducers(
                                held,
                                new DescribeProducersOptions().brokerId(broker).timeoutMs(PATIENCE_MS))));

        Map<TopicPartition, Map<Integer, Set<Long>>> open = new HashMap<>();
        answers.forEach((broker, answer) -> cluster.awaitUnless(
                        RetriableException.class, answer.all(), "ask broker " + broker + " for its producers")
                .orElse(Map.of())
                .forEach((partition, state) -> open.computeIfAbsent(partition, unused -> new HashMap<>())
                        .put(
                                broker,
                                state.activeProducers().stream()
                                        .flatMapToLong(producer -> producer.currentTransactionStartOffset().stream())
                                        .boxed()
                                        .collect(toSet()))));
        return open;
    }

    private Map<TopicPartition, Integer> epochs(Set<TopicPartition> partitions) {
        Map<TopicPartition, OffsetSpec> request =
                partitions.stream().collect(toMap(partition -> partition, partition -> OffsetSpec.latest()));
        Map<TopicPartition, Integer> epochs = new HashMap<>();
        cluster.await(cluster.admin().listOffsets(request).all(), "read offsets")
                .forEach((partition, end) ->
                        epochs.put(partition, end.leaderEpoch().orElse(0)));
        return epochs;
    }

    private static int leader(TopicPartitionInfo partition) {
        return partition.leader() == null ? -1 : partition.leader().id();
    }
}
