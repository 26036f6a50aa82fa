package dev.ringroad.system.topics;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.ringroad.cli.Cli;
import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.system.fixture.TopicFixture;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.Kafka;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.internals.BuiltInPartitioner;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;

/** Managing many topics, telling them apart again, and leaving. */
class FleetIT {
    private final Kafka kafka = Kafka.shared();

    @AutoClose
    private final TopicFixture fixture = new TopicFixture(kafka, 4);

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void topicsAreManagedSeparatelyOnlyIfAllCanBe() {
        String other = kafka.createTopic(Kafka.unique("payments"), 2);
        String scattered = kafka.createTopic(Kafka.unique("scattered"), 4);
        kafka.write(
                Map.of(),
                IntStream.range(0, 400)
                        .mapToObj(i ->
                                new ProducerRecord<>(scattered, i % 4, ("key-" + i / 4).getBytes(UTF_8), new byte[0])));

        assertThat(fixture.run("manage", "--topic", fixture.topic + "," + scattered, "--separately", "--execute")
                        .status())
                .isOne();
        assertThat(kafka.topics()).doesNotContain(fixture.plans);

        JsonNode managed = fixture.json("manage", "--topic", fixture.topic + "," + other, "--separately", "--execute");
        assertThat(managed.get("plans").findValuesAsText("partitions")).containsExactlyInAnyOrder("4", "2");
        assertThat(fixture.plan().topics()).containsExactly(fixture.topic);
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void aTopicThatIsUngroupedChangesAlone() {
        List<String> others = Stream.of("payments", "refunds")
                .map(name -> kafka.createTopic(Kafka.unique(name), 4))
                .toList();
        assertThat(Cli.ok(fixture.command(
                        "manage", "--topic", fixture.topic + "," + String.join(",", others), "--strict", "--execute")))
                .contains("These 3 topics are managed together", "--separately");
        assertThat(fixture.json("ungroup").get("executed").asBoolean()).isFalse();
        assertThat(fixture.plan().topics()).hasSize(3);

        Cli.ok(fixture.command("ungroup", "--execute"));
        ResizeIT.assertDone(fixture.resize(5));

        assertThat(fixture.plan().strict()).isTrue();
        JsonNode rest = fixture.json("status", "--topic", others.get(0)).at("/plans/0");
        assertThat(rest.get("topics").valueStream().map(JsonNode::asText)).containsExactlyElementsOf(others);
        assertThat(rest.get("partitions").asInt()).isEqualTo(4);
        assertThat(Cli.ok(fixture.command("ungroup", "--execute"))).contains("No change");
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void aRunningProducerPlacesKeysAsKafkaDoesOnceItsTopicIsUnmanagedAndFollowsWhenItIsManagedAgain() {
        fixture.manage().write(fixture.topic, fixture.managed(Map.of()), 200);
        assertThat(Cli.ok(fixture.command("unmanage"))).contains("No key moves");
        kafka.grow(fixture.topic, 5);
        assertThat(fixture.status().get("findings").findValuesAsText("code")).containsExactly("PARTITIONS_UNUSED");
        assertThat(fixture.run("status", "--check").status()).isEqualTo(3);

        try (KafkaProducer<byte[], byte[]> running = kafka.producer(fixture.managed(Map.of()))) {
            assertThat(placesAsKafkaDoes(running, 4)).isTrue();
            long moving = IntStream.range(0, 200)
                    .filter(i -> byKafka(i, 4) != byKafka(i, 5))
                    .count();
            ResizeIT.assertFails(
                    fixture.run("unmanage", "--execute"), moving + " of its last 200 keys would move", "--move-keys");

            Cli.ok(fixture.command("unmanage", "--move-keys", "--execute"));

            RouterFixture.patiently().until(() -> placesAsKafkaDoes(running, 5));
            ResizeIT.assertFails(fixture.resize(6), "is not managed");
            assertThat(Cli.json(fixture.commandOnAll("export")).get("plans")).isEmpty();
            assertThat(Cli.ok(fixture.command("unmanage", "--execute"))).contains("No change");

            Instant since = Instant.now().plusMillis(1);
            RouterFixture.patiently().until(() -> Instant.now().isAfter(since) && placesAsKafkaDoes(running, 5));
            Cli.ok(fixture.command("manage", "--since", since.toEpochMilli(), "--execute"));
            ResizeIT.assertDone(fixture.resize(4, "--visible-gate"));
            assertThat(IntStream.range(0, 200).map(i -> send(running, i))).doesNotContain(4);
        }
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void applyMakesTheClusterMatchTheFileOrChangesNothing(@TempDir Path folder) throws IOException {
        String audit = kafka.createTopic(Kafka.unique("audit.eu"), 3);
        Path file = folder.resolve("topics.yaml");
        String entries = "topics:\n  - {name: %s, partitions: 5}\n  - {pattern: 'audit\\..*', partitions: 2}\n"
                .formatted(fixture.topic);
        Function<String, ChildProcess.Result> apply =
                flag -> Cli.run(fixture.commandOnAll("apply", "--file", file, flag));
        Files.writeString(file, entries + "  - name: missing\n");
        ResizeIT.assertFails(apply.apply("--execute"), "missing");
        Files.writeString(file, entries);
        ChildProcess.Result preview = apply.apply("--check");
        assertThat(preview.status()).isEqualTo(3);
        assertThat(preview.out())
                .contains("+ " + audit + ": manage with", "~ " + fixture.topic + ": from 4 to 5 partitions");
        assertThat(kafka.topics()).doesNotContain(fixture.plans);
        kafka.write(Map.of(), IntStream.range(0, 100).mapToObj(i -> Kafka.record(audit, "key-" + i, "v")));

        ResizeIT.assertFails(apply.apply("--execute"), audit + ": ", "--visible-gate");

        assertThat(fixture.plan().mapping().active)
                .as("the resize that was not refused")
                .isEqualTo(5);
        assertThat(fixture.plan().strict()).isTrue();
        Files.writeString(file, entries.replace(", partitions: 2", ""));
        assertThat(apply.apply("--check").status()).isZero();
    }

    private boolean placesAsKafkaDoes(KafkaProducer<byte[], byte[]> producer, int partitions) {
        return IntStream.range(0, 40).allMatch(i -> send(producer, i) == byKafka(i, partitions));
    }

    private int send(KafkaProducer<byte[], byte[]> producer, int key) {
        CompletableFuture<Integer> partition = new CompletableFuture<>();
        producer.send(
                Kafka.record(fixture.topic, "key-" + key, "v"), (sent, e) -> partition.complete(sent.partition()));
        return partition.join();
    }

    private static int byKafka(int key, int partitions) {
        return BuiltInPartitioner.partitionForKey(("key-" + key).getBytes(UTF_8), partitions);
    }
}
