package dev.ringroad.system.router;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.cli.Cli;
import dev.ringroad.cluster.Cluster;
import dev.ringroad.router.Router;
import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.system.fixture.Slow;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.ThreeBrokers;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.NewTopic;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** What only shows on a real cluster. */
@Slow
class ThreeBrokersIT {
    // Brokers that are not busy hide most refusals of concurrent transactions, by trying again themselves.
    private static ThreeBrokers brokers = new ThreeBrokers(Map.of("add.partitions.to.txn.retry.backoff.max.ms", "0"));

    @AutoClose
    private static Kafka kafka = new Kafka(brokers);

    @Test
    void aRoutersOwnTopicsAreReplicatedAndWeakerOnesAreWarnedOf() {
        try (RouterFixture fixture = new RouterFixture(kafka, "a,x")) {
            kafka.configure(fixture.pipeline.topic("a"), "min.insync.replicas", "1");
            String letters = fixture.pipeline.name() + "-dead-letter";
            Kafka.join(kafka.admin()
                    .createTopics(List.of(new NewTopic(letters, 1, (short) 1)))
                    .all());
            ChildProcess router = fixture.routerProcess(ChildProcess.projectRoot());

            List<String> made =
                    List.of(fixture.pipeline.list("ring,held-changelog,x").split(","));
            assertThat(Kafka.join(kafka.admin().describeTopics(made).allTopicNames())
                            .values())
                    .allSatisfy(topic -> {
                        assertThat(topic.partitions().get(0).replicas())
                                .as(topic.name())
                                .hasSize(3);
                        assertThat(kafka.setting(topic.name(), "min.insync.replicas"))
                                .isEqualTo("2");
                    });
            String[] warnings = {
                "Topic " + letters + " has 1 copy",
                "Topic " + fixture.pipeline.topic("a") + " has min.insync.replicas=1"
            };
            Arrays.stream(warnings).forEach(router::awaitOutput);
            assertThat(fixture.status().get("warnings").toString())
                    .contains(warnings)
                    .doesNotContain(made);
        }
    }

    @Test
    void everyBrokerKnowsATopicOnceItIsCreated() {
        List<Cluster> clients = Stream.generate(() -> new Cluster(kafka.settings(Map.of())))
                .limit(6)
                .toList();
        try {
            for (int i = 0; i < 30; i++) {
                String topic = Kafka.unique("fresh");
                clients.get(0).topics().create(new NewTopic(topic, 1, (short) 1));
                assertThat(clients)
                        .allMatch(client -> client.topics().find(topic).isPresent());
            }
        } finally {
            clients.forEach(Cluster::close);
        }
    }

    @Test
    void aHealthyRoutersLogIsQuiet() {
        try (RouterFixture fixture = new RouterFixture(kafka, "a,b", "commit.interval.ms=20")) {
            fixture.pipeline.workers("a,b,c");
            ChildProcess router = fixture.routerProcess(ChildProcess.projectRoot());

            fixture.traffic.sendInBackground(3_000, 30_000);
            RouterFixture.patiently().until(() -> fixture.checker.processed() > 15_000);
            fixture.apply("a,b,c", "--wait");
            RouterFixture.patiently().until(() -> fixture.checker.processed() == 30_000);

            // Streams is right to warn that a test's state lies in a temporary folder.
            assertThat(router.err().lines())
                    .filteredOn(line -> !line.contains("OS temp directory"))
                    .noneMatch(line -> line.contains("WARN") || line.contains("ERROR"));

            // Real trouble still shows.
            kafka.configure(fixture.pipeline.topic("a"), "min.insync.replicas", "3");
            brokers.broker(2).kill();
            try {
                fixture.traffic.send(1_000);
                router.awaitOutput("NOT_ENOUGH_REPLICAS");
            } finally {
                brokers.broker(2).start();
                brokers.awaitAllInSync();
            }
        }
    }

    @Test
    void commandsWorkWhileABrokerIsFrozen() {
        try (RouterFixture fixture = new RouterFixture(kafka, "a,b")) {
            fixture.pipeline.workers("a,b");
            Router router = fixture.router();
            fixture.traffic.send(1_000);
            fixture.assertDelivered();
            router.close();
            brokers.broker(1).freeze();
            try {
                brokers.awaitFenced(1);
                // A client starts from an address at random.
                for (int run = 0; run < 8; run++) {
                    assertThat(Cli.json(
                                            "replay",
                                            "--bootstrap-server",
                                            brokers.bootstrapServers(),
                                            "--topic",
                                            fixture.pipeline.input(),
                                            "--to-partitions",
                                            5)
                                    .get("records")
                                    .intValue())
                            .isEqualTo(1_000);
                    assertThat(fixture.status().get("workers").valueStream())
                            .allMatch(worker -> worker.get("exact").asBoolean());
                }
            } finally {
                brokers.broker(1).thaw();
                brokers.awaitAllInSync();
            }
        }
    }
}
