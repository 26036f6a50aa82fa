package dev.ringroad.router.ringlog;

import static java.util.Objects.requireNonNull;

import dev.ringroad.cluster.Cluster;
import dev.ringroad.router.config.KafkaSettings;
import dev.ringroad.router.config.RouterNames;
import dev.ringroad.router.handoff.RingEvent;
import dev.ringroad.router.handoff.RingState;
import dev.ringroad.text.Failure;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.InvalidOffsetException;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.InterruptException;
import org.apache.kafka.common.errors.TimeoutException;
import org.apache.kafka.common.errors.WakeupException;
import org.jspecify.annotations.Nullable;

/** A live view of the ring topic, which a thread of its own keeps up to date. Thread-safe. */
public final class RingLog implements AutoCloseable {
    /** Longer than a crashed router's open transaction can hide the end of the topic. */
    private static final Duration PATIENCE = Duration.ofSeconds(45);

    private static final int KEPT_REJECTIONS = 10_000;

    private final RouterNames names;
    private final KafkaSettings kafka;
    private final Cluster cluster;
    private final TopicPartition partition;
    private final KafkaConsumer<byte[], byte[]> consumer;
    private final Thread reader = new Thread(this::follow, "ringroad-ring");
    private final CompletableFuture<Failure> failure = new CompletableFuture<>();
    private final Object writing = new Object();
    private final RingStateBuilder stateBuilder = new RingStateBuilder();
    private final NavigableSet<Long> rejected = new TreeSet<>();
    private volatile Optional<RingState> latest = Optional.empty();
    private long position;
    private @Nullable Producer<byte[], byte[]> producer;

    RingLog(RouterNames names, KafkaSettings kafka, Cluster cluster) {
        this.names = names;
        this.kafka = kafka;
        this.cluster = cluster;
        this.partition = new TopicPartition(names.ringTopic(), 0);
        this.consumer = cluster.reader(Map.of(
                ConsumerConfig.AUTO_OFFSET_RESET_CONFIG,
                "none",
                ConsumerConfig.FETCH_MAX_WAIT_MS_CONFIG,
                500,
                ConsumerConfig.FETCH_MIN_BYTES_CONFIG,
                1));
        reader.setDaemon(true);
        reader.start();
    }

    /** Returns the state as far as it has been read. It never blocks. */
    public RingState state() {
        return latest.orElseThrow(() -> lost("is empty"));
    }

    /** Returns a state no older than any that another reader had seen before this call. */
    public RingState sync() {
        readCommitted();
        return state();
    }

    /** Returns a state with all that was committed before this call, even behind another's open transaction. */
    public RingState syncAll() {
        readTo(end(IsolationLevel.READ_UNCOMMITTED));
        return state();
    }

    /** Returns the state just before a record of a transaction that is still open, and so holds readers back. */
    public RingState stateBefore(long offset) {
        readTo(offset);
        return state();
    }

    /** Appends an event, and returns whether it counted. */
    public boolean append(RingEvent event) {
        long offset = cluster.await(producer().send(record(event)), "write to topic " + partition.topic())
                .offset();
        readTo(offset + 1);
        synchronized (this) {
            return !rejected.contains(offset);
        }
    }

    /** Returns the record that appends an event. */
    public ProducerRecord<byte[], byte[]> record(RingEvent event) {
        return new ProducerRecord<>(partition.topic(), 0, null, EventFormat.write(event));
    }

    /** Completes when the topic turns out to be damaged or lost. */
    public CompletionStage<Failure> failure() {
        return failure;
    }

    /** Returns when the first ring was made. */
    public synchronized long seededAt() {
        return stateBuilder.seededAt();
    }

    public String topic() {
        return partition.topic();
    }

    /** Returns the error to stop with when the topic cannot be trusted. */
    public Failure lost(String how) {
        return RingTopic.lost(names, how);
    }

    void readCommitted() {
        readTo(end(IsolationLevel.READ_COMMITTED));
    }

    boolean isEmpty() {
        return latest.isEmpty();
    }

    @Override
    public void close() {
        consumer.wakeup();
        synchronized (writing) {
            if (producer != null) {
                producer.close(Duration.ZERO);
            }
        }
    }

    private long end(IsolationLevel isolation) {
        return requireNonNull(cluster.offsets()
                .find(List.of(partition), OffsetSpec.latest(), isolation)
                .get(partition));
    }

    private synchronized void readTo(long offset) {
        long deadline = System.nanoTime() + PATIENCE.toNanos();
        while (position < offset && !failure.isDone()) {
            if (System.nanoTime() - deadline > 0) {
                throw new Failure(
                        "Cannot read topic " + partition.topic()
                                + " to its end; check the brokers, and look for a hanging transaction with kafka-transactions.sh",
                        new TimeoutException());
            }
            try {
                wait(100);
            } catch (InterruptedException e) {
                throw new InterruptException(e);
            }
        }
        if (failure.isDone()) {
            throw failure.join();
        }
    }

    private void follow() {
        try {
            consumer.assign(List.of(partition));
            consumer.seek(partition, 0);
            while (true) {
                pollOnce();
            }
        } catch (WakeupException closed) {
            // This is how close ends the thread.
        } catch (RuntimeException e) {
            failure.complete(explain(e));
        } finally {
            consumer.close(CloseOptions.timeout(Duration.ZERO));
        }
    }

    private Failure explain(RuntimeException error) {
        if (error instanceof Failure known) {
            return known;
        }
        return error instanceof InvalidOffsetException
                ? lost("has lost records")
                : cluster.explain("read topic " + topic(), error);
    }

    private void pollOnce() {
        ConsumerRecords<byte[], byte[]> records = consumer.poll(Duration.ofSeconds(1));
        OffsetAndMetadata next = records.nextOffsets().get(partition);
        synchronized (this) {
            for (ConsumerRecord<byte[], byte[]> record : records) {
                try {
                    if (!stateBuilder.add(record.value())) {
                        rejected.add(record.offset());
                    }
                } catch (IllegalArgumentException e) {
                    throw lost("is damaged at offset " + record.offset() + " (" + Failure.reason(e) + ")");
                }
            }
            while (rejected.size() > KEPT_REJECTIONS) {
                rejected.pollFirst();
            }
            latest = stateBuilder.state();
            position = next == null ? position : next.offset();
            notifyAll();
        }
    }

    /** Not under this object's lock, which the reading needs while this waits for the cluster. */
    private Producer<byte[], byte[]> producer() {
        synchronized (writing) {
            if (producer == null) {
                producer = cluster.writer(kafka.ownProducer(KafkaSettings.BRIEF, Map.of()));
            }
            return producer;
        }
    }
}
