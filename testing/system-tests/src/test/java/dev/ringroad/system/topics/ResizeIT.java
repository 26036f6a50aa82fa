package dev.ringroad.system.topics;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.ringroad.cli.Cli;
import dev.ringroad.managed.plan.Step;
import dev.ringroad.system.fixture.DataSafety;
import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.system.fixture.Slow;
import dev.ringroad.system.fixture.TopicFixture;
import dev.ringroad.testkit.AlternatingProducers;
import dev.ringroad.testkit.CheckedConsumers;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.DeliveryChecker;
import dev.ringroad.testkit.InProcessBroker;
import dev.ringroad.testkit.Kafka;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;

/** Resizes under traffic: those that keep order, and those that must say that they did not. */
@Execution(ExecutionMode.CONCURRENT)
public class ResizeIT {
    @AutoClose
    private static Kafka kafka = new Kafka(
            new InProcessBroker(Map.of("transaction.abort.timed.out.transaction.cleanup.interval.ms", "300")));

    @AutoClose
    private final TopicFixture fixture = new TopicFixture(kafka, 4).manage();

    @Test
    void topicsThatAreManagedTogetherGrowAndShrinkInOrder() {
        String twin = kafka.createTopic(Kafka.unique("payments"), 4);
        Cli.ok(fixture.command("manage", "--topic", fixture.topic + "," + twin, "--execute"));
        CheckedConsumers slow = fixture.consumerGroup(Map.of("max.poll.records", 100))
                .join(Duration.ofMillis(40))
                .join(Duration.ZERO);
        AlternatingProducers traffic = fixture.traffic(slow);

        JsonNode preview = fixture.json("resize", "--to-partitions", 6);
        assertThat(preview.get("keys").asInt()).isEqualTo(100);
        assertThat(preview.get("movedKeys").asInt())
                .isEqualTo(Cli.json(
                                "replay",
                                "--bootstrap-server",
                                kafka.broker().bootstrapServers(),
                                "--topic",
                                fixture.topic,
                                "--to-partitions",
                                6)
                        .at("/strategies/ring-adopted/movedKeys")
                        .asInt());
        assertThat(preview.at("/groups/0/group").asText()).isEqualTo(slow.group());
        assertThat(fixture.partitions()).isEqualTo(4);

        assertDone(fixture.resize(6));
        fixture.write(twin, fixture.managed(Map.of()), 100);
        assertThat(places(twin)).hasSize(100).containsValues(4, 5).isEqualTo(places(fixture.topic));
        try (KafkaConsumer<byte[], byte[]> reader = kafka.consumer(Map.of())) {
            assertThat(reader.beginningOffsets(List.of(new TopicPartition(twin, 5))))
                    .as("nothing is deleted")
                    .containsValue(0L);
        }
        assertThat(fixture.resize(6).out()).startsWith("No change");

        Cli.assertOneLine(fixture.resize(4), 1, "--visible-gate");
        assertDone(fixture.resize(4, "--visible-gate"));
        traffic.awaitTurns();
        traffic.close();
        assertThat(slow.checker().awaitVerdict()).isEqualTo(DeliveryChecker.Verdict.CLEAN);
        assertThat(places(fixture.topic).values()).allMatch(partition -> partition < 4);
        assertThat(fixture.status().get("warnings")).isEmpty();
    }

    @Test
    @Slow
    void ofTwoOperatorsOnlyOneActsAndTheGateOutlivesBoth() {
        CheckedConsumers consumers = fixture.consumerGroup(Map.of()).join(Duration.ZERO);
        AlternatingProducers traffic = fixture.traffic(consumers);
        ChildProcess first = stuck(consumers);
        JsonNode change = fixture.status().get("change");
        assertThat(change.get("step").asText()).isEqualTo("switched");
        assertThat(change.get("gateLeftMs").asLong()).isBetween(1L, 900_000L);
        Cli.assertOneLine(fixture.resize(7), 1, "from 4 to 6", "Finish it first");
        assertFails(fixture.resize(6, "--group", "misspelt"), "Group misspelt neither reads");
        Cli.assertOneLine(fixture.run("cancel", "--execute"), 1, "never switch back");

        ChildProcess second = fixture.startResize(6);
        assertFails(first.finish(), "Another command has taken this change further");
        second.awaitOutput("waiting for group " + consumers.group());
        second.signal("TERM");
        second.finish();
        assertThat(fixture.status().at("/change/gateLeftMs").asLong()).isPositive();

        consumers.stall(partition -> false);
        assertDone(fixture.resize(6));
        traffic.close();
        assertThat(consumers.checker().awaitVerdict()).isEqualTo(DeliveryChecker.Verdict.CLEAN);
    }

    @Test
    @Slow
    void aChangeIsCalledOffBeforeTheSwitch() {
        CheckedConsumers unaware =
                fixture.consumerGroup(Map.of("metadata.max.age.ms", 300_000)).join(Duration.ZERO);
        AlternatingProducers traffic = fixture.traffic(unaware);
        ChildProcess command = fixture.startResize(6);
        command.awaitOutput("to be assigned the new partitions");
        assertThat(Cli.ok(fixture.command("cancel"))).contains("moves no key", "preview");
        Cli.ok(fixture.command("cancel", "--execute"));

        assertThat(command.finish().status()).isOne();
        traffic.awaitTurns();
        assertThat(fixture.status().get("change").isNull()).isTrue();
        assertThat(places(fixture.topic).values()).allMatch(partition -> partition < 4);
        unaware.close();
        unaware.join(Duration.ZERO);
        assertDone(fixture.resize(6));
        traffic.close();
        assertThat(unaware.checker().awaitVerdict()).isEqualTo(DeliveryChecker.Verdict.CLEAN);
    }

