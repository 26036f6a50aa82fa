package dev.ringroad.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.awaitility.Awaitility.await;

import dev.ringroad.ManagedPartitioner;
import dev.ringroad.testkit.Kafka;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentNavigableMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.common.TopicPartition;

/** Sends the time under 100 keys, five times a second, and sees when an application passes each on. */
final class Probes implements AutoCloseable {
    static final Duration LONGEST = Duration.ofMinutes(20);

    private static final int KEYS = 100;

    /** For each key, the arrival times by the times of sending. */
    private final List<ConcurrentNavigableMap<Long, Long>> arrivals =
            Stream.<ConcurrentNavigableMap<Long, Long>>generate(ConcurrentSkipListMap::new)
                    .limit(KEYS)
                    .toList();

    private final CompletableFuture<?> running;
    private volatile boolean stopping;

    Probes(Kafka kafka, String input, String output) {
        running =
                CompletableFuture.runAsync(() -> run(kafka, input, output), task -> new Thread(task, "probes").start());
    }

    /** Returns when the last key was passed on, of those sent after a time. */
    long awaitAllSentAfter(long time) {
        await().atMost(LONGEST).until(() -> arrivals.stream().allMatch(ofKey -> ofKey.higherKey(time) != null));
        return arrivals.stream()
                .mapToLong(ofKey -> ofKey.higherEntry(time).getValue())
                .max()
                .orElseThrow();
    }

    @Override
    public void close() {
        stopping = true;
        running.join();
    }

    private void run(Kafka kafka, String input, String output) {
        try (Producer<byte[], byte[]> producer =
                        kafka.producer(Map.of("partitioner.class", ManagedPartitioner.class.getName()));
                KafkaConsumer<byte[], byte[]> consumer = kafka.consumer(Map.of())) {
            consumer.assign(List.of(new TopicPartition(output, 0)));
            long end = System.currentTimeMillis() + LONGEST.multipliedBy(2).toMillis();
            for (long sentAt = 0, now = System.currentTimeMillis();
                    !stopping && now < end;
                    now = System.currentTimeMillis()) {
                if (now - sentAt >= 200) {
                    sentAt = now;
                    for (int key = 0; key < KEYS; key++) {
                        var unused = producer.send(Kafka.record(input, Integer.toString(key), Long.toString(now)));
                    }
                }
                consumer.poll(Duration.ofMillis(20))
                        .forEach(record -> arrivals.get(Integer.parseInt(new String(record.key(), UTF_8)))
                                .putIfAbsent(
                                        Long.parseLong(new String(record.value(), UTF_8)), System.currentTimeMillis()));
            }
        }
    }
}
