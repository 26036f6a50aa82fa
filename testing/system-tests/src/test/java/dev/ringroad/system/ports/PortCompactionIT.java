package dev.ringroad.system.ports;

import static dev.ringroad.system.ports.PortChecks.KEYS;
import static dev.ringroad.system.ports.PortChecks.awaitPlaces;
import static dev.ringroad.system.ports.PortChecks.expected;
import static dev.ringroad.system.ports.PortChecks.places;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.mapping.Mapping;
import dev.ringroad.mapping.Rule;
import dev.ringroad.plan.PlanText;
import dev.ringroad.plan.Plans;
import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.system.fixture.TopicFixture;
import dev.ringroad.testkit.AnyProducer;
import dev.ringroad.testkit.InProcessBroker;
import dev.ringroad.testkit.Kafka;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.record.internal.MemoryRecords;
import org.apache.kafka.common.record.internal.RecordBatch;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Every client reads a plan topic that the broker's cleaner has been over.
 *
 * <p>The cleaner keeps the last batch of a round even when it has removed all of its records, and a fetch serves one
 * segment. So a fetch can bring nothing but an empty batch, and a reader that advances only past records stops there.
 */
@EnabledIfSystemProperty(named = "clients", matches = "true", disabledReason = "clients/test runs it")
class PortCompactionIT {
    private static final String TOPIC = "orders";
    private static final String GAP_IN_THE_MIDDLE = "plans-with-a-gap-in-the-middle";
    private static final String GAP_AT_THE_END = "plans-with-a-gap-at-the-end";
    private static final Map<String, String> CLEANED_AT_ONCE = Map.of(
            "cleanup.policy", "compact",
            "segment.ms", "1",
            "min.cleanable.dirty.ratio", "0",
            "delete.retention.ms", "0");

    private static Kafka kafka;
    private static Path logs;

