package dev.ringroad.router.routing;

import dev.ringroad.router.handoff.RingState;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Future;
import java.util.function.Supplier;
import org.apache.kafka.clients.consumer.ConsumerGroupMetadata;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.producer.Callback;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.apache.kafka.common.Metric;
import org.apache.kafka.common.MetricName;
import org.apache.kafka.common.PartitionInfo;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.Uuid;
import org.apache.kafka.common.metrics.KafkaMetric;
import org.jspecify.annotations.Nullable;

/**
 * A stream thread's producer, which is replaced once a worker has left. Kafka's producer cannot be made to forget a
 * topic, and where brokers create topics on demand, its requests for metadata would bring a deleted one back.
 */
final class RenewedProducer implements Producer<byte[], byte[]> {
    private final Supplier<FencedProducer> maker;
    private final Supplier<RingState> ring;
    private final Set<String> workers = new HashSet<>();
    private @Nullable RingState seen;
    private volatile FencedProducer current;
    private volatile boolean closed;

    RenewedProducer(Supplier<FencedProducer> maker, Supplier<RingState> ring) {
        this.maker = maker;
        this.ring = ring;
        this.current = maker.get();
        workers.addAll(ring.get().workers());
    }

    @Override
    public void commitTransaction() {
        current.commitTransaction();
        renewIfAWorkerLeft();
    }

    /** With no transactions, this is how Streams commits. */
    @Override
    public void flush() {
        current.flush();
        if (!current.isTransactional()) {
            renewIfAWorkerLeft();
        }
    }

    void confirmSends() {
        current.confirmSends();
    }

    /** Any thread may call this. */
    @Override
    public void close(Duration timeout) {
        closed = true;
        current.close(timeout);
    }

    @Override
    public void close() {
        close(Duration.ofMillis(Long.MAX_VALUE));
    }

    @Override
    public void initTransactions() {
        current.initTransactions();
    }

    @Override
    public void beginTransaction() {
        current.beginTransaction();
    }

    @Override
    public void sendOffsetsToTransaction(Map<TopicPartition, OffsetAndMetadata> offsets, ConsumerGroupMetadata group) {
        current.sendOffsetsToTransaction(offsets, group);
    }

    @Override
    public void abortTransaction() {
        current.abortTransaction();
    }

    @Override
    public Future<RecordMetadata> send(ProducerRecord<byte[], byte[]> record) {
        return current.send(record);
    }

    @Override
    public Future<RecordMetadata> send(ProducerRecord<byte[], byte[]> record, Callback callback) {
        return current.send(record, callback);
    }

    @Override
    public List<PartitionInfo> partitionsFor(String topic) {
        return current.partitionsFor(topic);
    }

    @Override
    public Map<MetricName, ? extends Metric> metrics() {
        return current.metrics();
    }

    @Override
    public void registerMetricForSubscription(KafkaMetric metric) {
        current.registerMetricForSubscription(metric);
    }

    @Override
    public void unregisterMetricFromSubscription(KafkaMetric metric) {
        current.unregisterMetricFromSubscription(metric);
    }

    @Override
    public Uuid clientInstanceId(Duration timeout) {
        return current.clientInstanceId(timeout);
    }

    /** A worker leaves only after every task has stopped sending to it. */
    @SuppressWarnings("ReferenceEquality")
    private void renewIfAWorkerLeft() {
        RingState state = ring.get();
        if (state == seen) {
            return;
        }
        seen = state;
        boolean left = workers.retainAll(state.workers());
        workers.addAll(state.workers());
        if (left && !closed) {
            current.close();
            current = maker.get();
            if (closed) {
                current.close(Duration.ZERO);
            } else if (current.isTransactional()) {
                current.initTransactionsOrEnd();
            }
        }
    }
}
