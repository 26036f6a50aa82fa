package dev.ringroad.system.topics;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.ringroad.cli.Cli;
import dev.ringroad.managed.protocol.Change;
import dev.ringroad.system.fixture.Rig;
import dev.ringroad.system.fixture.Site;
import dev.ringroad.system.fixture.Slow;
import dev.ringroad.testkit.Audience;
import dev.ringroad.testkit.Child;
import dev.ringroad.testkit.DeliveryChecker;
import dev.ringroad.testkit.InProcessBroker;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.Turns;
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
    private final Site site = new Site(kafka, 4).manage();

    @Test
    void topicsThatAreManagedTogetherGrowAndShrinkInOrder() {
        String twin = kafka.createTopic(Kafka.unique("payments"), 4);
        Cli.ok(site.command("manage", "--topic", site.topic + "," + twin, "--execute"));
        Audience slow = site.audience(Map.of("max.poll.records", 100))
                .join(Duration.ofMillis(40))
                .join(Duration.ZERO);
        Turns traffic = site.traffic(slow);

        JsonNode preview = site.json("resize", "--to-partitions", 6);
        assertThat(preview.get("keys").asInt()).isEqualTo(100);
        assertThat(preview.get("movedKeys").asInt())
                .isEqualTo(Cli.json(
                                "replay",
                                "--bootstrap-server",
                                kafka.broker().bootstrapServers(),
                                "--topic",
                                site.topic,
                                "--to-partitions",
                                6)
                        .at("/strategies/ring-adopted/movedKeys")
                        .asInt());
        assertThat(preview.at("/groups/0/group").asText()).isEqualTo(slow.group());
        assertThat(site.partitions()).isEqualTo(4);

        assertDone(site.resize(6));
        site.write(twin, site.managed(Map.of()), 100);
        assertThat(places(twin)).hasSize(100).containsValues(4, 5).isEqualTo(places(site.topic));
        try (KafkaConsumer<byte[], byte[]> reader = kafka.consumer(Map.of())) {
            assertThat(reader.beginningOffsets(List.of(new TopicPartition(twin, 5))))
                    .as("nothing is deleted")
                    .containsValue(0L);
        }
        assertThat(site.resize(6).out()).startsWith("No change");

        Cli.assertOneLine(site.resize(4), 1, "--visible-gate");
        assertDone(site.resize(4, "--visible-gate"));
        traffic.awaitTurns();
        traffic.close();
        assertThat(slow.checker().awaitVerdict()).isEqualTo(DeliveryChecker.Verdict.CLEAN);
        assertThat(places(site.topic).values()).allMatch(partition -> partition < 4);
        assertThat(site.status().get("warnings")).isEmpty();
    }

    @Test
    @Slow
    void ofTwoOperatorsOnlyOneActsAndTheGateOutlivesBoth() {
        Audience audience = site.audience(Map.of()).join(Duration.ZERO);
        Turns traffic = site.traffic(audience);
        Child first = stuck(audience);
        JsonNode change = site.status().get("change");
        assertThat(change.get("step").asText()).isEqualTo("switched");
        assertThat(change.get("gateLeftMs").asLong()).isBetween(1L, 900_000L);
        Cli.assertOneLine(site.resize(7), 1, "from 4 to 6", "Finish it first");
        assertFails(site.resize(6, "--group", "misspelt"), "Group misspelt neither reads");
        Cli.assertOneLine(site.run("cancel", "--execute"), 1, "never switch back");

        Child second = site.startResize(6);
        assertFails(first.finish(), "Another command has taken this change further");
        second.awaitOutput("waiting for group " + audience.group());
        second.signal("TERM");
        second.finish();
        assertThat(site.status().at("/change/gateLeftMs").asLong()).isPositive();

        audience.stall(partition -> false);
        assertDone(site.resize(6));
        traffic.close();
        assertThat(audience.checker().awaitVerdict()).isEqualTo(DeliveryChecker.Verdict.CLEAN);
    }

    @Test
    @Slow
    void aChangeIsCalledOffBeforeTheSwitch() {
        Audience unaware = site.audience(Map.of("metadata.max.age.ms", 300_000)).join(Duration.ZERO);
        Turns traffic = site.traffic(unaware);
        Child command = site.startResize(6);
        command.awaitOutput("to be assigned the new partitions");
        assertThat(Cli.ok(site.command("cancel"))).contains("moves no key", "preview");
        Cli.ok(site.command("cancel", "--execute"));

        assertThat(command.finish().status()).isOne();
        traffic.awaitTurns();
        assertThat(site.status().get("change").isNull()).isTrue();
        assertThat(places(site.topic).values()).allMatch(partition -> partition < 4);
        unaware.close();
        unaware.join(Duration.ZERO);
        assertDone(site.resize(6));
        traffic.close();
        assertThat(unaware.checker().awaitVerdict()).isEqualTo(DeliveryChecker.Verdict.CLEAN);
    }

    @Test
    @Slow
    void aGateThatIsOpenedByHandSaysWhatItGivesUp() {
        Audience audience = site.audience(Map.of()).join(Duration.ZERO);
        Turns traffic = site.traffic(audience);
        Child command = stuck(audience);
        assertThat(Cli.ok(site.command("release", "--execute"))).contains("gives up order", audience.group());

        assertThat(command.finish().status()).isOne();
        assertThat(site.status().get("warnings").toString()).contains("opened by hand");
        assertThat(site.status().get("misplaced").asInt()).isZero();
        assertThat(site.json("resize", "--to-partitions", 6).get("flaws")).hasSize(1);
        assertOutOfOrderButWhole(audience, traffic);
    }

    @Test
    @Slow
    void aGateThatRunsOutWhileNoCommandRunsIsReported() {
        Audience audience = site.audience(Map.of()).join(Duration.ZERO);
        Turns traffic = site.traffic(audience);
        stuck(audience, "--gate-timeout", "30s", "--patience", "30s").close();
        Rig.patiently()
                .pollInterval(Duration.ofSeconds(1))
                .until(() -> site.status().at("/change/gateLeftMs").isNull());
        assertOutOfOrderButWhole(audience, traffic);

        assertFails(site.resize(6), "may have been out of order", "The gate ran out");
    }

    @Test
    @Slow
    void theGateOutlivesARestartOfItsBroker() {
        try (Kafka own = new Kafka(new InProcessBroker());
                Site quiet = new Site(own, 4).manage()) {
            Child command = quiet.startResize(6, "--delivery-timeout", "1s");
            quiet.awaitStep(command, Change.Step.ANNOUNCED);
            own.broker().restart(() -> {});
            assertDone(command.finish());
        }
    }

    @Test
    void aGroupThatReadsUncommittedIsReported() {
        Audience careless =
                site.audience(Map.of("isolation.level", "read_uncommitted")).join(Duration.ZERO);
        site.traffic(careless);
        assertFails(
                site.resize(6),
                "Group " + careless.group() + " committed past the gate",
                "isolation.level=read_committed");
    }

    @Test
    @Slow
    void anUnmanagedProducerIsReportedAndThenStopsTheNextResize() {
        Audience audience = site.audience(Map.of()).join(Duration.ZERO);
        site.traffic(List.of(site.managed(Map.of()), Map.of()), audience);
        assertFails(site.resize(6), "a producer is not managed");
        Rig.patiently().until(() -> site.status().get("misplaced").asInt() > 0);
        Cli.assertOneLine(site.resize(7), 1, "lie in the wrong partition", "ManagedPartitioner");
    }

    /** Starts a resize whose group stops reading the old partitions, and waits until it says so. */
    private Child stuck(Audience audience, Object... more) {
        Child command = site.startResize(6, more);
        site.awaitStep(command, Change.Step.SHUTTING);
        audience.stall(partition -> partition < 4);
        command.awaitOutput("Draining: waiting for group " + audience.group());
        return command;
    }

    private static void assertOutOfOrderButWhole(Audience audience, Turns traffic) {
        long before = audience.checker().processed();
        Rig.patiently().until(() -> audience.checker().processed() > before);
        audience.stall(partition -> false);
        traffic.close();
        DeliveryChecker.Verdict verdict = audience.checker().awaitVerdict();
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

    public static void assertDone(Child.Result result) {
        assertThat(result.status()).as(result.err()).isZero();
        assertThat(result.out()).contains("no key out of order");
    }

    public static void assertFails(Child.Result result, String... words) {
        assertThat(result.err()).contains(words);
        assertThat(result.status()).isOne();
    }
}
