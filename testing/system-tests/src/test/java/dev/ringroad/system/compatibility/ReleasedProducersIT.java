package dev.ringroad.system.compatibility;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.cli.Cli;
import dev.ringroad.system.fixture.TopicFixture;
import dev.ringroad.testkit.AlternatingProducers;
import dev.ringroad.testkit.CheckedConsumers;
import dev.ringroad.testkit.DeliveryChecker;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.NonJavaClient;
import dev.ringroad.testkit.NonJavaProducer;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;

/** The producers of 0.2, in Java and on the five other clients, follow the plans of today's command. */
@EnabledIfSystemProperty(named = "faults.long", matches = "true")
class ReleasedProducersIT {
    private static final List<NonJavaClient> RELEASED = List.of(
            NonJavaClient.CONFLUENT_KAFKA,
            NonJavaClient.KAFKA_PYTHON,
            NonJavaClient.FRANZ_GO,
            NonJavaClient.SARAMA,
            NonJavaClient.KAFKAJS);

    private final Path released = Release.V0_2.homeWithClients();
    private final Kafka kafka = Kafka.shared();

    @AutoClose
    private final TopicFixture fixture = new TopicFixture(kafka, 4).manage();

    private final List<String> keys = fixture.skewedKeys(4, 100);

    @Test
    void throughAGrowthABalanceAndAShrinkAndWhenTheyStartAfterwards() throws Exception {
        CheckedConsumers slow = fixture.consumerGroup(Map.of("max.poll.records", 100))
                .join(Duration.ofMillis(30))
                .join(Duration.ZERO);
        List<NonJavaProducer> others =
                RELEASED.stream().map(this::releasedProducer).toList();
        others.forEach(NonJavaProducer::flush);
        AlternatingProducers traffic = fixture.own(new AlternatingProducers(
                kafka,
                fixture.topic,
                keys,
                Duration.ofMillis(20),
                List.of(releasedJavaSettings()),
                List.of(slow.checker())));
        others.forEach(traffic::add);
        traffic.awaitTurns();

        Cli.ok(fixture.resizing(6));
        traffic.awaitTurns();
        assertThat(fixture.json("balance", "--visible-gate", "--execute")
                        .get("outcome")
                        .asText())
                .isEqualTo("moves");
        traffic.awaitTurns();
        Cli.ok(fixture.resizing(3, "--visible-gate"));
        traffic.awaitTurns();
        traffic.close();

        assertThat(slow.checker().awaitVerdict()).isEqualTo(DeliveryChecker.Verdict.CLEAN);
        assertThat(fixture.status().get("misplaced").asInt()).isZero();
        slow.close();
        assertThatNewProducersPlaceKeysAsTodaysDoes();
    }

    /** They read the plan topic from its start, with all that the three changes have left in it. */
    private void assertThatNewProducersPlaceKeysAsTodaysDoes() throws Exception {
        kafka.write(fixture.managed(Map.of()), keys.stream().map(key -> Kafka.record(fixture.topic, key, "new today")));
        kafka.write(releasedJavaSettings(), keys.stream().map(key -> Kafka.record(fixture.topic, key, "new java")));
        for (NonJavaClient client : RELEASED) {
            NonJavaProducer producer = releasedProducer(client);
            keys.forEach(key -> producer.send(fixture.topic, key.getBytes(UTF_8), ("new " + client).getBytes(UTF_8)));
            producer.flush();
        }

        Map<String, Map<String, Integer>> partitionsByProducer = kafka.read(fixture.topic).stream()
                .filter(record -> record.value() != null && text(record.value()).startsWith("new "))
                .collect(groupingBy(
                        record -> text(record.value()),
                        toMap(record -> text(record.key()), ConsumerRecord::partition)));
        Map<String, Integer> expected = partitionsByProducer.remove("new today");
        assertThat(expected.values()).hasSameSizeAs(keys).containsOnly(0, 1, 2);
        assertThat(partitionsByProducer)
                .hasSize(1 + RELEASED.size())
                .allSatisfy((producer, partitions) ->
                        assertThat(partitions).as(producer).isEqualTo(expected));
    }

    private NonJavaProducer releasedProducer(NonJavaClient client) {
        return fixture.own(new NonJavaProducer(
                released,
                client,
                Map.of("brokers", kafka.broker().bootstrapServers()),
                Map.of("ringroad.plan.topic", fixture.plans)));
    }

    /** Each call loads the released jar anew, so that its producer shares no plans with an earlier one. */
    private Map<String, Object> releasedJavaSettings() throws IOException, ClassNotFoundException {
        ClassLoader allButRingroad = new ClassLoader(getClass().getClassLoader()) {
            @Override
            protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
                if (name.startsWith("dev.ringroad.")) {
                    throw new ClassNotFoundException(name);
                }
                return super.loadClass(name, resolve);
            }
        };
        URL jar = released.resolve("partitioner/target/ringroad-partitioner-0.2.0.jar")
                .toUri()
                .toURL();
        URLClassLoader loader = fixture.own(new URLClassLoader(new URL[] {jar}, allButRingroad));
        return fixture.managed(Map.of("partitioner.class", loader.loadClass("dev.ringroad.ManagedPartitioner")));
    }

    private static String text(byte[] bytes) {
        return new String(bytes, UTF_8);
    }
}
