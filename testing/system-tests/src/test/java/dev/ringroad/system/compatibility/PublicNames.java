package dev.ringroad.system.compatibility;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.testkit.CheckedWorker;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.Kafka;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SortedSet;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.producer.ProducerRecord;

/**
 * The names that a build shows to its users, a line each, found by using it as they would: commands, options, exit
 * statuses, JSON fields with their types, columns, routes, metrics with their labels, headers and defaults.
 */
final class PublicNames {
    private final Path home;
    private final Path folder;
    private final NameCollector names = new NameCollector();

    private PublicNames(Path home, Path folder) {
        this.home = home;
        this.folder = folder;
    }

    static SortedSet<String> of(Path home, Path scratch) throws IOException {
        PublicNames finder = new PublicNames(home, scratch);
        finder.command(List.of());
        finder.defaults();
        finder.json("locate", "locate", "--partitions", 3, "key");
        finder.replay();
        finder.router();
        return finder.names.lines;
    }

    private void command(List<String> words) {
        String name = String.join(" ", words);
        String help = run(Stream.concat(words.stream(), Stream.of("--help")).toArray())
                .out();
        names.add(("command " + name).strip());
        for (MatchResult option : matches("(?m)^ {2,6}(-[\\w, -]*?\\w)(=|  |$)", help)) {
            for (String spelling : option.group(1).split(", ")) {
                names.add(("option " + name).strip() + " " + spelling
                        + option.group(2).strip());
            }
        }
        for (MatchResult list : matches("(?s)\\nCommands:(.*?)\\n\\n", help)) {
            for (MatchResult inner : matches("\\n  ([a-z-]+)", list.group(1))) {
                command(Stream.concat(words.stream(), Stream.of(inner.group(1))).toList());
            }
        }
    }

    /** RouterConfigTest ties this table to the code. */
    private void defaults() throws IOException {
        // Up to release 0.2, the docs had no folders.
        Path page =
                home.resolve(Files.exists(home.resolve("docs/guides")) ? "docs/guides/router.md" : "docs/router.md");
        for (MatchResult row : matches("(?m)^\\| `(router\\.[a-z.]+)` \\| `([^`]+)`", Files.readString(page))) {
            names.add("default " + row.group(1) + "=" + row.group(2));
        }
    }

    private void replay() throws IOException {
        Kafka kafka = Kafka.shared();
        String topic = kafka.createTopic(Kafka.unique("surface"), 12, Map.of("cleanup.policy", "compact"));
        kafka.write(Map.of(), IntStream.range(0, 2_000).mapToObj(i -> Kafka.record(topic, "key-" + i % 700, "v")));
        String address = kafka.broker().bootstrapServers();
        Path csv = folder.resolve("moved.csv");
        json(
                "replay",
                "replay",
                "--bootstrap-server",
                address,
                "--topic",
                topic,
                "--to-partitions",
                13,
                "--moved-keys",
                csv);
        names.add("columns moved-keys " + Files.readAllLines(csv).get(0));
        names.add("exit bad-argument " + run("replay", "--to-partitions", "x").status());
        names.add("exit failure "
                + run("replay", "--bootstrap-server", address, "--topic", "nowhere", "--to-partitions", 2)
                        .status());
        names.add("exit threshold "
                + run(
                                "replay",
                                "--bootstrap-server",
                                address,
                                "--topic",
                                topic,
                                "--to-partitions",
                                13,
                                "--max-moved",
                                "0%")
                        .status());
    }

    private void router() throws IOException {
        try (RouterFixture fixture = new RouterFixture("a,b")) {
            Map<String, CheckedWorker> workers = fixture.pipeline.workers("a,b");
            String letters = fixture.kafka.createTopic(
                    fixture.pipeline.name() + "-dead-letter", 1, Map.of("max.message.bytes", "5000"));
            fixture.routerProcess(home);
            fixture.changeBehindBacklog(workers.get("a"), 500, "b");
            workers.get("a").close();

            json("status", "workers", "status", "--config", fixture.settings);
            json(
                    "apply",
                    "workers",
                    "apply",
                    "--config",
                    fixture.settings,
                    "--workers",
                    fixture.pipeline.list("b,c"),
                    "--evacuate");
            json("replay-workers", "replay", "--config", fixture.settings, "--workers", fixture.pipeline.list("b,c"));

            workers.get("b").close();
            ProducerRecord<byte[], byte[]> rekeyed =
                    Kafka.record(fixture.pipeline.input(), "old", "{\"id\":\"" + keyOf(fixture, "b") + "\"}");
            rekeyed.headers().add("__key_schema_id", new byte[1]);
            fixture.kafka.write(
                    Map.of(), Stream.of(rekeyed, Kafka.record(fixture.pipeline.input(), "old", "x".repeat(6_000))));
            fixture.awaitRouted();
            names.headers(
                    "worker",
                    RouterFixture.patiently()
                            .until(() -> fixture.kafka.read(fixture.pipeline.topic("b")), PublicNames::anyHasHeaders));
            names.headers("dead-letter", fixture.kafka.awaitRecords(1, letters));
            http(fixture);
        }
    }

    private void http(RouterFixture fixture) throws IOException {
        for (String route : List.of("/health/live", "/health/ready")) {
            names.json(route, new ObjectMapper().readTree(fixture.get(route).body()));
        }
        String metrics = RouterFixture.patiently()
                .until(
                        () -> fixture.get("/metrics").body(),
                        body -> body.contains("ringroad_worker_lag{") && body.contains("ringroad_worker_up{"));
        for (MatchResult metric : matches("(?m)^(ringroad_\\S+) ", metrics)) {
            names.add("metric " + metric.group(1).replaceAll("worker=\"[^\"]*\"", "worker"));
        }
    }

    /** Returns a key that a worker has owned from the start. */
    private static String keyOf(RouterFixture fixture, String worker) {
        return new String(
                fixture.kafka.read(fixture.pipeline.topic(worker)).get(0).key(), UTF_8);
    }

    private static boolean anyHasHeaders(List<ConsumerRecord<byte[], byte[]>> records) {
        return records.stream().anyMatch(record -> record.headers().toArray().length > 0);
    }

    private void json(String name, Object... args) throws IOException {
        ChildProcess.Result result =
                run(Stream.concat(Arrays.stream(args), Stream.of("--json")).toArray());
        assertThat(result.status()).as(result.err()).isZero();
        names.json(name, new ObjectMapper().readTree(result.out()));
    }

    private ChildProcess.Result run(Object... args) {
        return ChildProcess.run(ChildProcess.ringroadOf(home, args));
    }

    private static List<MatchResult> matches(String pattern, String text) {
        return Pattern.compile(pattern).matcher(text).results().toList();
    }
}
