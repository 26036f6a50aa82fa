package dev.ringroad.system.topics;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.ringroad.cli.Cli;
import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.system.fixture.TopicFixture;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.InProcessBroker;
import dev.ringroad.testkit.Kafka;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** {@code topics export} and {@code restore}. */
class BackupIT {
    private static final int KEYS = 500;

    private final Kafka kafka = Kafka.shared();

    @AutoClose
    private final TopicFixture fixture = new TopicFixture(kafka, 4);

    @TempDir
    private Path folder;

    @Test
    void aShrunkAndBalancedTopicKeepsEveryKeysPlaceAndItsHistory() throws IOException {
        Path outdated = export(fixture.manage());
        Map<String, Integer> places = shrinkAndBalance();
        JsonNode history = fixture.json("history");
        Path file = export(fixture);
        ResizeIT.assertFails(restore(fixture, outdated, "--execute"), "a restore replaces none");

        kafka.deleteTopic(fixture.plans);
        ResizeIT.assertFails(restore(fixture, outdated, "--execute"), "changed after the export");
        ResizeIT.assertFails(restore(fixture, file, "--prefix", "nowhere.", "--execute"), "Check --prefix");
        assertThat(restore(fixture, file).out()).contains("This is a preview");
        assertThat(kafka.topics()).doesNotContain(fixture.plans);
        assertThat(restore(fixture, file, "--execute").out()).contains("The plans are stored");

        assertThat(places(fixture)).isEqualTo(places);
        assertThat(fixture.json("history")).isEqualTo(history);
        assertThat(history.get("changes")).hasSize(2);
        assertThat(fixture.run("status", "--check").status()).isZero();
        assertThat(restore(fixture, file, "--execute").out()).contains("No change");
    }

    @Test
    @EnabledIfSystemProperty(named = "faults.long", matches = "true")
    void soDoesItsCopyByMirrorMaker() throws IOException {
        fixture.manage();
        Map<String, Integer> places = shrinkAndBalance();
        try (Kafka standby = new Kafka(new InProcessBroker());
                TopicFixture copy = new TopicFixture(standby, "primary." + fixture.topic)) {
            String guide = Files.readString(ChildProcess.projectRoot().resolve("docs/guides/fleet.md"));
            Path settings = Files.writeString(
                    folder.resolve("mm2.properties"),
                    guide.split("```properties\n")[1].split("```")[0]
                            + """
                    clusters=primary,standby
                    primary.bootstrap.servers=%s
                    standby.bootstrap.servers=%s
                    primary->standby.enabled=true
                    primary->standby.topics=%s
                    emit.heartbeats.enabled=false
                    emit.checkpoints.enabled=false
                    """.formatted(
                                            kafka.broker().bootstrapServers(),
                                            standby.broker().bootstrapServers(),
                                            fixture.topic)
                            + Stream.of(
                                            "",
                                            "offset-syncs.topic.",
                                            "offset.storage.",
                                            "status.storage.",
                                            "config.storage.")
                                    .map(topic -> topic + "replication.factor=1\n")
                                    .collect(joining()));
            copy.own(new ChildProcess(ChildProcess.java(
                    "-XX:TieredStopAtLevel=1",
                    "-cp",
                    ChildProcess.projectRoot().resolve("testing/debezium/target/lib/*"),
                    "org.apache.kafka.connect.mirror.MirrorMaker",
                    settings,
                    "--clusters",
                    "standby")));
            int records = kafka.read(fixture.topic).size();
            RouterFixture.patiently().until(() -> standby.topics().contains(copy.topic));
            assertThat(standby.awaitRecords(records, copy.topic)).hasSize(records);

            assertThat(restore(copy, export(fixture), "--prefix", "primary.", "--execute")
                            .out())
                    .contains("Checked against the last 3", "The plans are stored");

            assertThat(places(copy)).isEqualTo(places);
            assertThat(copy.json("history").get("findings").findValuesAsText("code"))
                    .containsExactly("HISTORY_INCOMPLETE");
        }
    }

    @Test
    void aProducerDoesNotTakeAMirrorsCopyOfThePlanTopicForNoPlan() {
        TopicFixture copy = fixture.own(fixture.manage().mirrored("primary."));
        assertThatThrownBy(() -> copy.write(copy.topic, copy.managed(Map.of()), KEYS))
                .hasMessageContainingAll(copy.topic, "mirror's copy", "restore --prefix primary.");
        assertThat(kafka.read(copy.topic)).isEmpty();
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "'' | is not the output of",
                "{\"format\":\"ringroad-plans\",\"version\":1,\"plans\":[ | is cut short",
                "{\"format\":\"ringroad-plans\",\"version\":2,\"plans\":[],\"history\":[]} | upgrade Ringroad",
                "{\"format\":\"ringroad-plans\",\"version\":1,\"plans\":[{}],\"history\":[]} | plan 1 cannot be read",
                "{\"format\":\"ringroad-plans\",\"version\":1,\"plans\":[],\"history\":[\"x\"]} | history record 1 cannot be read"
            })
    void aFileThatIsNoExportIsNamedInJsonToo(String text, String error) throws IOException {
        ChildProcess.Result result =
                restore(fixture, Files.writeString(folder.resolve("bad.json"), text), "--execute", "--json");

        ResizeIT.assertFails(result, "bad.json", error);
        assertThat(new ObjectMapper().readTree(result.out()).get("error").asText())
                .contains(error);
        assertThat(kafka.topics()).doesNotContain(fixture.plans);
    }

    private Map<String, Integer> shrinkAndBalance() {
        fixture.write(fixture.topic, fixture.managed(Map.of()), KEYS);
        ResizeIT.assertDone(fixture.resize(3, "--visible-gate"));
        long shrunkAt = System.currentTimeMillis();
        List<String> hot = places(fixture).entrySet().stream()
                .filter(place -> place.getValue() == 0)
                .map(Map.Entry::getKey)
                .toList();
        kafka.write(
                fixture.managed(Map.of()),
                IntStream.range(0, 6_000)
                        .mapToObj(i -> Kafka.record(
                                fixture.topic, i % 2 == 0 ? hot.get(i / 2 % hot.size()) : "key-" + i / 2 % KEYS, "v")));
        assertThat(fixture.json("balance", "--since", shrunkAt, "--visible-gate", "--execute")
                        .get("executed")
                        .asBoolean())
                .isTrue();
        return places(fixture);
    }

    /** Returns where a new producer puts each key. */
    private static Map<String, Integer> places(TopicFixture of) {
        of.write(of.topic, of.managed(Map.of()), KEYS);
        Map<String, ConsumerRecord<byte[], byte[]>> latest = new HashMap<>();
        of.kafka
                .read(of.topic)
                .forEach(record -> latest.merge(
                        new String(record.key(), UTF_8),
                        record,
                        (one, other) -> one.timestamp() > other.timestamp() ? one : other));
        return latest.entrySet().stream()
                .collect(toMap(Map.Entry::getKey, entry -> entry.getValue().partition()));
    }

    private Path export(TopicFixture of) throws IOException {
        return Files.writeString(Files.createTempFile(folder, "plans", ".json"), Cli.ok(of.commandOnAll("export")));
    }

    private static ChildProcess.Result restore(TopicFixture onto, Path file, Object... more) {
        return Cli.run(onto.commandOnAll(
                "restore",
                Stream.concat(Stream.of("--file", file), Stream.of(more)).toArray()));
    }
}
