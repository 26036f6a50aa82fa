package dev.ringroad.managed.kafka;

import static java.util.stream.Collectors.toMap;

import dev.ringroad.cluster.Cluster;
import dev.ringroad.managed.plan.PartitionId;
import java.time.Duration;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.kafka.clients.consumer.ConsumerGroupMetadata;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.common.TopicPartition;

/**
 * Sets the offsets of consumer groups from outside, and never takes one back. It uses transactions, since only those can
 * do so for a group that has members, and since whoever opens the gate can fence them. Not thread-safe.
 */
final class GroupOffsetWriter implements AutoCloseable {
    /** Members wait for offsets that are pending, so each transaction is kept short. */
    private static final int GROUPS_AT_ONCE = 100;

    private static final Duration LONGEST_SENDING = Duration.ofSeconds(2);

    private final Cluster cluster;
    private final Producer<byte[], byte[]> producer;

    /** Takes over a producer whose transactions are initialized. */
    GroupOffsetWriter(Cluster cluster, Producer<byte[], byte[]> producer) {
        this.cluster = cluster;
        this.producer = producer;
    }

    void give(Map<String, Map<PartitionId, Long>> offsets) {
        for (List<String> groups : Batches.of(offsets.keySet(), GROUPS_AT_ONCE)) {
            Map<String, Map<TopicPartition, OffsetAndMetadata>> batch = new LinkedHashMap<>();
            for (String group : groups) {
                Map<TopicPartition, OffsetAndMetadata> own = new HashMap<>();
                offsets.getOrDefault(group, Map.of())
                        .forEach((part, offset) -> own.put(UserRecords.toKafka(part), new OffsetAndMetadata(offset)));
                batch.put(group, own);
            }
            leaveOutReached(batch);
            while (!batch.isEmpty()) {
                commitSome(batch);
            }
        }
    }

    @Override
    public void close() {
        producer.close(Duration.ofSeconds(2));
    }

    private void leaveOutReached(Map<String, Map<TopicPartition, OffsetAndMetadata>> batch) {
        Map<String, Set<TopicPartition>> asked = batch.entrySet().stream()
                .collect(toMap(Map.Entry::getKey, group -> group.getValue().keySet()));
        Map<String, Map<TopicPartition, Long>> stable = cluster.offsets().stable(asked);
        batch.forEach((group, wanted) -> wanted.entrySet().removeIf(offset -> {
            Long own = stable.getOrDefault(group, Map.of()).get(offset.getKey());
            return own == null || own >= offset.getValue().offset();
        }));
        batch.values().removeIf(Map::isEmpty);
    }

    /**
     * A member's commit that follows ours wins by itself. One that came just before ours would be undone, so this looks
     * again before it commits. If it finds such an offset, it aborts. What is done or needless leaves the batch.
     */
    // Kafka's other way to name a group is a whole consumer for each, which takes a hundred times as long.
    @SuppressWarnings("removal")
    private void commitSome(Map<String, Map<TopicPartition, OffsetAndMetadata>> batch) {
        producer.beginTransaction();
        long start = System.nanoTime();
        Map<String, Map<TopicPartition, OffsetAndMetadata>> sent = new HashMap<>();
        for (Map.Entry<String, Map<TopicPartition, OffsetAndMetadata>> group : batch.entrySet()) {
            producer.sendOffsetsToTransaction(group.getValue(), new ConsumerGroupMetadata(group.getKey()));
            sent.put(group.getKey(), group.getValue());
            if (System.nanoTime() - start > LONGEST_SENDING.toNanos()) {
                break;
            }
        }
        Map<String, Map<TopicPartition, OffsetAndMetadata>> committed =
                cluster.offsets().committedByAll(sent.keySet());
        boolean overtaken = false;
        for (Map.Entry<String, Map<TopicPartition, OffsetAndMetadata>> group : sent.entrySet()) {
            overtaken |= group.getValue().entrySet().removeIf(offset -> {
                OffsetAndMetadata own =
                        committed.getOrDefault(group.getKey(), Map.of()).get(offset.getKey());
                return own != null && own.offset() > offset.getValue().offset();
            });
        }
        if (overtaken) {
            producer.abortTransaction();
            batch.values().removeIf(Map::isEmpty);
        } else {
            producer.commitTransaction();
            batch.keySet().removeAll(sent.keySet());
        }
    }
}
