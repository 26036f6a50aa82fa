package dev.ringroad.system.ports;

import static dev.ringroad.system.fixture.RouterFixture.patiently;
import static dev.ringroad.system.ports.PortChecks.KEYS;
import static dev.ringroad.system.ports.PortChecks.plan;
import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import dev.ringroad.mapping.Mapping;
import dev.ringroad.mapping.Placer;
import dev.ringroad.mapping.Rule;
import dev.ringroad.system.fixture.TopicFixture;
import dev.ringroad.system.topics.ResizeIT;
import dev.ringroad.testkit.AlternatingProducers;
import dev.ringroad.testkit.BrokerProxy;
import dev.ringroad.testkit.CheckedConsumers;
import dev.ringroad.testkit.DeliveryChecker;
import dev.ringroad.testkit.FreePorts;
import dev.ringroad.testkit.InProcessBroker;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.NonJavaClient;
import dev.ringroad.testkit.NonJavaProducer;
import java.time.Duration;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.StreamSupport;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.protocol.ApiKeys;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;

/** The clients in other languages stay in touch, answer roll calls and confirm switches, side by side on one topic. */
@EnabledIfSystemProperty(named = "clients", matches = "true", disabledReason = "clients/test runs it")
class PortRollCallIT {
    private static final int PORTS = NonJavaClient.values().length;
    private static final int LINGER_MS = 7;
    private static final double IN_TOUCH_SECONDS = 2;
    private static final Map<String, String> FAIL = Map.of("ringroad.out.of.touch", "fail");
    private static final Set<Short> READS = Set.of(ApiKeys.FETCH.id, ApiKeys.LIST_OFFSETS.id);

    @Test
    void aRollCallListsEachAndAStrictGrowthVerifiesThemAll() {
        try (TopicFixture fixture = new TopicFixture(Kafka.shared(), 4).manage()) {
            CheckedConsumers slow = fixture.consumerGroup(Map.of("max.poll.records", 100))
                    .join(Duration.ofMillis(30))
                    .join(Duration.ZERO);
            Map<NonJavaClient, NonJavaProducer> producers = startAll(fixture, Map.of());
            AlternatingProducers traffic = fixture.traffic(List.of(fixture.managed(Map.of("client.id", "java"))), slow);
            producers.values().forEach(traffic::add);
            traffic.awaitTurns();

            assertListsEach(fixture.json("producers", "--for", "2s"));

            JsonNode growth = fixture.json("resize", "--to-partitions", 6, "--strict", "--execute");
            traffic.awaitTurns();
            traffic.close();
            JsonNode verified = growth.get("verified");
            assertThat(only(verified, "code", "PRODUCERS_CONFIRMED")
                            .get("producers")
                            .asInt())
                    .as("the ports and Java")
                    .isEqualTo(PORTS + 1);
            assertThat(only(verified, "code", "RECORDS_CLAIMED").get("records").asLong())
                    .isPositive();
            assertThat(fixture.partitions()).isEqualTo(6);
            assertThat(slow.checker().awaitVerdict()).isEqualTo(DeliveryChecker.Verdict.CLEAN);
        }
    }

    @Test
    void oneThatWasFrozenThroughAResizePlacesNothingByTheOldPlan() {
        int records = 1_000;
        try (TopicFixture fixture = new TopicFixture(Kafka.shared(), 4).manage()) {
            Map<NonJavaClient, NonJavaProducer> producers = startAll(fixture, Map.of());
            producers.values().forEach(producer -> sendKeys(producer, fixture.topic));
            Placer before = Placer.of(fixture.plan().mapping());
            producers.values().forEach(NonJavaProducer::freeze);

            ResizeIT.assertDone(fixture.resize(6));

            Placer after = Placer.of(fixture.plan().mapping());
            Map<NonJavaClient, Long> misplaced = new EnumMap<>(NonJavaClient.class);
            producers.forEach((client, producer) -> {
                Map<Integer, Long> ends = ends(fixture);
                producer.flood(fixture.topic, records);
                List<ConsumerRecord<byte[], byte[]>> sent = fixture.kafka.read(fixture.topic).stream()
                        .filter(record -> record.offset() >= ends.get(record.partition()))
                        .toList();
                assertThat(sent)
                        .as(client.toString())
                        .hasSize(records)
                        .anyMatch(record -> before.partition(record.key()) != after.partition(record.key()));
                misplaced.put(
                        client,
                        sent.stream()
                                .filter(record -> record.partition() != after.partition(record.key()))
                                .count());
            });
            assertThat(misplaced.values())
                    .as("records placed by the old plan: %s", misplaced)
                    .containsOnly(0L);
        }
    }

    @Test
    void theMetricsShowTheRevisionTheTimeSinceInTouchAndTheRecordsPlaced() {
        try (TopicFixture fixture = new TopicFixture(Kafka.shared(), 4).manage()) {
            plan(fixture, 5, new Mapping(Rule.RING, 4));
            Map<NonJavaClient, NonJavaProducer> producers = startAll(fixture, Map.of());
            producers.forEach((client, producer) -> {
                producer.send(fixture.topic, null, new byte[1]);
                sendKeys(producer, fixture.topic);
                assertMetrics(client, producer, fixture.topic, 5, KEYS.size());
            });

            plan(fixture, 6, new Mapping(Rule.RING, 4));
            producers.forEach((client, producer) -> {
                patiently().until(() -> producer.metrics(fixture.topic).planRevision() == 6);
                sendKeys(producer, fixture.topic);
                assertMetrics(client, producer, fixture.topic, 6, 2 * KEYS.size());
            });
        }
    }

