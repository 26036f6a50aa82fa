package dev.ringroad.system.ports;

import static dev.ringroad.system.ports.PortChecks.KEYS;
import static dev.ringroad.system.ports.PortChecks.announce;
import static dev.ringroad.system.ports.PortChecks.awaitPlaces;
import static dev.ringroad.system.ports.PortChecks.expected;
import static dev.ringroad.system.ports.PortChecks.places;
import static dev.ringroad.system.ports.PortChecks.plan;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.mapping.Mapping;
import dev.ringroad.mapping.Rule;
import dev.ringroad.ring.ModuloHash;
import dev.ringroad.system.fixture.TopicFixture;
import dev.ringroad.testkit.AnyProducer;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.NonJavaClient;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** Each way that Java, aiokafka and the clients in Go and Node have to send follows the plan, also into partitions that are new. */
@EnabledIfSystemProperty(named = "clients", matches = "true", disabledReason = "clients/test runs it")
class PortSendingIT {
    /** No client's own partitioner places keys so. */
    private static final Mapping FOUR = new Mapping(Rule.adopted(ModuloHash.CRC32, 3), 4);

    private static final Mapping SEVEN = new Mapping(FOUR.rule, 7);

    private final Kafka kafka = Kafka.shared();

    @AutoClose
    private final TopicFixture fixture = new TopicFixture(kafka, 4);

    @BeforeEach
    void planFourPartitions() {
        PortChecks.createPlanTopic(fixture);
        plan(fixture, 1, FOUR);
    }

    @ParameterizedTest
    @CsvSource({
        "AIOKAFKA, send",
        "AIOKAFKA, send_and_wait",
        "AIOKAFKA, serialized",
        "AIOKAFKA, transaction",
        "CONFLUENT_KAFKA_JAVASCRIPT, send",
        "CONFLUENT_KAFKA_JAVASCRIPT, sendBatch",
        "CONFLUENT_KAFKA_JAVASCRIPT, serialized",
        "CONFLUENT_KAFKA_JAVASCRIPT, transaction-sendBatch",
        "KAFKA_GO, WriteMessages",
        "KAFKA_GO, Async",
        "KAFKA_GO, Topic",
        "FRANZ_GO, Produce",
        "FRANZ_GO, TryProduce",
        "FRANZ_GO, ProduceSync",
        "FRANZ_GO, ManualFlushing",
        "FRANZ_GO, transaction",
        "FRANZ_GO, GroupTransactSession",
        "SARAMA, Input",
        "SARAMA, SendMessage",
        "SARAMA, SendMessages",
        "SARAMA, transaction-Input",
        "SARAMA, transaction-SendMessages",
        "KAFKAJS, send",
        "KAFKAJS, sendBatch",
        "KAFKAJS, transaction-send",
        "KAFKAJS, transaction-sendBatch"
    })
    void aPortFollowsThePlan(NonJavaClient port, String way) {
        Map<String, String> options =
                way.equals("Topic") ? Map.of("way", way, "topic", fixture.topic) : Map.of("way", way);
        assertFollowsAGrowth(fixture.port(port, options, Map.of()));
    }

    @Test
    void javaFollowsThePlan() {
        assertFollowsAGrowth(fixture.own(new JavaProducer(fixture, Map.of())));
    }

    @Test
    void javaFollowsThePlanInTransactions() {
        assertFollowsAGrowth(
                fixture.own(new JavaProducer(fixture, Map.of("transactional.id", Kafka.unique("sender")))));
    }

    /** In these clients it is a partitioner that reads a record's partition, and Ringroad takes that one's place. */
    @ParameterizedTest
    @EnumSource(names = {"FRANZ_GO", "SARAMA"})
    void aManualPartitionerKeepsOnlyTheTopicsThatHaveNoPlan(NonJavaClient port) {
        AnyProducer producer = fixture.port(port, Map.of("way", "partition-2"), Map.of());
        assertThat(places(kafka, producer, fixture.topic, KEYS)).isEqualTo(expected(FOUR, KEYS));
        assertThat(places(kafka, producer, kafka.createTopic(Kafka.unique("unmanaged"), 4), KEYS))
                .containsOnly(2);
    }

    @ParameterizedTest
    @EnumSource(names = {"AIOKAFKA", "CONFLUENT_KAFKA_JAVASCRIPT", "KAFKAJS"})
    void aPartitionThatTheRecordNamesStands(NonJavaClient port) {
        AnyProducer producer = fixture.port(port, Map.of("way", "partition-2"), Map.of());
        assertThat(places(kafka, producer, fixture.topic, KEYS)).containsOnly(2);
    }

    @Test
    void aPartitionThatTheRecordNamesStandsInJava() {
        kafka.write(
                fixture.managed(Map.of()), KEYS.stream().map(key -> new ProducerRecord<>(fixture.topic, 2, key, key)));
        assertThat(kafka.read(fixture.topic))
                .extracting(ConsumerRecord::partition)
                .containsOnly(2);
    }

    private void assertFollowsAGrowth(AnyProducer producer) {
        List<byte[]> keys = KEYS.subList(0, 20);
        assertThat(expected(SEVEN, keys)).contains(4, 5, 6);
        assertThat(places(kafka, producer, fixture.topic, keys)).isEqualTo(expected(FOUR, keys));

        kafka.grow(fixture.topic, 7);
        announce(fixture, 2, FOUR, SEVEN, Duration.ofMillis(200));
        awaitPlaces(fixture, producer, SEVEN, keys);
    }
}
