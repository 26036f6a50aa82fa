package dev.ringroad.system.ports;

import static dev.ringroad.system.ports.PortChecks.KEYS;
import static dev.ringroad.system.ports.PortChecks.announce;
import static dev.ringroad.system.ports.PortChecks.plan;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.mapping.Mapping;
import dev.ringroad.mapping.Rule;
import dev.ringroad.mapping.SlotOverride;
import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.system.fixture.TopicFixture;
import dev.ringroad.system.topics.ResizeIT;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.NonJavaClient;
import dev.ringroad.testkit.NonJavaProducer;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * A resize takes a record in its old partition, with a timestamp at or after the switch, for the work of a producer that
 * missed the switch. So a producer has to stamp a record before it places it.
 */
@EnabledIfSystemProperty(named = "clients", matches = "true", disabledReason = "clients/test runs it")
class PortTimestampsIT {
    private static final Mapping ALL_IN_0 = new Mapping(Rule.RING, 2, 1, List.of());
    private static final Mapping ALL_IN_1 = new Mapping(Rule.RING, 2, 2, List.of(new SlotOverride(0, 0, 65_535, 1)));
    private static final int SWITCHES = 3;

    /** What the drivers stamp a record with when their way is "timestamp". */
    private static final long USERS_TIMESTAMP = 1_700_000_000_000L;

    private final Kafka kafka = Kafka.shared();

    @AutoClose
    private final TopicFixture fixture = new TopicFixture(kafka, 2);

    /** Keys go to partition 0 only between an announcement and its switch, so a producer that hears late does no harm. */
    @ParameterizedTest
    @CsvSource({
        "AIOKAFKA, send, 2000",
        "CONFLUENT_KAFKA_JAVASCRIPT, concurrently, 20000",
        "KAFKA_GO, WriteMessages, 20000",
        "FRANZ_GO, Produce, 20000",
        "SARAMA, Input, 20000",
        "KAFKAJS, concurrently, 20000",
        "KAFKAJS, retried, 100"
    })
    void noRecordInTheOldPartitionIsStampedAtOrAfterTheSwitch(NonJavaClient port, String way, int recordsAtOnce) {
        NonJavaProducer producer = start(port, way);
        producer.flood(fixture.topic, recordsAtOnce);

        AtomicInteger revision = new AtomicInteger(1);
        AtomicInteger switchesUnderLoad = new AtomicInteger();
        RouterFixture.patiently().pollInSameThread().until(() -> {
            long before = offsetInPartition0(OffsetSpec.latest());
            long switchAt = announce(fixture, revision.incrementAndGet(), ALL_IN_0, ALL_IN_1, Duration.ofMillis(400));
            while (System.currentTimeMillis() < switchAt) {
                producer.flood(fixture.topic, recordsAtOnce);
            }
            assertThat(offsetInPartition0(OffsetSpec.forTimestamp(switchAt)))
                    .as("the first offset that was stamped at or after the switch")
                    .isEqualTo(-1);
            boolean heardInTime = offsetInPartition0(OffsetSpec.latest()) > before;
            return heardInTime && switchesUnderLoad.incrementAndGet() == SWITCHES;
        });
    }

    @ParameterizedTest
    @EnumSource(names = {"AIOKAFKA", "FRANZ_GO", "KAFKA_GO", "SARAMA", "CONFLUENT_KAFKA_JAVASCRIPT", "KAFKAJS"})
    void aTimestampThatTheUserGaveStands(NonJavaClient port) {
        NonJavaProducer producer = start(port, "timestamp");
        producer.send(fixture.topic, KEYS.get(1), new byte[1]);
        producer.flush();
        assertThat(kafka.read(fixture.topic))
                .extracting(ConsumerRecord::timestamp)
                .containsExactly(USERS_TIMESTAMP);
    }

    @Test
    void aResizeUnderTwentyConcurrentKafkaJsSendersEndsWell() {
        NonJavaProducer producer =
                fixture.manage().port(NonJavaClient.KAFKAJS, Map.of("way", "concurrently"), Map.of());
        producer.flush();

        var resize = CompletableFuture.supplyAsync(() -> fixture.resize(6));
        Instant deadline = Instant.now().plus(Kafka.PATIENCE);
        while (!resize.isDone() && Instant.now().isBefore(deadline)) {
            producer.flood(fixture.topic, 20_000);
        }
        ResizeIT.assertDone(resize.join());
    }

    private NonJavaProducer start(NonJavaClient port, String way) {
        PortChecks.createPlanTopic(fixture);
        plan(fixture, 1, ALL_IN_1);
        return fixture.port(port, Map.of("way", way), Map.of());
    }

    private long offsetInPartition0(OffsetSpec which) {
        TopicPartition partition = new TopicPartition(fixture.topic, 0);
        return Kafka.join(kafka.admin().listOffsets(Map.of(partition, which)).partitionResult(partition))
                .offset();
    }
}
