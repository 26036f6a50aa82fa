package dev.ringroad;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.ringroad.mapping.Mapping;
import dev.ringroad.mapping.Rule;
import dev.ringroad.ring.ModuloHash;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.DocumentedSettings;
import dev.ringroad.testkit.FreePorts;
import dev.ringroad.testkit.InProcessBroker;
import dev.ringroad.testkit.Kafka;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.utils.Utils;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** An exactly-once source in a real Connect worker, which takes up the partitioner in the middle of its life. */
class ConnectIT {
    @AutoClose
    private final Kafka kafka = new Kafka(new InProcessBroker());

    private final int port = FreePorts.next();

    @TempDir
    Path folder;

    @BeforeEach
    void createTopics() {
        kafka.createTopic("orders", 12);
        kafka.createTopic("heartbeat", 1);
    }

    @Test
    void onAManagedTopic() throws IOException {
        theDocumentedSettingsWriteEachRowOnceByTheRing("guides/resize.md", "follows its plan");
    }

    @Test
    @Tag("slow")
    void withStaticSettings() throws IOException {
        theDocumentedSettingsWriteEachRowOnceByTheRing("reference/partitioner.md", "uses layout slots");
    }

    private void theDocumentedSettingsWriteEachRowOnceByTheRing(String page, String logged) throws IOException {
        Map<String, String> documented = DocumentedSettings.read(page, "## Kafka Connect");
        boolean managed = documented.size() == 1;
        if (managed) {
            PlanTopic.create(kafka, "_ringroad")
                    .plan("orders", 1, new Mapping(Rule.adopted(ModuloHash.MURMUR2, 12), 13));
        }
        try (ChildProcess worker = worker()) {
            run(10, Map.of());
            kafka.grow("orders", 13);
            run(20, documented);
            assertThat(worker.err()).contains("Topic orders " + logged).doesNotContain("WARN dev.ringroad");
            stop(worker);
        }
        try (ChildProcess worker = worker()) {
            run(30, documented);
            List<ConsumerRecord<byte[], byte[]>> rows = kafka.read("orders");
            assertThat(rows)
                    .map(row -> new String(row.key(), UTF_8))
                    .hasSize(30 * TablesConnector.TABLES)
                    .doesNotHaveDuplicates();
            Placement adopted = Placement.of(Map.of("ringroad.adopt.partitions", 12), "orders", 13);
            assertThat(rows)
                    .filteredOn(row -> !new String(row.key(), UTF_8).matches(".*-row-[0-9]"))
                    .allMatch(row -> row.partition() == adopted.partition(row.key()));
            assertThat(kafka.read("connect-offsets"))
                    .isNotEmpty()
                    .allMatch(offset -> offset.partition() == Utils.toPositive(Utils.murmur2(offset.key())) % 25);

            if (!managed) {
                Map<String, String> forgetful = new HashMap<>(documented);
                forgetful.keySet().removeIf(name -> name.contains("connect-offsets"));
                run(31, forgetful);
                worker.awaitOutput("Topic connect-offsets holds Connect's offsets");
            }
        }
    }

    private ChildProcess worker() throws IOException {
        Path settings = Files.writeString(folder.resolve("worker.properties"), """
                bootstrap.servers=%s
                listeners=http://127.0.0.1:%d
                group.id=connect
                exactly.once.source.support=enabled
                offset.storage.topic=connect-offsets
                config.storage.topic=connect-configs
                status.storage.topic=connect-status
                offset.storage.replication.factor=1
                config.storage.replication.factor=1
                status.storage.replication.factor=1
                scheduled.rebalance.max.delay.ms=0
                key.converter=org.apache.kafka.connect.storage.StringConverter
                value.converter=org.apache.kafka.connect.storage.StringConverter
                plugin.discovery=service_load
                """.formatted(
                        kafka.broker().bootstrapServers(), port));
        ChildProcess worker = new ChildProcess(ChildProcess.java(
                "-XX:TieredStopAtLevel=1",
                "-cp",
                System.getProperty("java.class.path"),
                "org.apache.kafka.connect.cli.ConnectDistributed",
                settings));
        worker.awaitOutput("Finished starting connectors and tasks");
        return worker;
    }

    private static void stop(ChildProcess worker) {
        worker.signal("TERM");
        worker.finish();
    }

    /** Restarts the connector on tables of so many rows, and waits until it has committed them. */
    private void run(int rows, Map<String, String> more) throws IOException {
        Map<String, String> settings = new HashMap<>(more);
        settings.put("connector.class", TablesConnector.class.getName());
        settings.put("rows", Integer.toString(rows));
        HttpRequest put = HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + port + "/connectors/tables/config"))
                .header("Content-Type", "application/json")
                .PUT(HttpRequest.BodyPublishers.ofString(new ObjectMapper().writeValueAsString(settings)))
                .build();
        HttpClient client = HttpClient.newHttpClient();
        await().atMost(Kafka.PATIENCE)
                .ignoreExceptions()
                .until(() ->
                        client.send(put, HttpResponse.BodyHandlers.discarding()).statusCode() < 300);
        await().atMost(Kafka.PATIENCE)
                .until(() -> kafka.read("heartbeat").stream()
                        .anyMatch(beat -> new String(beat.key(), UTF_8).equals(settings.get("rows"))));
    }
}
