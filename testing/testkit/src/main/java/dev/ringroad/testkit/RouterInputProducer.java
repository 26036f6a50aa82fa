package dev.ringroad.testkit;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.jspecify.annotations.Nullable;

/** Writes {@link NumberedMessage}s of seeded random keys, each key to one input partition. They have no record key. */
public final class RouterInputProducer implements AutoCloseable {
    private static final int KEYS = 2_000;
    private static final int HOT_KEYS = 8;

    private final Kafka kafka;
    private volatile Producer<byte[], byte[]> producer;
    private final String topic;
    private final DeliveryChecker checker;
    private final Random random;
    private final AtomicReference<@Nullable Exception> failure = new AtomicReference<>();
    private final ScheduledExecutorService clock = Executors.newSingleThreadScheduledExecutor();
    private Future<?> sendInBackground = CompletableFuture.completedFuture(null);
    private byte[] prefix = {};
    private String keyPrefix = "key-";
    private int firstPartition;
    private int partitions;
    private int hotPercent;
    private Duration age = Duration.ZERO;

    RouterInputProducer(Kafka kafka, String topic, int partitions, DeliveryChecker checker) {
        this.kafka = kafka;
        this.producer = connect(kafka);
        this.topic = topic;
        this.partitions = partitions;
        this.checker = checker;
        this.random = Seeds.random("traffic of " + topic);
    }

    /** Goes on with a new producer, which has never known a topic that was deleted. */
    public synchronized void reconnect() {
        producer.close();
        producer = connect(kafka);
    }

    private static Producer<byte[], byte[]> connect(Kafka kafka) {
        return kafka.producer(Map.of("metadata.max.age.ms", 500, "linger.ms", 2));
    }

    /** From now on, marks values as the Schema Registry does. */
    public synchronized void useSchema(int id) {
        prefix = ByteBuffer.allocate(5).put((byte) 0).putInt(id).array();
    }

    /** From now on, puts this many spaces before each value. */
    public synchronized void pad(int bytes) {
        prefix = " ".repeat(bytes).getBytes(UTF_8);
    }

    /** From now on, gives so much of the traffic to a few keys. */
    public synchronized void skew(int percent) {
        hotPercent = percent;
    }

    /** From now on, dates records this far back. */
    public synchronized void backdate(Duration by) {
        age = by;
    }

    /** From now on, writes other keys to other partitions. */
    public synchronized void usePartitions(int first, int count) {
        keyPrefix = "key-" + first + "-" + count + "-";
        firstPartition = first;
        partitions = count;
    }

    /** Writes records, and waits until the broker has them. */
    public void send(int count) {
        write(count);
        producer.flush();
        if (failure.get() != null) {
            throw new IllegalStateException("A record was not written", failure.get());
        }
    }

    /** Writes steadily in the background, until {@link #stop}, the given count, or an hour. */
    public void sendInBackground(int perSecond, long atMost) {
        long start = System.nanoTime();
        AtomicLong written = new AtomicLong();
        sendInBackground = clock.scheduleWithFixedDelay(
                () -> {
                    double seconds = Math.min(3600, (System.nanoTime() - start) / 1e9);
                    long due = Math.min(atMost, (long) (seconds * perSecond));
                    write((int) (due - written.getAndSet(due)));
                },
                0,
                2,
                TimeUnit.MILLISECONDS);
    }

    public void stop() {
        sendInBackground.cancel(false);
        CompletableFuture.runAsync(() -> send(0), clock).join();
    }

    @Override
    public void close() {
        clock.shutdownNow();
        producer.close(Duration.ZERO);
    }

    private synchronized void write(int count) {
        for (int i = 0; i < count; i++) {
            int key = random.nextInt(random.nextInt(100) < hotPercent ? HOT_KEYS : KEYS);
            NumberedMessage message =
                    new NumberedMessage(keyPrefix + key, checker.send(keyPrefix + key), System.nanoTime());
            var unused = producer.send(
                    new ProducerRecord<>(
                            topic,
                            firstPartition + key % partitions,
                            System.currentTimeMillis() - age.toMillis(),
                            null,
                            message.bytes(prefix)),
                    (sent, e) -> failure.compareAndSet(null, e));
        }
    }
}
