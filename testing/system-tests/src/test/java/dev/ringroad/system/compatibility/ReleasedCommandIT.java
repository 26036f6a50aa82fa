package dev.ringroad.system.compatibility;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import dev.ringroad.cli.Cli;
import dev.ringroad.system.fixture.TopicFixture;
import dev.ringroad.testkit.AlternatingProducers;
import dev.ringroad.testkit.BrokerProxy;
import dev.ringroad.testkit.CheckedConsumers;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.DeliveryChecker;
import dev.ringroad.testkit.FreePorts;
import dev.ringroad.testkit.InProcessBroker;
import dev.ringroad.testkit.Kafka;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.admin.TransactionListing;
import org.apache.kafka.clients.admin.TransactionState;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** The command of 0.2 and today's take turns on one topic, under traffic whose order is checked. */
@EnabledIfSystemProperty(named = "faults.long", matches = "true")
class ReleasedCommandIT {
    /** What a command could damage. A gate is a transaction, and the broker has no others. */
    private record ClusterState(long planTopicEnd, Map<String, TransactionState> gates, int partitions) {}

    private static Path released;
    private static BrokerProxy proxy;
    private static Kafka kafka;

    @AutoClose
    private final TopicFixture fixture = new TopicFixture(kafka, 4);

    private CheckedConsumers consumers;
    private AlternatingProducers traffic;

    @BeforeAll
    static void startTheBroker() {
        released = Release.V0_2.home();
        proxy = new BrokerProxy(FreePorts.next());
        kafka = new Kafka(InProcessBroker.behind(proxy));
    }

    @AfterAll
    static void stopTheBroker() {
        if (kafka != null) {
            kafka.close();
            proxy.close();
        }
    }

    /** The keys are skewed, and there are enough records for a balance. */
    @BeforeEach
    void startTheTraffic() {
        assertSucceeds(runReleased(fixture.command("manage", "--execute")));
        consumers = fixture.consumerGroup(Map.of("auto.offset.reset", "latest", "max.poll.records", 100))
                .join(Duration.ofMillis(20));
        traffic = fixture.own(new AlternatingProducers(
                kafka,
                fixture.topic,
                fixture.skewedKeys(4, 100),
                Duration.ofMillis(30),
                List.of(fixture.managed(Map.of()), fixture.managed(Map.of())),
                List.of(consumers.checker())));
        await().atMost(Kafka.PATIENCE).until(() -> consumers.checker().sent() > 3_000);
    }

    static Stream<Arguments> changesAndKillPoints() {
        return Stream.of(
                        "resize --to-partitions 6", "resize --to-partitions 3 --visible-gate", "balance --visible-gate")
                .flatMap(change -> Stream.of(KillPoint.values()).map(point -> Arguments.of(change, point)));
    }

    @ParameterizedTest
    @MethodSource("changesAndKillPoints")
    void todaysCommandFinishesAChangeThatTheReleasedOneBegan(String change, KillPoint point) {
        String placement = fixture.status().get("placement").asText();
        killAt(point, Release.command(released, executing(change)));

        JsonNode report = Cli.json(executing(change));

        assertThat(report.get("executed").asBoolean()).isTrue();
        assertThat(report.get("flaws")).isEmpty();
        assertThat(fixture.status().get("placement").asText()).isNotEqualTo(placement);
        assertEndedInOrder();
    }

    @ParameterizedTest
    @EnumSource
    void theReleasedCommandCannotDamageAChangeThatTodaysHasOpen(KillPoint point) {
        String other = kafka.createTopic(Kafka.unique("payments"), point == KillPoint.BEFORE_THE_GATE_IS_SHUT ? 4 : 6);
        killAt(point, ChildProcess.ringroad(fixture.resizing(6)));
        ClusterState before = clusterState();

        for (String command : List.of(
                "resize --to-partitions 6",
                "resize --to-partitions 8",
                "balance --visible-gate",
                "cancel",
                "release",
                "manage",
                "manage --topic " + fixture.topic + "," + other)) {
            ChildProcess.Result result = runReleased(executing(command));
            assertThat(result.status()).as(command).isNotZero();
            assertThat(result.err()).as(command).contains("cannot be read", "UPGRADE_RINGROAD_TO_READ_THIS_PLAN");
            assertThat(clusterState()).as(command).isEqualTo(before);
        }

        Cli.ok(fixture.resizing(6));
        assertThat(fixture.status().get("partitions").asInt()).isEqualTo(6);
        assertEndedInOrder();
    }

    @Test
    void afterTodaysChangeTheReleasedCommandMakesItsOwnAndLeavesTheHistory() {
        Cli.ok(fixture.resizing(5));

        assertSucceeds(runReleased(fixture.command("status")));
        assertSucceeds(runReleased(fixture.resizing(6)));

        List<String> history = planTopicKeys(record -> record.value() != null).stream()
                .filter(key -> key.startsWith("history-"))
                .toList();
        assertThat(history).hasSize(1);
        assertThat(planTopicKeys(record -> record.value() == null))
                .as("tombstones")
                .isNotEmpty()
                .doesNotContainAnyElementsOf(history);
        assertThat(fixture.status().get("partitions").asInt()).isEqualTo(6);
        assertEndedInOrder();
    }

    private void killAt(KillPoint point, ProcessBuilder command) {
        point.runAndKill(command, proxy);
        await().atMost(Kafka.PATIENCE)
                .until(() -> fixture.status().at("/change/step").asText().equals(point.stepLeft));
        assertThat(clusterState().gates().containsValue(TransactionState.ONGOING))
                .as("whether the gate is shut")
                .isEqualTo(point != KillPoint.BEFORE_THE_GATE_IS_SHUT);
    }

    private void assertEndedInOrder() {
        traffic.awaitTurns();
        traffic.close();
        assertThat(consumers.checker().awaitVerdict()).isEqualTo(DeliveryChecker.Verdict.CLEAN);
        JsonNode status = fixture.status();
        assertThat(status.get("change").isNull()).isTrue();
        assertThat(status.get("misplaced").asInt()).isZero();
        assertThat(clusterState().gates()).doesNotContainValue(TransactionState.ONGOING);
    }

    private ClusterState clusterState() {
        TopicPartition plans = new TopicPartition(fixture.plans, 0);
        return new ClusterState(
                Kafka.join(kafka.admin()
                                .listOffsets(Map.of(plans, OffsetSpec.latest()))
                                .partitionResult(plans))
                        .offset(),
                Kafka.join(kafka.admin().listTransactions().all()).stream()
                        .collect(toMap(TransactionListing::transactionalId, TransactionListing::state)),
                fixture.partitions());
    }

    private List<String> planTopicKeys(Predicate<ConsumerRecord<byte[], byte[]>> filter) {
        return kafka.read(fixture.plans).stream()
                .filter(filter)
                .map(record -> new String(record.key(), UTF_8))
                .toList();
    }

    /** Spells out a subcommand of {@code topics} and its options, with {@code --execute}. */
    private Object[] executing(String command) {
        List<String> words = List.of((command + " --execute").split(" "));
        return fixture.command(words.get(0), words.subList(1, words.size()).toArray());
    }

    private static ChildProcess.Result runReleased(Object... args) {
        return ChildProcess.run(Release.command(released, args));
    }

    private static void assertSucceeds(ChildProcess.Result result) {
        assertThat(result.status()).as(result.out() + result.err()).isZero();
    }
}
