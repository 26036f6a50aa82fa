package dev.ringroad.system.ports;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;

import dev.ringroad.mapping.Mapping;
import dev.ringroad.mapping.Placer;
import dev.ringroad.plan.PlanText;
import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.system.fixture.TopicFixture;
import dev.ringroad.testkit.AnyProducer;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.NonJavaClient;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.apache.kafka.common.TopicPartition;

/** Writes plans by hand, and checks where a producer then puts its records. */
final class PortChecks {
    static final List<byte[]> KEYS = Stream.concat(
                    Stream.of("", "größe"), IntStream.range(0, 60).mapToObj(i -> "key-" + i))
            .map(key -> key.getBytes(UTF_8))
            .toList();

    private PortChecks() {}

    /** Returns the names of Java and of each port. */
    static Stream<String> allClients() {
        return Stream.concat(
                Stream.of("java"), Stream.of(NonJavaClient.values()).map(NonJavaClient::toString));
    }

    /** Starts a producer of one of {@link #allClients those clients}, which the fixture will close. */
    static AnyProducer start(TopicFixture fixture, String client) {
        return Stream.of(NonJavaClient.values())
                .filter(port -> port.toString().equals(client))
                .<AnyProducer>map(port -> fixture.port(port, Map.of(), Map.of()))
                .findFirst()
                .orElseGet(() -> fixture.own(new JavaProducer(fixture, Map.of())));
    }

    /** Makes the fixture's plan topic, with a header and no plan. */
    static void createPlanTopic(TopicFixture fixture) {
        fixture.kafka.createTopic(fixture.plans, 1);
        fixture.kafka.write(Map.of(), Stream.of(Kafka.record(fixture.plans, "header", "ringroad 1\n")));
    }

    static void plan(TopicFixture fixture, int revision, Mapping mapping) {
        byte[] plan = PlanText.of("by-hand")
                .add("topic", fixture.topic, revision, "id")
                .add("now", mapping)
                .bytes();
        fixture.kafka.write(
                Map.of(),
                Stream.of(
                        new ProducerRecord<>(fixture.plans, Kafka.unique("plan").getBytes(UTF_8), plan)));
    }

    /** Announces a switch, and returns its time in epoch milliseconds. */
    static long announce(TopicFixture fixture, int revision, Mapping now, Mapping next, Duration lead) {
        byte[] plan = PlanText.of("by-hand")
                .add("topic", fixture.topic, revision, "id")
                .add("now", now)
                .add("switch", lead.toMillis())
                .add("next", next)
                .bytes();
        try (KafkaProducer<byte[], byte[]> producer = fixture.kafka.producer(Map.of())) {
            Future<RecordMetadata> written = producer.send(
                    new ProducerRecord<>(fixture.plans, Kafka.unique("plan").getBytes(UTF_8), plan));
            return assertDoesNotThrow(() -> written.get()).timestamp() + lead.toMillis();
        }
    }

    static void assertFails(AnyProducer producer, String topic, String... words) {
        producer.send(topic, KEYS.get(1), new byte[1]);
        assertThatThrownBy(producer::flush).hasMessageContainingAll(words);
    }

    static void awaitPlaces(TopicFixture fixture, AnyProducer producer, Mapping mapping, List<byte[]> keys) {
        RouterFixture.patiently()
                .untilAsserted(() -> assertThat(places(fixture.kafka, producer, fixture.topic, keys))
                        .isEqualTo(expected(mapping, keys)));
    }

    static List<Integer> expected(Mapping mapping, List<byte[]> keys) {
        return keys.stream().map(Placer.of(mapping)::partition).toList();
    }

    /** Sends each key, and returns the partitions in which they came to lie. */
    static List<Integer> places(Kafka kafka, AnyProducer producer, String topic, List<byte[]> keys) {
        String mark = Kafka.unique("mark") + ":";
        for (int i = 0; i < keys.size(); i++) {
            // A few values fill a batch, which moves records with no key on.
            producer.send(topic, keys.get(i), (mark + i + " ".repeat(keys.get(i) == null ? 4_000 : 0)).getBytes(UTF_8));
        }
        producer.flush();
        Integer[] places = new Integer[keys.size()];
        try (KafkaConsumer<byte[], byte[]> consumer = kafka.consumer(Map.of("fetch.max.wait.ms", 10))) {
            consumer.assign(consumer.partitionsFor(topic).stream()
                    .map(info -> new TopicPartition(topic, info.partition()))
                    .toList());
            RouterFixture.patiently().pollInSameThread().until(() -> {
                for (ConsumerRecord<byte[], byte[]> record : consumer.poll(Duration.ofMillis(50))) {
                    String value = new String(record.value(), UTF_8).strip();
                    if (value.startsWith(mark)) {
                        places[Integer.parseInt(value.substring(mark.length()))] = record.partition();
                    }
                }
                return !Arrays.asList(places).contains(null);
            });
        }
        return List.of(places);
    }
}
