package dev.ringroad.managed.kafka;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toSet;

import dev.ringroad.cluster.Cluster;
import dev.ringroad.cluster.Topic;
import dev.ringroad.managed.plan.PartitionId;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Future;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.apache.kafka.common.config.TopicConfig;
import org.jspecify.annotations.Nullable;

/** Shuts and opens gates, and gives groups offsets at them. Not thread-safe. */
final class Gates implements AutoCloseable {
    private static final long OFFSETS_TIMEOUT_MS = 20_000;

    private final Writers writers;
    private final Cluster cluster;
    private final long timeoutMs;

    /** Kept between calls, so that no time goes into starting a producer while members are asking for their offsets. */
    private @Nullable GroupOffsetWriter offsetWriter;

    private String offsetWritersGate = "";

    Gates(Writers writers, long timeoutMs) {
        this.writers = writers;
        this.cluster = writers.cluster();
        this.timeoutMs = timeoutMs;
    }

    /** Members race the command from the moment that the partitions exist, so adding them is the last but one thing. */
    Map<PartitionId, Long> shut(
            String id,
            int partitions,
            List<PartitionId> receivers,
            Set<String> grownAlong,
            BooleanSupplier stillDriving) {
        Set<String> topics = receivers.stream().map(PartitionId::topic).collect(toSet());
        Set<String> compacted = topics.stream()
                .filter(topic -> cluster.topics()
                        .settings(topic)
                        .getOrDefault(TopicConfig.CLEANUP_POLICY_CONFIG, "compact")
                        .contains("compact"))
                .collect(toSet());
        Producer<byte[], byte[]> producer = started(id, timeoutMs);
        try {
            if (offsetWriterFor(id, stillDriving).isEmpty()) {
                return Map.of();
            }
            // A Streams application stops for good if it sees its input grown, and not its internal topics.
            cluster.topics()
                    .grow(
                            cluster
                                    .topics()
                                    .existing(Stream.concat(topics.stream(), grownAlong.stream())
                                            .toList())
                                    .values()
                                    .stream()
                                    .filter(topic -> topic.partitionCount() < partitions)
                                    .map(Topic::name)
                                    .collect(toSet()),
                            partitions);
            producer.beginTransaction();
            return writeRecords(producer, id, receivers, compacted);
        } finally {
            // Any longer, and it would abort the transaction.
            producer.close(Duration.ZERO);
        }
    }

    void open(String id) {
        cluster.transactions().fence(offsetsId(id));
        cluster.transactions().fence(id);
    }

    void giveOffsets(String gateId, Map<String, Map<PartitionId, Long>> offsets, BooleanSupplier stillDriving) {
        try {
            offsetWriterFor(gateId, stillDriving).ifPresent(ready -> ready.give(offsets));
        } catch (RuntimeException e) {
            close();
            throw e;
        }
    }

    @Override
    public void close() {
        offsetWritersGate = "";
        if (offsetWriter != null) {
            offsetWriter.close();
            offsetWriter = null;
        }
    }

    /** The record has a key only where Kafka demands one, since a reader that sees it is least troubled by nothing at all. */
    private Map<PartitionId, Long> writeRecords(
            Producer<byte[], byte[]> producer, String id, List<PartitionId> receivers, Set<String> compacted) {
        Map<PartitionId, Future<RecordMetadata>> sends = new HashMap<>();
        for (PartitionId partition : receivers) {
            byte[] key = compacted.contains(partition.topic()) ? UserRecords.GATE_HEADER.getBytes(UTF_8) : null;
            ProducerRecord<byte[], byte[]> record =
                    new ProducerRecord<>(partition.topic(), partition.index(), key, null);
            record.headers().add(UserRecords.GATE_HEADER, id.getBytes(UTF_8));
            Future<RecordMetadata> sent = producer.send(record);
            sends.put(partition, sent);
            // Each further send would wait for a whole time-out.
            if (sent.isDone()) {
                cluster.await(sent, "shut the gate in " + partition);
            }
        }
        Map<PartitionId, Long> offsets = new HashMap<>();
        sends.forEach((partition, sent) -> offsets.put(
                partition, cluster.await(sent, "shut the gate in " + partition).offset()));
        return offsets;
    }

    /** Once its producer has started, {@link #open} fences it. So a command that is still driving then may use it. */
    private Optional<GroupOffsetWriter> offsetWriterFor(String gateId, BooleanSupplier stillDriving) {
        if (!offsetWritersGate.equals(gateId)) {
            close();
            offsetWriter =
                    new GroupOffsetWriter(cluster, started(offsetsId(gateId), Math.min(OFFSETS_TIMEOUT_MS, timeoutMs)));
            if (!stillDriving.getAsBoolean()) {
                return Optional.empty();
            }
            offsetWritersGate = gateId;
        }
        return Optional.ofNullable(offsetWriter);
    }

    private Producer<byte[], byte[]> started(String id, long transactionTimeoutMs) {
        Producer<byte[], byte[]> producer = writers.transactional(id, transactionTimeoutMs);
        try {
            producer.initTransactions();
            return producer;
        } catch (RuntimeException e) {
            producer.close(Duration.ZERO);
            throw e;
        }
    }

    private static String offsetsId(String gateId) {
        return gateId + "-offsets";
    }
}