    /** The clients wait a minute before they fail a record, so this runs beside the others. */
    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void underFailTheyWriteNothingWhileThePlansAreCutOff() {
        try (BrokerProxy proxy = new BrokerProxy(FreePorts.next());
                Kafka kafka = new Kafka(InProcessBroker.behind(proxy));
                TopicFixture fixture = new TopicFixture(kafka, 4).manage()) {
            Map<NonJavaClient, NonJavaProducer> producers = startAll(fixture, FAIL);
            producers.values().forEach(producer -> sendKeys(producer, fixture.topic));

            CompletableFuture<Boolean> healed = new CompletableFuture<>();
            // A request's API key follows its length. Writes still get through, so only Ringroad can fail them.
            proxy.filterRequests(request -> !READS.contains(request.getShort(Integer.BYTES)) || healed.join());
            try {
                producers.forEach((client, producer) -> {
                    patiently().until(() -> producer.metrics(fixture.topic).secondsSinceInTouch() > IN_TOUCH_SECONDS);
                    assertThatThrownBy(() -> sendKeys(producer, fixture.topic), "a send of %s", client)
                            .hasMessageContaining("ringroad.out.of.touch=fail");
                });
            } finally {
                healed.complete(true);
            }

            producers.values().forEach(producer -> {
                patiently().until(() -> producer.metrics(fixture.topic).secondsSinceInTouch() < IN_TOUCH_SECONDS);
                sendKeys(producer, fixture.topic);
            });
            assertThat(kafka.read(fixture.topic)).hasSize(2 * PORTS * KEYS.size());
        }
    }

    private static void assertListsEach(JsonNode rollCall) {
        assertThat(rollCall.get("records").asLong()).isPositive();
        assertThat(rollCall.at("/unclaimed/count").asText()).isEqualTo("0");
        assertThat(rollCall.get("warnings")).isEmpty();
        JsonNode listed = rollCall.get("producers");
        assertThat(listed).hasSize(PORTS + 1);
        JsonNode java = only(listed, "clientId", "java");
        for (NonJavaClient client : NonJavaClient.values()) {
            JsonNode row = only(listed, "clientId", clientId(client));
            assertThat(row.get("library").asText()).isEqualTo(client.toString());
            assertThat(row.get("version").asText()).as("%s", row).matches("\\d+\\.\\d+\\.\\d+");
            assertThat(row.get("ringroadVersion")).as("%s", row).isEqualTo(java.get("ringroadVersion"));
            assertThat(row.get("lingerMs").asInt())
                    .as("%s", row)
                    .isEqualTo(client == NonJavaClient.KAFKAJS ? 0 : LINGER_MS);
            assertThat(row.get("outOfTouch").asText()).as("%s", row).isEqualTo("keep");
            assertThat(row.get("state").asText()).as("%s", row).isEqualTo("running");
            assertThat(row.get("records").asLong()).as("%s", row).isPositive();
        }
    }

    private static void assertMetrics(
            NonJavaClient client, NonJavaProducer producer, String topic, int revision, int placed) {
        NonJavaProducer.Metrics metrics = producer.metrics(topic);
        assertThat(metrics.planRevision()).as("the revision of %s", client).isEqualTo(revision);
        assertThat(metrics.secondsSinceInTouch())
                .as("the seconds since %s was in touch", client)
                .isBetween(0.0, IN_TOUCH_SECONDS);
        assertThat(metrics.recordsPlaced())
                .as("the records that %s placed", client)
                .isEqualTo(placed);
    }

    /** Returns once each has connected. */
    private static Map<NonJavaClient, NonJavaProducer> startAll(TopicFixture fixture, Map<String, String> settings) {
        Map<NonJavaClient, NonJavaProducer> producers = new EnumMap<>(NonJavaClient.class);
        for (NonJavaClient client : NonJavaClient.values()) {
            Map<String, String> options = Map.of("clientId", clientId(client), "lingerMs", String.valueOf(LINGER_MS));
            producers.put(client, fixture.port(client, options, settings));
        }
        producers.values().forEach(NonJavaProducer::flush);
        return producers;
    }

    /** An answer has to percent-encode the space. */
    private static String clientId(NonJavaClient client) {
        return "checkout " + client;
    }

    private static void sendKeys(NonJavaProducer producer, String topic) {
        KEYS.forEach(key -> producer.send(topic, key, new byte[1]));
        producer.flush();
    }

    private static Map<Integer, Long> ends(TopicFixture fixture) {
        return fixture.ends(IntStream.range(0, fixture.partitions())).entrySet().stream()
                .collect(toMap(end -> end.getKey().partition(), Map.Entry::getValue));
    }

    /** Returns the one element of an array whose field has a value. */
    private static JsonNode only(JsonNode array, String field, String value) {
        List<JsonNode> found = StreamSupport.stream(array.spliterator(), false)
                .filter(element -> element.get(field).asText().equals(value))
                .toList();
        assertThat(found).as("%s %s in %s", field, value, array).hasSize(1);
        return found.get(0);
    }
}