    @Test
    @Slow
    void aGateThatIsOpenedByHandSaysWhatItGivesUp() {
        CheckedConsumers consumers = fixture.consumerGroup(Map.of()).join(Duration.ZERO);
        AlternatingProducers traffic = fixture.traffic(consumers);
        ChildProcess command = stuck(consumers);
        assertThat(Cli.ok(fixture.command("release", "--execute"))).contains("gives up order", consumers.group());

        assertThat(command.finish().status()).isOne();
        assertThat(fixture.status().get("warnings").toString()).contains("opened by hand");
        assertThat(fixture.status().get("misplaced").asInt()).isZero();
        assertThat(fixture.json("resize", "--to-partitions", 6).get("flaws")).hasSize(1);
        assertOutOfOrderButWhole(consumers, traffic);
    }

    @Test
    @Slow
    @DataSafety
    void aGateThatRunsOutWhileNoCommandRunsIsReported() {
        CheckedConsumers consumers = fixture.consumerGroup(Map.of()).join(Duration.ZERO);
        AlternatingProducers traffic = fixture.traffic(consumers);
        stuck(consumers, "--gate-timeout", "30s", "--patience", "30s").close();
        RouterFixture.patiently()
                .pollInterval(Duration.ofSeconds(1))
                .until(() -> fixture.status().at("/change/gateLeftMs").isNull());
        assertOutOfOrderButWhole(consumers, traffic);

        assertFails(fixture.resize(6), "may have been out of order", "The gate ran out");
    }

    @Test
    @Slow
    void theGateOutlivesARestartOfItsBroker() {
        try (Kafka own = new Kafka(new InProcessBroker());
                TopicFixture quiet = new TopicFixture(own, 4).manage()) {
            ChildProcess command = quiet.startResize(6, "--delivery-timeout", "1s");
            quiet.awaitStep(command, Step.ANNOUNCED);
            own.broker().restart(() -> {});
            assertDone(command.finish());
        }
    }

    @Test
    @Slow
    @DataSafety
    void aGroupThatReadsUncommittedIsReported() {
        CheckedConsumers careless = fixture.consumerGroup(Map.of("isolation.level", "read_uncommitted"))
                .join(Duration.ZERO);
        fixture.traffic(careless);
        assertFails(
                fixture.resize(6),
                "Group " + careless.group() + " committed past the gate",
                "isolation.level=read_committed");
    }

    @Test
    @Slow
    @DataSafety
    void anUnmanagedProducerIsReportedAndThenStopsTheNextResize() {
        CheckedConsumers consumers = fixture.consumerGroup(Map.of()).join(Duration.ZERO);
        fixture.traffic(List.of(fixture.managed(Map.of()), Map.of()), consumers);
        assertFails(fixture.resize(6), "UNCLAIMED_RECORDS", "its writer is not managed");
        RouterFixture.patiently().until(() -> fixture.status().get("misplaced").asInt() > 0);
        ChildProcess.Result next = fixture.resize(7);
        String afterTheRollCall = next.err().replaceAll("(?m)^.* Checking: waiting for .*\\R", "");
        Cli.assertOneLine(
                new ChildProcess.Result(next.status(), next.out(), afterTheRollCall),
                1,
                "lie in the wrong partition",
                "ManagedPartitioner");
    }

    /** Starts a resize whose group stops reading the old partitions, and waits until it says so. */
    private ChildProcess stuck(CheckedConsumers consumers, Object... more) {
        ChildProcess command = fixture.startResize(6, more);
        fixture.awaitStep(command, Step.SHUTTING);
        consumers.stall(partition -> partition < 4);
        command.awaitOutput("Draining: waiting for group " + consumers.group());
        return command;
    }

    private static void assertOutOfOrderButWhole(CheckedConsumers consumers, AlternatingProducers traffic) {
        long before = consumers.checker().processed();
        RouterFixture.patiently().until(() -> consumers.checker().processed() > before);
        consumers.stall(partition -> false);
        traffic.close();
        DeliveryChecker.Verdict verdict = consumers.checker().awaitVerdict();
        assertThat(verdict.outOfOrder()).isPositive();
        assertThat(verdict.lost() + verdict.doubled()).isZero();
    }

    /** Returns the partition of each key's newest record. */
    private static Map<String, Integer> places(String topic) {
        return kafka.read(topic).stream()
                .sorted(Comparator.comparingLong(ConsumerRecord::timestamp))
                .collect(toMap(
                        record -> new String(record.key(), UTF_8), ConsumerRecord::partition, (older, newer) -> newer));
    }

    public static void assertDone(ChildProcess.Result result) {
        assertThat(result.status()).as(result.err()).isZero();
        assertThat(result.out()).contains("Verified:", "no key is out of order");
    }

    public static void assertFails(ChildProcess.Result result, String... words) {
        assertThat(result.err()).contains(words);
        assertThat(result.status()).isOne();
    }
}
