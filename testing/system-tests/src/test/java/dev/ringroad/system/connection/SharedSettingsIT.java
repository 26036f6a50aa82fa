package dev.ringroad.system.connection;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.cli.Cli;
import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.system.fixture.TopicFixture;
import dev.ringroad.testkit.Kafka;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.apache.kafka.clients.producer.ProducerInterceptor;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Commands that are given an application's own settings file, which has more than the way to the cluster. */
class SharedSettingsIT {
    private final Kafka kafka = Kafka.shared();

    @AutoClose
    private final TopicFixture topicFixture = new TopicFixture(kafka, 3);

    /** It is on the class path, but a consumer cannot use it. */
    public static final class Tracing implements ProducerInterceptor<byte[], byte[]> {
        @Override
        public ProducerRecord<byte[], byte[]> onSend(ProducerRecord<byte[], byte[]> record) {
            return record;
        }

        @Override
        public void configure(Map<String, ?> settings) {}

        @Override
        public void close() {}
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "interceptor.classes=dev.ringroad.system.connection.SharedSettingsIT$Tracing",
                "interceptor.classes=com.example.Tracing metric.reporters=com.example.Reporter",
                "key.serializer=com.example.Keys partitioner.class=com.example.Partitioner transactional.id=orders acks=1 retries=0",
                "max.request.size=100 buffer.memory=100 compression.type=zstd",
                "group.id=billing value.deserializer=com.example.Values partition.assignment.strategy=range,roundrobin",
                "group.protocol=consumer group.remote.assignor=uniform share.acknowledgement.mode=explicit"
            })
    void settingsForOneKindOfClientBreakNoCommand(String lines, @TempDir Path folder) throws IOException {
        String servers = kafka.broker().bootstrapServers();
        Path file = Files.writeString(
                folder.resolve("client.properties"), "bootstrap.servers=" + servers + "\n" + lines.replace(' ', '\n'));

        Cli.ok(topicFixture.command("manage", "--execute", "--command-config", file));
        topicFixture.write(topicFixture.topic, Map.of(), 100);
        assertThat(topicFixture
                        .json("status", "--command-config", file)
                        .at("/plans/0/records")
                        .asInt())
                .isEqualTo(100);
        assertThat(Cli.json("replay", "--command-config", file, "--topic", topicFixture.topic, "--to-partitions", 4)
                        .get("records")
                        .asInt())
                .isEqualTo(100);
        assertThat(Cli.ok(
                        "locate",
                        "--bootstrap-server",
                        servers,
                        "--command-config",
                        file,
                        "--plan-topic",
                        topicFixture.plans,
                        "--topic",
                        topicFixture.topic,
                        "k"))
                .startsWith("k\t");
    }

    @Test
    void theWorkersCommandsNeedNoneOfTheRoutersPlugIns() {
        try (RouterFixture routerFixture = new RouterFixture("a")) {
            routerFixture.pipeline.workers("a,b");
            routerFixture.router();
            Path file = routerFixture.pipeline.settingsFile(Map.of(
                    "producer.interceptor.classes", "com.example.Sent",
                    "consumer.interceptor.classes", "com.example.Received",
                    "metric.reporters", "com.example.Reporter"));
            Cli.ok("workers", "apply", "--config", file, "--workers", routerFixture.pipeline.list("a,b"), "--execute");
            assertThat(Cli.json("workers", "status", "--config", file)
                            .get("epoch")
                            .asInt())
                    .isEqualTo(2);
        }
    }
}
