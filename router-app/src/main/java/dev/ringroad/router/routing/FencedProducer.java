package dev.ringroad.router.routing;

import dev.ringroad.router.routing.delivery.OutgoingRecord;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.kafka.clients.consumer.ConsumerGroupMetadata;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.producer.Callback;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerConfig;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.PartitionInfo;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.RetriableException;
import org.apache.kafka.common.errors.TimeoutException;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.jspecify.annotations.Nullable;

/**
 * The producer of a stream thread, with what work from a punctuator needs.
 *
 * <p>Streams fences a thread that has lost its tasks through the offsets that it commits. A thread that has read nothing
 * commits none, so it could wake from a pause and release held records a second time. Here such a transaction commits
 * a token offset on the ring topic, which the group refuses from an ousted member as it would any other.
 *
 * <p>After a time-out, too, Streams rolls back only the tasks that have offsets, and lets the others go on though their
 * transaction is lost. It also forgets to rewind such a task's input if a rebalance comes before it has started the task again.
 * Here a time-out ends the whole thread, and the router starts another.
 *
 * <p>Streams commits by the clock, and could buffer more in that time than a quota lets through in a whole transaction.
 * Here sending waits for the brokers at a {@link FlushThreshold}.
 */
final class FencedProducer extends KafkaProducer<byte[], byte[]> {
    private final String ringTopic;
    private final boolean transactional;
    private final FlushThreshold flushThreshold;
    private final AtomicLong unflushed = new AtomicLong();
    private volatile @Nullable Thread sender;
    private volatile @Nullable Exception refusal;
    private boolean wrote;
    private Map<TopicPartition, OffsetAndMetadata> pending = Map.of();
    /** What this has committed as a member of one generation of the group. */
    private final Map<TopicPartition, OffsetAndMetadata> committed = new HashMap<>();

    private @Nullable ConsumerGroupMetadata member;

    FencedProducer(Map<String, Object> settings, String ringTopic, FlushThreshold flushThreshold) {
        super(settings, new ByteArraySerializer(), new ByteArraySerializer());
        this.ringTopic = ringTopic;
        this.flushThreshold = flushThreshold;
        this.transactional = settings.containsKey(ProducerConfig.TRANSACTIONAL_ID_CONFIG);
    }

    @Override
    public Future<RecordMetadata> send(ProducerRecord<byte[], byte[]> record, Callback callback) {
        if (!transactional) {
            sender = Thread.currentThread();
        }
        if (!transactional && record.topic().equals(ringTopic)) {
            // With no transaction, only this keeps an acknowledgement behind the records that it vouches for.
            flush();
        }
        wrote = true;
        Future<RecordMetadata> sent = super.send(record, transactional ? callback : noting(callback));
        if (unflushed.addAndGet(OutgoingRecord.size(record.key(), record.value(), record.headers()))
                >= flushThreshold.bytes()) {
            flush();
        }
        return sent;
    }

    @Override
    public void flush() {
        long bytes = unflushed.getAndSet(0);
        // Streams asks once for each task of a commit, and a transaction's end waits for everything in any case.
        if (bytes == 0 && transactional) {
            return;
        }
        long start = System.nanoTime();
        super.flush();
        flushThreshold.took(bytes, System.nanoTime() - start);
    }

    @Override
    public void beginTransaction() {
        super.beginTransaction();
        wrote = false;
        pending = Map.of();
    }

    @Override
    public void sendOffsetsToTransaction(Map<TopicPartition, OffsetAndMetadata> offsets, ConsumerGroupMetadata group) {
        if (!group.equals(member)) {
            member = group;
            committed.clear();
        }
        // Each tick makes Streams commit every task, whether or not it has read anything.
        pending = new HashMap<>(offsets);
        pending.entrySet().removeIf(offset -> offset.getValue().equals(committed.get(offset.getKey())));
        if (wrote || !pending.isEmpty()) {
            try {
                super.sendOffsetsToTransaction(
                        pending.isEmpty()
                                ? Map.of(new TopicPartition(ringTopic, 0), new OffsetAndMetadata(0))
                                : pending,
                        group);
            } catch (TimeoutException e) {
                throw endOfThread(e);
            }
        }
    }

    @Override
    public void commitTransaction() {
        try {
            super.commitTransaction();
        } catch (TimeoutException e) {
            throw endOfThread(e);
        }
        committed.putAll(pending);
    }

    @Override
    public List<PartitionInfo> partitionsFor(String topic) {
        try {
            return super.partitionsFor(topic);
        } catch (TimeoutException e) {
            throw endOfThread(e);
        }
    }

    /** Waits until all that the calling thread sent outside a transaction is written, and throws if some was not. */
    void confirmSends() {
        if (Thread.currentThread().equals(sender)) {
            flush();
            if (refusal != null) {
                throw new KafkaException("A record was not written", refusal);
            }
        }
    }

    /** A send that has run out of retries is a time-out too. In a transaction, it fails the next commit and so ends the thread. */
    private Callback noting(@Nullable Callback callback) {
        return (metadata, error) -> {
            if (error != null) {
                refusal = error;
            }
            if (callback != null) {
                callback.onCompletion(
                        metadata,
                        error instanceof RetriableException ? endOfThread(new TimeoutException(error)) : error);
            }
        };
    }

    boolean isTransactional() {
        return transactional;
    }

    /** As {@link #initTransactions}, for when Streams is not there to try again. */
    void initTransactionsOrEnd() {
        try {
            initTransactions();
        } catch (TimeoutException e) {
            throw endOfThread(e);
        }
    }

    private static KafkaException endOfThread(TimeoutException cause) {
        return new KafkaException("The brokers did not answer in time, so this thread's work is rolled back", cause);
    }
}
