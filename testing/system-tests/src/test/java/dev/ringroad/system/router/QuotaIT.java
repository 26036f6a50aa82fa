package dev.ringroad.system.router;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.ringroad.cli.Cli;
import dev.ringroad.cluster.Cluster;
import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.system.fixture.Slow;
import dev.ringroad.testkit.CheckedWorker;
import dev.ringroad.testkit.InProcessBroker;
import dev.ringroad.testkit.Kafka;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.quota.ClientQuotaAlteration;
import org.apache.kafka.common.quota.ClientQuotaEntity;
import org.apache.kafka.common.quota.ClientQuotaFilter;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Brokers that throttle. Each test has a user of its own, whose clients all share one quota. */
@Slow
class QuotaIT {
    private static final String PRODUCE = "producer_byte_rate";
    private static final String CONSUME = "consumer_byte_rate";

    @AutoClose
    private static Kafka kafka =
            new Kafka(InProcessBroker.withUsers(Map.of(), "evacuates", "reads", "releases", "routes", "replays"));

    @ParameterizedTest
    @CsvSource({"evacuates, " + PRODUCE, "reads, " + CONSUME})
    @Execution(ExecutionMode.CONCURRENT)
    void anEvacuationOf12MbEnds(String user, String quota) {
        try (RouterFixture fixture = new RouterFixture(kafka, "a")) {
            CheckedWorker dead = fixture.pipeline.workers("a,b").get("a");
            dead.stall();
            fixture.router(InProcessBroker.login(user));
            fixture.traffic.pad(1_000);
            fixture.traffic.send(12_000);
            fixture.awaitRouted();
            dead.close();
            limit(user, quota, 300_000);

            fixture.apply("b", "--evacuate", "--wait", "--timeout", "2m");
            fixture.assertDelivered();
            assertFewAborted(fixture, "b");
        }
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void heldRecordsAreReleased() {
        try (RouterFixture fixture = new RouterFixture(kafka, "a")) {
            CheckedWorker slow = fixture.pipeline.workers("a,b").get("a");
            fixture.router(InProcessBroker.login("releases"));
            fixture.changeBehindBacklog(slow, 100, "b");
            fixture.traffic.pad(1_000);
            fixture.traffic.send(9_000);
            fixture.awaitRouted();
            limit("releases", PRODUCE, 300_000);

            slow.resume();
            fixture.assertDelivered();
            assertFewAborted(fixture, "b");
        }
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void aBacklogOfInputIsRouted() {
        try (RouterFixture fixture = new RouterFixture(kafka, "a")) {
            fixture.pipeline.workers("a");
            fixture.traffic.pad(10_000);
            fixture.traffic.send(1_200);
            limit("routes", PRODUCE, 300_000);

            fixture.startRouter(InProcessBroker.login("routes"));
            fixture.assertDelivered();
            assertFewAborted(fixture, "a");
        }
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void replayWaitsForItsTurnAndSaysSo() {
        String topic = kafka.createTopic(Kafka.unique("large"), 24);
        kafka.write(
                Map.of(), IntStream.range(0, 30_000).mapToObj(i -> Kafka.record(topic, "key-" + i, "v".repeat(1_000))));
        limit("replays", CONSUME, 1_000_000);

        JsonNode report = Cli.json(
                "replay",
                "--bootstrap-server",
                kafka.broker().bootstrapServers(),
                "--topic",
                topic,
                "--to-partitions",
                25,
                "--command-property",
                "security.protocol=SASL_PLAINTEXT",
                "--command-property",
                "sasl.mechanism=PLAIN",
                "--command-property",
                InProcessBroker.login("replays"));
        assertThat(report.get("records").intValue()).isEqualTo(30_000);
        assertThat(report.get("warnings").toString()).contains("quota");
    }

    private static void assertFewAborted(RouterFixture fixture, String worker) {
        try (Cluster cluster = new Cluster(kafka.settings(Map.of()))) {
            List<Long> ends = cluster.offsets()
                    .ends(cluster.topics().get(fixture.pipeline.topic(worker)), IsolationLevel.READ_UNCOMMITTED);
            assertThat(ends.stream().mapToLong(end -> end).sum())
                    .as("offsets taken")
                    .isLessThan(2 * fixture.checker.sent());
        }
    }

    private static void limit(String user, String quota, double bytesPerSecond) {
        ClientQuotaEntity entity = new ClientQuotaEntity(Map.of(ClientQuotaEntity.USER, user));
        ClientQuotaAlteration change =
                new ClientQuotaAlteration(entity, List.of(new ClientQuotaAlteration.Op(quota, bytesPerSecond)));
        Kafka.join(kafka.admin().alterClientQuotas(List.of(change)).all());
        RouterFixture.patiently()
                .until(() -> Kafka.join(kafka.admin()
                                .describeClientQuotas(ClientQuotaFilter.all())
                                .entities())
                        .containsKey(entity));
    }
}
