package dev.ringroad.system.streams;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.system.fixture.PrintedCode;
import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.testkit.Kafka;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.StreamsConfig;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.errors.TaskCorruptedException;
import org.apache.kafka.streams.processor.api.ContextualProcessor;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.state.Stores;
import org.apache.kafka.streams.state.VersionedBytesStoreSupplier;
import org.apache.kafka.streams.state.VersionedKeyValueStore;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Why the guide has an exactly-once application wrap its versioned stores, and that the wrapper works. Nothing is resized here. */
class VersionedStoreIT {
    private static final String STORE = "prices";
    private static final String LOOK_UP = "look up";

    private final Kafka kafka = Kafka.shared();

    /** Stores each value, or looks its key up. At the first lookup it has Streams rebuild the task, as a timed-out commit would. */
    private static final class Table extends ContextualProcessor<String, String, String, String> {
        private final AtomicBoolean wasRebuilt;

        Table(AtomicBoolean wasRebuilt) {
            this.wasRebuilt = wasRebuilt;
        }

        @Override
        public void process(Record<String, String> record) {
            VersionedKeyValueStore<String, String> store = context().getStateStore(STORE);
            if (!record.value().equals(LOOK_UP)) {
                store.put(record.key(), record.value(), record.timestamp());
                context().forward(record);
            } else if (!wasRebuilt.getAndSet(true)) {
                throw new TaskCorruptedException(Set.of(context().taskId()));
            } else {
                context().forward(record.withValue(store.get(record.key()) == null ? "lost" : "found"));
            }
        }
    }

    /** If the first case fails, Streams has been mended, and the guide should say from which version. */
    @ParameterizedTest
    @Execution(ExecutionMode.CONCURRENT)
    @CsvSource({"exactly_once_v2, false, lost", "exactly_once_v2, true, found", "at_least_once, false, found"})
    void aRowOlderThanTheHistoryAfterTheTaskIsRebuilt(
            String guarantee, boolean renewed, String answer, @TempDir Path state) {
        String input = kafka.createTopic(Kafka.unique("prices"), 1);
        String output = kafka.createTopic(Kafka.unique("answers"), 1);
        VersionedBytesStoreSupplier plain = Stores.persistentVersionedKeyValueStore(STORE, Duration.ofMinutes(1));
        AtomicBoolean wasRebuilt = new AtomicBoolean();
        Topology topology = new Topology()
                .addSource("input", input)
                .addProcessor("table", () -> new Table(wasRebuilt), "input")
                .addStateStore(
                        Stores.versionedKeyValueStoreBuilder(
                                renewed ? new RenewedOnOpen(plain) : plain, Serdes.String(), Serdes.String()),
                        "table")
                .addSink("output", output, "table");
        StreamsConfig config = new StreamsConfig(kafka.settings(Map.of(
                "application.id",
                Kafka.unique("app"),
                "processing.guarantee",
                guarantee,
                // The classic protocol rebalances at once, which may or may not replace an active task with a new one.
                "group.protocol",
                "streams",
                "commit.interval.ms",
                100,
                "state.dir",
                state.toString(),
                "default.key.serde",
                Serdes.StringSerde.class,
                "default.value.serde",
                Serdes.StringSerde.class)));

        try (KafkaStreams streams = new KafkaStreams(topology, config)) {
            streams.start();
            send(input, "old", "1", Duration.ofHours(1));
            send(input, "new", "2", Duration.ZERO);
            RouterFixture.patiently()
                    .until(() -> kafka.committed(config.getString("application.id")).values().stream()
                            .anyMatch(committed -> committed.offset() == 2));
            send(input, "old", LOOK_UP, Duration.ZERO);

            assertThat(kafka.awaitRecords(3, output).get(2).value())
                    .asString(UTF_8)
                    .isEqualTo(answer);
        }
    }

    @Test
    void theGuideHasTheRemedyThatRunsHere() throws IOException {
        assertThat(PrintedCode.sourceOf(RenewedOnOpen.class))
                .endsWith(PrintedCode.inGuide("streams.md", "## Versioned stores"));
    }

    private void send(String topic, String key, String value, Duration age) {
        long timestamp = System.currentTimeMillis() - age.toMillis();
        kafka.write(
                Map.of(),
                Stream.of(new ProducerRecord<>(topic, 0, timestamp, key.getBytes(UTF_8), value.getBytes(UTF_8))));
    }
}
