package dev.ringroad.examples.demo;

import static org.awaitility.Awaitility.await;

import dev.ringroad.testkit.Kafka;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.StreamsBuilder;
import org.apache.kafka.streams.StreamsConfig;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.kstream.Consumed;
import org.apache.kafka.streams.kstream.Materialized;
import org.jspecify.annotations.Nullable;

/** A Kafka Streams application that counts each key's records. As if under a scheduler, it runs while a file exists. */
final class Counter implements AutoCloseable {
    final Path runsWhileExists;

    private final StreamsConfig settings;
    private final Topology topology;
    private final Map<String, Long> counts = new ConcurrentHashMap<>();
    private final AtomicInteger processed = new AtomicInteger();
    private final ScheduledExecutorService scheduler = Executors.newSingleThreadScheduledExecutor();
    private final Future<?> following;
    private @Nullable KafkaStreams running;

    Counter(Kafka kafka, String topic, Path folder) throws IOException {
        runsWhileExists = Files.createFile(folder.resolve(topic + ".up"));
        settings = new StreamsConfig(kafka.settings(Map.of(
                "application.id",
                "count-" + topic + ".v1",
                "state.dir",
                folder.resolve(topic).toString(),
                "statestore.cache.max.bytes",
                0,
                "commit.interval.ms",
                500,
                "consumer.metadata.max.age.ms",
                1_000,
                "consumer.isolation.level",
                "read_committed")));
        StreamsBuilder builder = new StreamsBuilder();
        builder.stream(topic, Consumed.with(Serdes.String(), Serdes.String()))
                .groupByKey()
                .count(Materialized.as("counts"))
                .toStream()
                .foreach((key, count) -> {
                    counts.put(key, count);
                    processed.incrementAndGet();
                });
        topology = builder.build();
        follow();
        following = scheduler.scheduleWithFixedDelay(this::follow, 50, 50, TimeUnit.MILLISECONDS);
    }

    String changelog() {
        return settings.getString("application.id") + "-counts-changelog";
    }

    /** Returns the counts once it has processed so many records. */
    Map<String, Long> awaitCounts(int records) {
        await().atMost(Kafka.PATIENCE).until(() -> {
            if (following.isDone()) {
                // It ends only with an error, which this throws.
                following.get();
            }
            return processed.get() >= records;
        });
        return counts;
    }

    synchronized void whileStopped(Runnable action) {
        stop();
        action.run();
    }

    @Override
    public synchronized void close() {
        scheduler.shutdown();
        stop();
    }

    private synchronized void follow() {
        if (!Files.exists(runsWhileExists)) {
            stop();
        } else if (running == null && !scheduler.isShutdown()) {
            running = new KafkaStreams(topology, settings);
            running.start();
        }
    }

    private void stop() {
        if (running != null) {
            running.close(org.apache.kafka.streams.CloseOptions.groupMembershipOperation(
                    org.apache.kafka.streams.CloseOptions.GroupMembershipOperation.LEAVE_GROUP));
            running = null;
        }
    }
}
