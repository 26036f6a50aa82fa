package dev.ringroad.system.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.ringroad.cli.Cli;
import dev.ringroad.system.fixture.Repeating;
import dev.ringroad.system.fixture.TopicFixture;
import dev.ringroad.system.watch.WatcherProcess;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.Kafka;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.Map;
import java.util.SortedSet;
import java.util.regex.Pattern;
import org.apache.kafka.clients.producer.KafkaProducer;

/** As {@link PublicNames}, for what release 0.3 adds: roll calls, history, moves of state, backups, the file of topics and the watcher. */
final class FleetPublicNames {
    private final NameCollector names = new NameCollector();
    private final TopicFixture fixture;
    private final Path folder;

    private FleetPublicNames(TopicFixture fixture, Path folder) {
        this.fixture = fixture;
        this.folder = folder;
    }

    static SortedSet<String> of(Path scratch) throws IOException {
        Kafka kafka = Kafka.shared();
        String compacted = kafka.createTopic(Kafka.unique("surface"), 2, Map.of("cleanup.policy", "compact"));
        try (TopicFixture fixture = new TopicFixture(kafka, compacted)) {
            FleetPublicNames finder = new FleetPublicNames(fixture, scratch);
            finder.change();
            finder.fleet();
            return finder.names.lines;
        }
    }

    private void change() throws IOException {
        json("manage --separately", fixture.command("manage", "--separately", "--execute"));
        try (KafkaProducer<byte[], byte[]> producer = fixture.kafka.producer(fixture.managed(Map.of()));
                Repeating traffic = new Repeating(
                        Duration.ofMillis(10),
                        turn -> producer.send(Kafka.record(fixture.topic, "key-" + turn, "value")))) {
            fixture.kafka.awaitRecords(50, fixture.topic);
            json("producers", fixture.command("producers", "--for", "2s"));
        }
        json("resize --move-state", fixture.command("resize", "--to-partitions", 3, "--move-state", "--execute"));
        names.headers("copy", fixture.kafka.read(fixture.topic));
        json("history", fixture.command("history"));
    }

    private void fleet() throws IOException {
        Path file = Files.writeString(
                folder.resolve("topics.yaml"),
                "topics: [{name: " + fixture.topic + ", scale: {min: 4, max: 9, records-per-second: 100}}]");
        json("apply", fixture.commandOnAll("apply", "--file", file));
        WatcherProcess watcher = WatcherProcess.start(fixture, file);
        watcher.awaitMetric("topic_target_used.*");
        Pattern.compile("(?m)^(ringroad_\\S+) ")
                .matcher(WatcherProcess.get(watcher.port(), "/metrics"))
                .results()
                .forEach(metric -> names.add("metric " + metric.group(1).replaceAll("=\"[^\"]*\"", "")));
        json("unmanage", fixture.command("unmanage"));
        json("ungroup", fixture.command("ungroup"));
        Path export = Files.writeString(folder.resolve("plans.json"), Cli.ok(fixture.commandOnAll("export")));
        TopicFixture withoutPlans = new TopicFixture(fixture.kafka, fixture.topic);
        json("restore", withoutPlans.commandOnAll("restore", "--file", export));
    }

    private void json(String name, Object[] command) throws IOException {
        Object[] words = Arrays.copyOf(command, command.length + 1);
        words[command.length] = "--json";
        ChildProcess.Result result = Cli.run(words);
        assertThat(result.status()).as(result.err()).isZero();
        names.json("topics " + name, new ObjectMapper().readTree(result.out()));
    }
}
