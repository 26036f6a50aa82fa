package dev.ringroad.system.topics;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.system.fixture.Slow;
import dev.ringroad.system.fixture.TopicFixture;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.DocumentedSettings;
import dev.ringroad.testkit.Kafka;
import java.io.File;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;

/** A real Spring Cloud Stream application, which has the managed partitioner and may or may not ask it. */
@Slow
class SpringCloudStreamIT {
    private final Kafka kafka = Kafka.shared();

    @AutoClose
    private final TopicFixture fixture = new TopicFixture(kafka, 4).manage();

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void aPartitionKeyExpressionIsNamedBeforeAnyPartitionIsAdded() {
        start(
                "--spring.cloud.stream.bindings.orders-out-0.producer.partition-key-expression=headers['orderId']",
                "--spring.cloud.stream.bindings.orders-out-0.producer.partition-count=4");

        ChildProcess.Result found = fixture.run("producers", "--for", "2s");
        assertThat(found.out()).contains("scst_partition", "Remove partition-key-expression");
        assertThat(found.status()).isEqualTo(3);
        ResizeIT.assertFails(fixture.resize(5, "--strict"), "Remove partition-key-expression");
        assertThat(fixture.partitions()).isEqualTo(4);
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void theDocumentedSettingsPassAStrictResize() {
        start();

        ChildProcess.Result grown = fixture.resize(5, "--strict", "--roll-call", "3s");

        ResizeIT.assertDone(grown);
        assertThat(grown.out()).contains("1 producer confirmed");
        RouterFixture.patiently()
                .until(() -> kafka.read(fixture.topic).stream().anyMatch(record -> record.partition() == 4));
    }

    private void start(String... more) {
        Path root = ChildProcess.projectRoot();
        List<Object> command = new ArrayList<>(List.of(
                "-XX:TieredStopAtLevel=1",
                "-cp",
                root.resolve("testing/spring-cloud-stream/target/lib") + "/*" + File.pathSeparator
                        + root.resolve("partitioner/target/classes"),
                root.resolve("testing/spring-cloud-stream/SendOrders.java"),
                "--spring.cloud.stream.kafka.binder.brokers=" + kafka.broker().bootstrapServers(),
                "--spring.cloud.stream.kafka.binder.producer-properties.ringroad.plan.topic=" + fixture.plans,
                "--spring.cloud.stream.bindings.orders-out-0.destination=" + fixture.topic));
        DocumentedSettings.read("guides/resize.md", "## Spring Cloud Stream")
                .forEach((name, value) -> command.add("--" + name + "=" + value));
        command.addAll(List.of(more));
        ChildProcess application = fixture.own(new ChildProcess(ChildProcess.java(command.toArray())));
        RouterFixture.patiently()
                .pollInterval(Duration.ofSeconds(1))
                .failFast(() -> assertThat(application.process().isAlive())
                        .as(() -> application.out() + application.err())
                        .isTrue())
                .until(() -> !kafka.read(fixture.topic).isEmpty());
    }
}
