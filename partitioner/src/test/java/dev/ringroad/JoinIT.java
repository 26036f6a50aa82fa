package dev.ringroad;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.ringroad.mapping.Mapping;
import dev.ringroad.mapping.Rule;
import dev.ringroad.ring.ModuloHash;
import dev.ringroad.testkit.DocumentedSettings;
import dev.ringroad.testkit.Kafka;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Properties;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.common.serialization.StringSerializer;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.StreamsBuilder;
import org.apache.kafka.streams.kstream.KTable;
import org.apache.kafka.streams.kstream.TableJoined;
import org.apache.kafka.streams.state.BuiltInDslStoreSuppliers;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A foreign-key join of two tables that Kafka's own partitioner wrote. */
class JoinIT {
    private static final int ORDERS = 200;

    private final Kafka kafka = Kafka.shared();
    private final String orders = kafka.createTopic(Kafka.unique("orders"), 4);
    private final String customers = kafka.createTopic(Kafka.unique("customers"), 4);
    private final String results = kafka.createTopic(Kafka.unique("results"), 4);

    @TempDir
    Path state;

    @Test
    void theDocumentedSettingsGiveEveryResult() {
        assertWhole(DocumentedSettings.read("reference/partitioner.md", "## Kafka Streams"), TableJoined.as("join"));
    }

    @Test
    void soDoesAStreamPartitionerWithThoseSettings() {
        RingStreamPartitioner<String, Void> ring = new RingStreamPartitioner<>(
                DocumentedSettings.read("reference/partitioner.md", "## Kafka Streams"), new StringSerializer());
        assertWhole(Map.of(), TableJoined.with(ring, ring));
    }

    @Test
    void soDoesTheOneLineForManagedTables() {
        PlanTopic plans = PlanTopic.create(kafka, "_ringroad");
        Stream.of(orders, customers)
                .forEach(table -> plans.plan(table, 1, new Mapping(Rule.adopted(ModuloHash.MURMUR2, 4), 4)));
        assertWhole(DocumentedSettings.read("guides/resize.md", "## Kafka Streams"), TableJoined.as("join"));
    }

    private void assertWhole(Map<String, String> more, TableJoined<String, String> joined) {
        kafka.write(Map.of(), IntStream.range(0, 50).mapToObj(i -> Kafka.record(customers, "c-" + i, "name-" + i)));
        kafka.write(Map.of(), IntStream.range(0, ORDERS).mapToObj(i -> Kafka.record(orders, "o-" + i, "c-" + i % 50)));

        StreamsBuilder builder = new StreamsBuilder();
        KTable<String, String> names = builder.table(customers);
        builder.<String, String>table(orders)
                .join(names, customer -> customer, (customer, name) -> name, joined)
                .toStream()
                .to(results);
        Properties settings = new Properties();
        settings.putAll(kafka.settings(Map.of(
                "application.id",
                Kafka.unique("join"),
                "state.dir",
                state.toString(),
                "commit.interval.ms",
                100,
                "default.key.serde",
                Serdes.StringSerde.class,
                "default.value.serde",
                Serdes.StringSerde.class,
                "dsl.store.suppliers.class",
                BuiltInDslStoreSuppliers.InMemoryDslStoreSuppliers.class)));
        settings.putAll(more);

        Map<String, String> expected =
                IntStream.range(0, ORDERS).boxed().collect(toMap(i -> "o-" + i, i -> "name-" + i % 50));
        try (KafkaStreams streams = new KafkaStreams(builder.build(), settings)) {
            streams.start();
            await().atMost(Kafka.PATIENCE)
                    .untilAsserted(() -> assertThat(latest(results)).isEqualTo(expected));
        }
    }

    private Map<String, String> latest(String topic) {
        Map<String, String> latest = new HashMap<>();
        kafka.read(topic)
                .forEach(record -> latest.put(
                        new String(record.key(), UTF_8),
                        record.value() == null ? null : new String(record.value(), UTF_8)));
        return latest;
    }
}
