package dev.ringroad.system.connection;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ringroad.cli.Cli;
import dev.ringroad.cluster.Cluster;
import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.system.fixture.Slow;
import dev.ringroad.system.fixture.TopicFixture;
import dev.ringroad.testkit.BrokerProxy;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.FreePorts;
import dev.ringroad.testkit.Kafka;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.utils.Utils;
import org.junit.jupiter.api.Test;

/** How long Kafka is waited for. The user's time-outs are taken in place of ours. */
class TimeoutsIT {
    private final Kafka kafka = Kafka.shared();

    @Test
    @Slow
    void aBrokerThatAcceptsConnectionsIsWaitedForLongerThanAWrongAddress() {
        try (BrokerProxy busy = proxyToBroker();
                TopicFixture topicFixture = new TopicFixture(kafka, 2).manage();
                RouterFixture routerFixture = new RouterFixture("a")) {
            routerFixture.router().close();
            String address = "bootstrap.servers=" + busy.address();
            Path routerSettings = routerFixture.pipeline.settingsFile(Map.of("bootstrap.servers", busy.address()));
            busy.cut();
            List<CompletableFuture<?>> commands = Stream.<Runnable>of(
                            () -> Cli.ok(topicFixture.command("status", "--command-property", address)),
                            () -> Cli.ok("workers", "status", "--config", routerSettings),
                            () -> routerFixture.startRouter(address))
                    .<CompletableFuture<?>>map(
                            command -> CompletableFuture.runAsync(command, task -> new Thread(task).start()))
                    .toList();

            RouterFixture.patiently()
                    .during(Duration.ofSeconds(12))
                    .failFast(() -> commands.forEach(command -> command.getNow(null)))
                    .until(() -> commands.stream().noneMatch(CompletableFuture::isDone));
            busy.heal();
            commands.forEach(CompletableFuture::join);
        }
    }

    @Test
    void theAddressIsBlamedOnlyIfNothingListensThere() {
        try (BrokerProxy silent = proxyToBroker()) {
            silent.cut();
            Cli.assertOneLine(
                    hastyStatus(silent.address()), 1, "though it accepts connections", "default.api.timeout.ms");
        }
        Cli.assertOneLine(hastyStatus("127.0.0.1:" + FreePorts.next()), 1, "check the address");
    }

    @Test
    void pendingOffsetsAreAwaitedForAsLongAsACallMayTake() {
        TopicPartition partition = new TopicPartition(kafka.createTopic(Kafka.unique("pending"), 1), 0);
        String group = partition.topic();
        Map<String, Object> settings = kafka.settings(Map.of());
        try (KafkaProducer<byte[], byte[]> producer = kafka.producer(Map.of("transactional.id", group));
                KafkaConsumer<byte[], byte[]> member = kafka.consumer(Map.of("group.id", group));
                Cluster hasty = new Cluster(settings, kafka.settings(Map.of("default.api.timeout.ms", "700 ")));
                Cluster usual = new Cluster(settings)) {
            producer.initTransactions();
            producer.beginTransaction();
            producer.sendOffsetsToTransaction(Map.of(partition, new OffsetAndMetadata(0)), member.groupMetadata());

            assertThatThrownBy(() -> hasty.offsets().awaitStable(group, Set.of(partition)))
                    .rootCause()
                    .hasMessageContaining("700ms");
            assertThat(hasty.readerPatience()).isEqualTo(Duration.ofSeconds(20));

            producer.commitTransaction();
            assertThat(usual.offsets().awaitStable(group, Set.of(partition))).containsExactly(partition);
        }
    }

    private BrokerProxy proxyToBroker() {
        return new BrokerProxy(Utils.getPort(kafka.broker().bootstrapServers()));
    }

    private static ChildProcess.Result hastyStatus(String address) {
        return Cli.run(
                "topics", "status", "--bootstrap-server", address, "--command-property", "default.api.timeout.ms=500");
    }
}
