package dev.ringroad;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.mapping.Mapping;
import dev.ringroad.mapping.Placer;
import dev.ringroad.mapping.Rule;
import dev.ringroad.testkit.DocumentedSettings;
import dev.ringroad.testkit.Kafka;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.Properties;
import java.util.stream.IntStream;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.StreamsBuilder;
import org.apache.kafka.streams.kstream.Consumed;
import org.apache.kafka.streams.kstream.KStream;
import org.apache.kafka.streams.kstream.Produced;
import org.apache.kafka.streams.kstream.TimeWindows;
import org.apache.kafka.streams.kstream.Windowed;
import org.apache.kafka.streams.kstream.WindowedSerdes;
import org.apache.kafka.streams.state.BuiltInDslStoreSuppliers;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What the resize guide says of a Streams application that writes windowed results to a managed topic. */
class WindowedSinkIT {
    private static final int KEYS = 100;
    private static final Duration WINDOW = Duration.ofHours(1);

    /** A topic that has shrunk, so that a record in its last partition cannot have followed the plan. */
    private static final Mapping THREE_OF_FOUR = new Mapping(Rule.RING, 4).resized(3);

    private final Kafka kafka = Kafka.shared();
    private final String input = kafka.createTopic(Kafka.unique("clicks"), 1);
    private final String byWindowedKey = kafka.createTopic(Kafka.unique("windowed"), 4);
    private final String byPlainKey = kafka.createTopic(Kafka.unique("plain"), 4);

    @Test
    void theyFollowThePlanOnlyUnderAPlainKey(@TempDir Path state) {
        PlanTopic plans = PlanTopic.create(kafka, Kafka.unique("plans"));
        plans.plan(byWindowedKey, 1, THREE_OF_FOUR);
        plans.plan(byPlainKey, 1, THREE_OF_FOUR);
        kafka.write(Map.of(), IntStream.range(0, KEYS).mapToObj(i -> Kafka.record(input, "key-" + i, "v")));

        try (KafkaStreams streams = new KafkaStreams(countsToBothTopics().build(), settings(plans, state))) {
            streams.start();
            Placer plan = Placer.of(THREE_OF_FOUR);
            assertThat(kafka.awaitRecords(KEYS, byPlainKey))
                    .allSatisfy(record -> assertThat(record.partition()).isEqualTo(plan.partition(record.key())));
            assertThat(kafka.awaitRecords(KEYS, byWindowedKey)).anyMatch(record -> record.partition() == 3);
        }
    }

    private StreamsBuilder countsToBothTopics() {
        StreamsBuilder builder = new StreamsBuilder();
        KStream<Windowed<String>, Long> counts = builder.stream(input, Consumed.with(Serdes.String(), Serdes.String()))
                .groupByKey()
                .windowedBy(TimeWindows.ofSizeWithNoGrace(WINDOW))
                .count()
                .toStream();
        counts.to(
                byWindowedKey,
                Produced.with(WindowedSerdes.timeWindowedSerdeFrom(String.class, WINDOW.toMillis()), Serdes.Long()));
        counts.selectKey((windowed, value) -> windowed.key())
                .to(byPlainKey, Produced.with(Serdes.String(), Serdes.Long()));
        return builder;
    }

    private Properties settings(PlanTopic plans, Path state) {
        Properties settings = new Properties();
        settings.putAll(kafka.settings(Map.of(
                "application.id",
                Kafka.unique("windows"),
                "state.dir",
                state.toString(),
                "commit.interval.ms",
                100,
                "dsl.store.suppliers.class",
                BuiltInDslStoreSuppliers.InMemoryDslStoreSuppliers.class,
                "ringroad.plan.topic",
                plans.name())));
        settings.putAll(DocumentedSettings.read("guides/resize.md", "## Kafka Streams"));
        return settings;
    }
}
