package dev.ringroad.benchmarks;

import dev.ringroad.testkit.Kafka;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;

/** A consumer on Kafka's own defaults that polls in a thread of its own, and counts. */
final class PollingMember implements AutoCloseable {
    private static final Duration LONGEST_LIFE = Duration.ofHours(1);

    private final KafkaConsumer<byte[], byte[]> consumer;
    private final LongAdder records = new LongAdder();
    private final CompletableFuture<?> running;
    private volatile int partitions;
    private volatile boolean closed;

    PollingMember(Kafka kafka, Map<String, ?> settings, Consumer<KafkaConsumer<byte[], byte[]>> start) {
        consumer =
                new KafkaConsumer<>(kafka.settings(settings), new ByteArrayDeserializer(), new ByteArrayDeserializer());
        start.accept(consumer);
        running = CompletableFuture.runAsync(this::poll, task -> new Thread(task, "member").start());
    }

    int partitions() {
        return partitions;
    }

    long records() {
        return records.sum();
    }

    double fetches() {
        return consumer.metrics().entrySet().stream()
                .filter(metric -> metric.getKey().name().equals("fetch-total"))
                .mapToDouble(metric -> (double) metric.getValue().metricValue())
                .sum();
    }

    @Override
    public void close() {
        closed = true;
        running.join();
    }

    private void poll() {
        long start = System.nanoTime();
        try (consumer) {
            while (!closed && System.nanoTime() - start < LONGEST_LIFE.toNanos()) {
                records.add(consumer.poll(Duration.ofMillis(100)).count());
                partitions = consumer.assignment().size();
            }
        }
    }
}
