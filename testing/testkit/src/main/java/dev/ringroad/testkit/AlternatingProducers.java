package dev.ringroad.testkit;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.awaitility.Awaitility.await;

import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.jspecify.annotations.Nullable;

/** Producers that take turns on the same keys. Each sends every key once, and waits for the brokers before the next begins. */
public final class AlternatingProducers implements AutoCloseable {
    private static final int MOST_ROUNDS = 100_000;
    private static final Duration LONGEST = Duration.ofHours(1);
    private static final Duration TRANSACTION = Duration.ofSeconds(4);

    private final String topic;
    private final List<String> keys;
    private final List<DeliveryChecker> checkers;
    private final List<Producer<byte[], byte[]>> producers = new ArrayList<>();
    private final List<NonJavaProducer> nonJavaProducers = new CopyOnWriteArrayList<>();
    private final Map<Producer<byte[], byte[]>, Long> transactions = new HashMap<>();
    private final CompletableFuture<?> running;
    private volatile boolean stopping;
    private volatile int rounds;

    /** As the other, for the keys key-0, key-1 and so on. */
    public AlternatingProducers(
            Kafka kafka,
            String topic,
            int keys,
            Duration pause,
            List<? extends Map<String, ?>> settings,
            List<DeliveryChecker> checkers) {
        this(kafka, topic, IntStream.range(0, keys).mapToObj(i -> "key-" + i).toList(), pause, settings, checkers);
    }

    /** Starts a producer for each of the settings. A transactional one always has a transaction open, for a few seconds at a time. */
    public AlternatingProducers(
            Kafka kafka,
            String topic,
            List<String> keys,
            Duration pause,
            List<? extends Map<String, ?>> settings,
            List<DeliveryChecker> checkers) {
        this.topic = topic;
        this.keys = keys;
        this.checkers = checkers;
        for (Map<String, ?> own : settings) {
            Producer<byte[], byte[]> producer = kafka.producer(own);
            producers.add(producer);
            if (own.containsKey("transactional.id")) {
                producer.initTransactions();
                producer.beginTransaction();
                transactions.put(producer, System.nanoTime());
            }
        }
        running = CompletableFuture.runAsync(() -> run(pause), task -> new Thread(task, "turns").start());
    }

    /** Gives a producer in another language turns too. The caller closes it, after this. */
    public void add(NonJavaProducer producer) {
        nonJavaProducers.add(producer);
    }

    /** Waits until each producer has had a few more turns. */
    public void awaitTurns() {
        int due = rounds + 3 * (producers.size() + nonJavaProducers.size());
        await().atMost(Kafka.PATIENCE).until(() -> rounds >= due || running.isDone());
        var unused = running.getNow(null);
    }

    /** Stops, and throws if any record was not written. */
    @Override
    public void close() {
        stopping = true;
        running.join();
    }

    private void run(Duration pause) {
        long start = System.nanoTime();
        try {
            for (int round = 0;
                    round < MOST_ROUNDS && !stopping && System.nanoTime() - start < LONGEST.toNanos();
                    round++) {
                int turn = round % (producers.size() + nonJavaProducers.size());
                if (turn < producers.size()) {
                    send(producers.get(turn), round);
                } else {
                    send(nonJavaProducers.get(turn - producers.size()), round);
                }
                transactions.replaceAll(AlternatingProducers::renewIfDue);
                rounds = round + 1;
                LockSupport.parkNanos(pause.toNanos());
            }
            transactions.keySet().forEach(Producer::commitTransaction);
        } finally {
            producers.forEach(producer -> producer.close(Duration.ZERO));
        }
    }

    private void send(Producer<byte[], byte[]> producer, int round) {
        AtomicReference<@Nullable Exception> failure = new AtomicReference<>();
        for (String key : keys) {

            var unused = producer.send(
                    new ProducerRecord<>(topic, key.getBytes(UTF_8), next(key, round)),
                    (sent, e) -> failure.compareAndSet(null, e));
        }
        producer.flush();
        if (failure.get() != null) {
            throw new IllegalStateException("A record was not written", failure.get());
        }
    }

    private void send(NonJavaProducer producer, int round) {
        keys.forEach(key -> producer.send(topic, key.getBytes(UTF_8), next(key, round)));
        producer.flush();
    }

    private byte[] next(String key, int round) {
        checkers.forEach(checker -> checker.send(key));
        return new NumberedMessage(key, round, System.nanoTime()).bytes(new byte[0]);
    }

    private static long renewIfDue(Producer<byte[], byte[]> producer, long begun) {
        if (System.nanoTime() - begun < TRANSACTION.toNanos()) {
            return begun;
        }
        producer.commitTransaction();
        producer.beginTransaction();
        return System.nanoTime();
    }
}
