package dev.ringroad.system.compatibility;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.mapping;
import static java.util.stream.Collectors.toList;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.router.Router;
import dev.ringroad.router.config.RouterConfig;
import dev.ringroad.settings.Problems;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.StubHttpServer;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A router takes over from what the first release left in Kafka in the middle of a handoff from old-a to old-b. */
class StoredBytesIT {
    private static final long TIME = 1_780_000_000_000L;

    private final Kafka kafka = Kafka.shared();

    @Test
    void heldRecordsOfEachKindAreReleasedWhole(@TempDir Path folder) throws IOException {
        kafka.createTopic("old-in", 2);
        kafka.createTopic("old-a", 1);
        kafka.createTopic("old-b", 1, Map.of("retention.ms", "-1"));
        kafka.createTopic("old-ring", 1, Map.of("retention.ms", "-1"));
        kafka.createTopic("old-held-changelog", 2, Map.of("cleanup.policy", "compact", "max.message.bytes", "8000000"));
        kafka.write(
                Map.of(),
                CompatibilityIT.released("ring.jsonl").stream().map(line -> Kafka.record("old-ring", null, line)));
        kafka.write(
                Map.of(),
                CompatibilityIT.released("held-changelog.txt").stream().map(StoredBytesIT::held));
        kafka.write(Map.of(), Stream.of(Kafka.record("old-a", "k", "backlog")));
        Kafka.join(kafka.admin()
                .alterConsumerGroupOffsets("old-a", Map.of(new TopicPartition("old-a", 0), new OffsetAndMetadata(1)))
                .all());

        try (StubHttpServer registry = new StubHttpServer(request -> StubHttpServer.Reply.JSON_SCHEMA);
                Router router = start(registry, folder)) {
            Map<String, List<String>> byKey = kafka.awaitRecords(4, "old-b").stream()
                    .collect(groupingBy(record -> text(record.key()), mapping(StoredBytesIT::describe, toList())));

            assertThat(byKey).containsOnlyKeys("größe", "7");
            assertThat(byKey.get("größe"))
                    .containsExactly(
                            "0 {\"id\":\"größe\",\"n\":1} trace=t empty= null=null ringroad.original.key=old",
                            "1 {\"id\":\"größe\",\"n\":2}",
                            "2 null");
            assertThat(byKey.get("7")).containsExactly("3 \0\0\0\0\1{\"id\":7,\"n\":1}");
        }
    }

    private Router start(StubHttpServer registry, Path folder) {
        Map<String, String> settings = Map.of(
                "bootstrap.servers", kafka.broker().bootstrapServers(),
                "application.id", "old",
                "router.input.topics", "old-in",
                "router.workers", "old-b",
                "router.key", "value:/id",
                "schema.registry.url", registry.url(),
                "state.dir", folder.toString());
        Problems problems = new Problems();
        return Router.start(new RouterConfig("file", settings, problems), problems, true);
    }

    private static ProducerRecord<byte[], byte[]> held(String line) {
        String[] fields = line.split(" ");
        HexFormat hex = HexFormat.of();
        return new ProducerRecord<>(
                "old-held-changelog", Integer.valueOf(fields[0]), hex.parseHex(fields[1]), hex.parseHex(fields[2]));
    }

    private static String describe(ConsumerRecord<byte[], byte[]> record) {
        StringJoiner all = new StringJoiner(" ")
                .add(Long.toString(record.timestamp() - TIME))
                .add(text(record.value()));
        record.headers().forEach(header -> all.add(header.key() + "=" + text(header.value())));
        return all.toString();
    }

    private static String text(byte[] bytes) {
        return bytes == null ? "null" : new String(bytes, UTF_8);
    }
}
