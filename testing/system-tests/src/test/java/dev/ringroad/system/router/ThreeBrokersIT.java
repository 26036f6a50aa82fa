package dev.ringroad.system.router;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.cli.Cli;
import dev.ringroad.cluster.Cluster;
import dev.ringroad.router.Router;
import dev.ringroad.system.fixture.Rig;
import dev.ringroad.system.fixture.Slow;
import dev.ringroad.testkit.Child;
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
        try (Rig rig = new Rig(kafka, "a,x")) {
            kafka.configure(rig.pipeline.topic("a"), "min.insync.replicas", "1");
            String letters = rig.pipeline.name() + "-dead-letter";
            Kafka.join(kafka.admin()
                    .createTopics(List.of(new NewTopic(letters, 1, (short) 1)))
                    .all());
            Child router = rig.routerProcess(Child.projectRoot());

            List<String> made =
                    List.of(rig.pipeline.list("ring,held-changelog,x").split(","));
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
                "Topic " + letters + " has 1 copy", "Topic " + rig.pipeline.topic("a") + " has min.insync.replicas=1"
            };
            Arrays.stream(warnings).forEach(router::awaitOutput);
            assertThat(rig.status().get("warnings").toString())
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
        try (Rig rig = new Rig(kafka, "a,b", "commit.interval.ms=20")) {
            rig.pipeline.workers("a,b,c");
            Child router = rig.routerProcess(Child.projectRoot());

            rig.traffic.flow(3_000, 30_000);
            Rig.patiently().until(() -> rig.checker.processed() > 15_000);
            rig.apply("a,b,c", "--wait");
            Rig.patiently().until(() -> rig.checker.processed() == 30_000);

            // Streams is right to warn that a test's state lies in a temporary folder.
            assertThat(router.err().lines())
                    .filteredOn(line -> !line.contains("OS temp directory"))
                    .noneMatch(line -> line.contains("WARN") || line.contains("ERROR"));

            // Real trouble still shows.
            kafka.configure(rig.pipeline.topic("a"), "min.insync.replicas", "3");
            brokers.broker(2).kill();
            try {
                rig.traffic.send(1_000);
                router.awaitOutput("NOT_ENOUGH_REPLICAS");
            } finally {
                brokers.broker(2).start();
                brokers.awaitWhole();
            }
        }
    }

    @Test
    void commandsWorkWhileABrokerIsFrozen() {
        try (Rig rig = new Rig(kafka, "a,b")) {
            rig.pipeline.workers("a,b");
            Router router = rig.router();
            rig.traffic.send(1_000);
            rig.assertDelivered();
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
                                            rig.pipeline.input(),
                                            "--to-partitions",
                                            5)
                                    .get("records")
                                    .intValue())
                            .isEqualTo(1_000);
                    assertThat(rig.status().get("workers").valueStream())
                            .allMatch(worker -> worker.get("exact").asBoolean());
                }
            } finally {
                brokers.broker(1).thaw();
                brokers.awaitWhole();
            }
        }
    }
}