    /** Revision 3 is in force before the gap, and revision 4 behind it. */
    @BeforeAll
    static void letTheCleanerEmptyTheLastBatchOfASegment() {
        kafka = new Kafka(new InProcessBroker());
        logs = Path.of(Kafka.join(kafka.admin().describeLogDirs(List.of(1)).allDescriptions())
                .get(1)
                .keySet()
                .iterator()
                .next());
        kafka.createTopic(TOPIC, 9);
        List<String> both = List.of(GAP_IN_THE_MIDDLE, GAP_AT_THE_END);
        for (String plans : both) {
            kafka.createTopic(plans, 1, CLEANED_AT_ONCE);
            writeBatch(record(plans, Plans.HEADER, PlanText.of("log")), plan(plans, 1), plan(plans, 2), plan(plans, 3));
            writeBatch(Kafka.record(plans, "plan-1", null), Kafka.record(plans, "plan-2", null));
            writeBatch(plan(plans, 4));
        }
        both.forEach(plans -> awaitSegments(plans, "0-3 holds 2, 4-5 holds 2 that expire", "6-6 holds 1"));

        // Without its checkpoint, as on a new replica, the cleaner goes over the same offsets again.
        kafka.broker().restart(() -> {
            try {
                Files.delete(logs.resolve("cleaner-offset-checkpoint"));
                truncateActiveSegment(GAP_AT_THE_END);
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        });
        awaitSegments(GAP_IN_THE_MIDDLE, "0-3 holds 2, 4-5 holds 0", "6-6 holds 1");
        awaitSegments(GAP_AT_THE_END, "0-3 holds 2, 4-5 holds 0", "");
        // Another round would close the gaps, so later plans must not roll a segment.
        both.forEach(plans -> kafka.configure(plans, "segment.ms", "604800000"));
    }

    @AfterAll
    static void stop() {
        kafka.close();
    }

    @ParameterizedTest
    @MethodSource("dev.ringroad.system.ports.PortChecks#allClients")
    void itFindsThePlanBehindAnEmptyBatchAndFollowsTheNext(String client) {
        assertThat(segments(GAP_IN_THE_MIDDLE)).hasSize(2).startsWith("0-3 holds 2, 4-5 holds 0");
        try (TopicFixture fixture = new TopicFixture(kafka, TOPIC, GAP_IN_THE_MIDDLE);
                TopicFixture later =
                        new TopicFixture(kafka, kafka.createTopic(Kafka.unique("later"), 9), GAP_IN_THE_MIDDLE)) {
            AnyProducer producer = startAndAwaitPlans(fixture, client);
            assertThat(places(kafka, producer, TOPIC, KEYS)).isEqualTo(expected(mapping(4), KEYS));

            PortChecks.plan(later, 1, mapping(2));
            awaitPlaces(later, producer, mapping(2), KEYS);
        }
    }

    @ParameterizedTest
    @MethodSource("dev.ringroad.system.ports.PortChecks#allClients")
    void itReachesTheEndOfALogThatEndsInAnEmptyBatch(String client) {
        assertThat(segments(GAP_AT_THE_END)).containsExactly("0-3 holds 2, 4-5 holds 0", "");
        try (TopicFixture fixture = new TopicFixture(kafka, TOPIC, GAP_AT_THE_END)) {
            assertThat(places(kafka, startAndAwaitPlans(fixture, client), TOPIC, KEYS))
                    .isEqualTo(expected(mapping(3), KEYS));
        }
    }

    /** One record goes first, since some clients that cannot read the plans wait a minute for each. */
    private static AnyProducer startAndAwaitPlans(TopicFixture fixture, String client) {
        AnyProducer producer = PortChecks.start(fixture, client);
        producer.send(TOPIC, KEYS.get(1), new byte[1]);
        producer.flush();
        return producer;
    }

    private static Mapping mapping(int revision) {
        return new Mapping(Rule.RING, 9, 2 + revision, List.of());
    }

    private static ProducerRecord<byte[], byte[]> plan(String plans, int revision) {
        return record(
                plans,
                "plan-" + revision,
                PlanText.of("log").add("topic", TOPIC, revision, "id").add("now", mapping(revision)));
    }

    private static ProducerRecord<byte[], byte[]> record(String plans, String key, PlanText text) {
        return new ProducerRecord<>(plans, key.getBytes(UTF_8), text.bytes());
    }

    @SafeVarargs
    private static void writeBatch(ProducerRecord<byte[], byte[]>... records) {
        kafka.write(Map.of("linger.ms", 60_000), Stream.of(records));
    }

    /** Leaves the log as on a follower that had to drop the records of a leader which failed. */
    private static void truncateActiveSegment(String plans) throws IOException {
        List<Path> files = segmentFiles(plans);
        String active = files.get(files.size() - 1).toString();
        Files.write(Path.of(active), new byte[0]);
        Files.delete(Path.of(active.replaceFirst("log$", "index")));
        Files.delete(Path.of(active.replaceFirst("log$", "timeindex")));
    }

    private static void awaitSegments(String plans, String... segments) {
        // The cleaner renames files while they are read.
        RouterFixture.patiently()
                .ignoreException(UncheckedIOException.class)
                .untilAsserted(() -> assertThat(segments(plans)).containsExactly(segments));
    }

    /** Describes each segment on the broker's disk, by the offsets of its batches and the records left in them. */
    private static List<String> segments(String plans) {
        try {
            List<String> segments = new ArrayList<>();
            for (Path file : segmentFiles(plans)) {
                List<String> batches = new ArrayList<>();
                for (RecordBatch batch : MemoryRecords.readableRecords(ByteBuffer.wrap(Files.readAllBytes(file)))
                        .batches()) {
                    boolean expire =
                            batch.countOrNull() > 0 && batch.deleteHorizonMs().isPresent();
                    batches.add(batch.baseOffset() + "-" + batch.lastOffset() + " holds " + batch.countOrNull()
                            + (expire ? " that expire" : ""));
                }
                segments.add(String.join(", ", batches));
            }
            return segments;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static List<Path> segmentFiles(String plans) throws IOException {
        try (Stream<Path> files = Files.list(logs.resolve(plans + "-0"))) {
            return files.filter(file -> file.toString().endsWith(".log"))
                    .sorted()
                    .toList();
        }
    }
}
