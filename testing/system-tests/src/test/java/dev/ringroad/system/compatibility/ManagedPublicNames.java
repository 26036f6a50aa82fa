package dev.ringroad.system.compatibility;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.ringroad.cli.Cli;
import dev.ringroad.managed.plan.Step;
import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.system.fixture.TopicFixture;
import dev.ringroad.testkit.CheckedWorker;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.Kafka;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.SortedSet;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;

/** As {@link PublicNames}, for what the first release lacks: managed topics, balancing, copies and old timestamps. */
final class ManagedPublicNames {
    private static final int RECORDS = 4_000;

    private final Path home;
    private final NameCollector names = new NameCollector();

    private ManagedPublicNames(Path home) {
        this.home = home;
    }

    static SortedSet<String> of(Path home) throws IOException {
        ManagedPublicNames finder = new ManagedPublicNames(home);
        finder.json("locate", "locate", "--partitions", 3, "--copies", 2, "key");
        try (TopicFixture topicFixture = new TopicFixture(Kafka.shared(), 4)) {
            finder.previews(topicFixture);
        }
        try (TopicFixture topicFixture = new TopicFixture(Kafka.shared(), 4)) {
            finder.openChange(topicFixture);
        }
        finder.workers();
        return finder.names.lines;
    }

    private void previews(TopicFixture fixture) throws IOException {
        fixture.kafka.write(Map.of(), skewed(fixture.topic));
        topics(fixture, "manage", "--execute");
        topicsWithExitStatus("obstacle", fixture, "balance");
        topics(fixture, "balance", "--visible-gate", "--execute");
        addGroup(fixture);
        topics(fixture, "resize", "--to-partitions", 6);
        topics(fixture, "resize", "--to-partitions", 4);
        topicsWithExitStatus("obstacle", fixture, "resize", "--to-partitions", 3);
    }

    private void openChange(TopicFixture fixture) throws IOException {
        topics(fixture, "manage", "--execute");
        topics(fixture, "cancel");
        addGroup(fixture);
        ChildProcess command = fixture.own(
                new ChildProcess(Release.command(home, fixture.resizing(6, "--visible-gate", "--quiet", "1m"))));
        fixture.awaitStep(command, Step.ANNOUNCED);
        topics(fixture, "status");
        try (KafkaConsumer<byte[], byte[]> uncommitted =
                fixture.kafka.consumer(Map.of("isolation.level", "read_uncommitted"))) {
            TopicPartition added = new TopicPartition(fixture.topic, 5);
            uncommitted.assign(List.of(added));
            names.headers("gate", uncommitted.poll(Kafka.PATIENCE).records(added));
        }
        topics(fixture, "release", "--execute");

        // The release has left a flaw, and a wrong setting of the plan topic gives a warning.
        topicsWithExitStatus("earlier-flaw", fixture, "resize", "--to-partitions", 6);
        fixture.kafka.configure(fixture.plans, "message.timestamp.type", "CreateTime");
        topicsWithExitStatus("warning", fixture, "status");
    }

    private void workers() throws IOException {
        try (RouterFixture routerFixture = new RouterFixture("a,b,c", "router.key=key")) {
            routerFixture.pipeline.workers("a,b,c").values().forEach(CheckedWorker::stall);
            routerFixture.routerProcess(home);
            long old = Instant.now().minus(Duration.ofDays(5)).toEpochMilli();
            routerFixture.kafka.write(
                    Map.of(),
                    Stream.of(new ProducerRecord<>(
                            routerFixture.pipeline.input(), null, old, "old".getBytes(UTF_8), new byte[1])));
            routerFixture.kafka.write(Map.of(), skewed(routerFixture.pipeline.input()));
            routerFixture.awaitRouted();
            names.headers("worker", routerFixture.read("a,b,c"));
            json("workers balance", "workers", "balance", "--config", routerFixture.settings);
        }
    }

    private void topics(TopicFixture fixture, String subcommand, Object... args) throws IOException {
        json("topics " + subcommand, fixture.command(subcommand, args));
    }

    /** For a command that has something to complain of, and so may fail. */
    private void topicsWithExitStatus(String complaint, TopicFixture fixture, String subcommand, Object... args)
            throws IOException {
        ChildProcess.Result result = addFields("topics " + subcommand, fixture.command(subcommand, args));
        names.add("exit topics " + subcommand + " " + complaint + " " + result.status());
    }

    private void json(String name, Object... args) throws IOException {
        ChildProcess.Result result = addFields(name, args);
        assertThat(result.status()).as(result.err()).isZero();
    }

    /** Today's command runs in this JVM, which is quicker. */
    private ChildProcess.Result addFields(String name, Object... args) throws IOException {
        Object[] words = Stream.concat(Stream.of(args), Stream.of("--json")).toArray();
        ChildProcess.Result result = home.equals(ChildProcess.projectRoot())
                ? Cli.run(words)
                : ChildProcess.run(Release.command(home, words));
        names.json(name, new ObjectMapper().readTree(result.out()));
        return result;
    }

    private static void addGroup(TopicFixture fixture) {
        fixture.kafka.commit(
                Kafka.unique("group"), Map.of(new TopicPartition(fixture.topic, 0), new OffsetAndMetadata(0)));
    }

    /** Half of the records have one key. */
    private static Stream<ProducerRecord<byte[], byte[]>> skewed(String topic) {
        return IntStream.range(0, RECORDS)
                .mapToObj(i -> Kafka.record(topic, i % 2 == 0 ? "whale" : "key-" + i % 200, "v"));
    }
}
