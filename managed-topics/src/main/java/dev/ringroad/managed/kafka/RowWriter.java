package dev.ringroad.managed.kafka;

import dev.ringroad.cluster.Cluster;
import dev.ringroad.managed.compacted.StateWorld;
import dev.ringroad.managed.state.Row;
import java.time.Duration;
import java.util.ArrayList;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Future;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerConfig;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.apache.kafka.common.config.TopicConfig;
import org.apache.kafka.common.utils.Utils;

/** Writes rows to some topics, as a {@link StateWorld.Writer} does. Not thread-safe. */
final class RowWriter implements AutoCloseable {
    /** If the command is killed, its last transaction holds up readers of committed records for this long. */
    private static final long TRANSACTION_TIMEOUT_MS = 30_000;

    private static final int LARGEST_BATCH = 256 << 10;
    private static final int KAFKAS_BUFFER = 32 << 20;

    private final Cluster cluster;

    private final Producer<byte[], byte[]> producer;

    RowWriter(Writers writers, Set<String> topics, String transactionalId) {
        this.cluster = writers.cluster();

        IntSummaryStatistics limits = topics.stream()
                .mapToInt(topic -> Integer.parseInt(
                        cluster.topics().settings(topic).getOrDefault(TopicConfig.MAX_MESSAGE_BYTES_CONFIG, "1048588")))
                .summaryStatistics();
        int largest = limits.getMax();
        this.producer = writers.transactional(
                transactionalId,
                TRANSACTION_TIMEOUT_MS,
                Map.of(
                        ProducerConfig.BATCH_SIZE_CONFIG,
                        Math.min(LARGEST_BATCH, limits.getMin() / 2),
                        ProducerConfig.LINGER_MS_CONFIG,
                        50,
                        ProducerConfig.MAX_REQUEST_SIZE_CONFIG,
                        Math.max(largest, KAFKAS_BUFFER / 2),
                        ProducerConfig.BUFFER_MEMORY_CONFIG,
                        (long) Math.max(largest, KAFKAS_BUFFER),
                        ProducerConfig.COMPRESSION_TYPE_CONFIG,
                        writers.settings().getOrDefault(ProducerConfig.COMPRESSION_TYPE_CONFIG, "none")));
        try {
            producer.initTransactions();
        } catch (RuntimeException e) {
            producer.close(Duration.ZERO);
            throw e;
        }
    }

    List<Long> write(String topic, List<Row> rows) {
        return KafkaCalls.call(cluster, () -> {
            producer.beginTransaction();
            List<Future<RecordMetadata>> sends = new ArrayList<>(rows.size());
            for (Row row : rows) {
                Future<RecordMetadata> sent = producer.send(record(topic, row));
                sends.add(sent);
                // Each further send could wait for a whole time-out.
                if (sent.isDone()) {
                    offsetOf(sent);
                }
            }
            producer.flush();
            return sends.stream().map(this::offsetOf).toList();
        });
    }

    void commit() {
        KafkaCalls.run(cluster, producer::commitTransaction);
    }

    void abort() {
        KafkaCalls.run(cluster, producer::abortTransaction);
    }

    /** Given a moment, it aborts an open transaction. */
    @Override
    public void close() {
        producer.close(Duration.ofSeconds(2));
    }

    private long offsetOf(Future<RecordMetadata> sent) {
        return cluster.await(sent, "copy a record").offset();
    }

    private static ProducerRecord<byte[], byte[]> record(String topic, Row row) {
        ProducerRecord<byte[], byte[]> record = new ProducerRecord<>(
                topic,
                row.partition(),
                row.timestamp() < 0 ? null : row.timestamp(),
                row.key(),
                Utils.toNullableArray(row.value()));
        row.headers().forEach(header -> record.headers().add(header.name(), header.value()));
        return record;
    }
}
