package dev.ringroad.system.watch;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.ringroad.cli.Cli;
import dev.ringroad.managed.plan.Step;
import dev.ringroad.mapping.Placer;
import dev.ringroad.system.fixture.Repeating;
import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.system.fixture.Slow;
import dev.ringroad.system.fixture.TopicFixture;
import dev.ringroad.system.router.AclIT;
import dev.ringroad.testkit.CheckedConsumers;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.DeliveryChecker;
import dev.ringroad.testkit.FreePorts;
import dev.ringroad.testkit.InProcessBroker;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.KafkaProcess;
import dev.ringroad.testkit.NumberedMessage;
import dev.ringroad.testkit.Seeds;
import dev.ringroad.testkit.ThreeBrokers;
import java.io.IOException;
import java.net.URLEncoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.acl.AclBinding;
import org.apache.kafka.common.resource.PatternType;
import org.apache.kafka.common.resource.ResourcePattern;
import org.apache.kafka.common.resource.ResourceType;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;

class WatchIT {
    private static final int KEYS = 4_000;

    private final Kafka kafka = Kafka.shared();

    @AutoClose
    private final TopicFixture fixture = new TopicFixture(kafka, 2).manage();

    @TempDir
    private Path folder;

    private volatile int recordsPerSecond = 100;

    /** These get a quarter of the traffic, if there are any. */
    private volatile List<String> hotKeys = List.of();

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void withoutExecuteItOnlySaysWhatItWouldDoAndFollowsTheFile() throws IOException {
        WatcherProcess watcher = WatcherProcess.start(fixture, file("partitions: 3"));
        watcher.awaitLog("with --execute it would grow from 2 to 3");
        watcher.awaitMetric("topic_partitions_in_use.*" + fixture.topic + ".* 2.0");
        assertThat(WatcherProcess.get(watcher.port(), "/health/ready")).contains("UP");

        file("partition: 3");
        fixture.kafka.write(
                Map.of(),
                IntStream.range(0, 2)
                        .mapToObj(index ->
                                new ProducerRecord<>(fixture.topic, index, "everywhere".getBytes(UTF_8), new byte[0])));

        watcher.awaitMetric("watch_file_broken 1.0");
        watcher.awaitMetric("topic_misplaced_records.* 1.0");
        watcher.process().signal("TERM");
        assertThat(watcher.process().finish().status()).isZero();
        assertThat(watcher.log()).contains("line 3", "did you mean partitions?");
        assertThat(fixture.partitions()).isEqualTo(2);
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    @Slow
    void aRefusalStopsATopicUntilTheFileIsWrittenAgain() throws IOException {
        kafka.configure(fixture.topic, "cleanup.policy", "compact");
        WatcherProcess watcher = WatcherProcess.start(fixture, file("partitions: 3"), "--execute");
        watcher.awaitMetric("topic_refusal.*COMPACTED.* 1.0");

        file("partitions: 3\n    move-state: true");

        watcher.awaitMetric("topic_changes_total.*done.* 1.0");
        watcher.awaitMetric("topic_changes_total.*refused.* 1.0");
        assertThat(fixture.plan().mapping().active).isEqualTo(3);
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    @Slow
    void itGrowsForAGroupThatHasMoreMembersThanPartitions() throws IOException {
        List<KafkaConsumer<byte[], byte[]>> members = IntStream.range(0, 3)
                .mapToObj(member -> fixture.own(kafka.consumer(Map.of("group.id", fixture.topic))))
                .toList();
        members.forEach(member -> member.subscribe(List.of(fixture.topic)));
        Path file = file("scale: {min: 2, max: 9, records-per-second: 100, grow-after: 5s}");
        try (Repeating polling =
                new Repeating(Duration.ofMillis(20), turn -> members.forEach(member -> member.poll(Duration.ZERO)))) {
            WatcherProcess.start(fixture, file)
                    .awaitLog("it would grow from 2 to 3, since a group has 3 members for it");
        }
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    @Slow
    void itWeighsRecordsWhereTheTargetIsInBytes() throws IOException {
        fixture.write(fixture.topic, fixture.managed(Map.of()), 100);
        // 50 records a second are far under this target, and their bytes are far over it.
        Path file = file("scale: {min: 2, max: 3, bytes-per-second: 200, grow-after: 5s}");
        try (Repeating traffic = traffic(new DeliveryChecker())) {
            WatcherProcess.start(fixture, file).awaitLog("it would grow from 2 to 3, since a partition has had");
        }
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void itDoesNotGuessTheBytesOfACompactedTopic() throws IOException {
        kafka.configure(fixture.topic, "cleanup.policy", "compact");
        fixture.write(fixture.topic, fixture.managed(Map.of()), 100);
        WatcherProcess.start(fixture, file("scale: {min: 2, max: 3, bytes-per-second: 200}"))
                .awaitLog("as it is compacted. Give it records-per-second");
    }

    @Test
    @EnabledIfSystemProperty(named = "faults.long", matches = "true")
    void aTopicThatItMayNotReadKeepsItFromNoOther() throws IOException {
        Map<String, String> authorizer =
                Map.of("authorizer.class.name", "org.apache.kafka.metadata.authorizer.StandardAuthorizer");
        try (Kafka guarded = new Kafka(InProcessBroker.withUsers(authorizer, "watcher"));
                TopicFixture open = new TopicFixture(guarded, 2).manage()) {
            TopicFixture secret = new TopicFixture(guarded, guarded.createTopic("secret", 2), open.plans).manage();
            Stream.of(open, secret).forEach(each -> each.write(each.topic, each.managed(Map.of()), 10));
            List<AclBinding> acls = new ArrayList<>();
            Map.of(open.plans, "Read", open.topic, "Read", secret.topic, "Describe")
                    .forEach((topic, operation) -> AclIT.allow(
                            "watcher",
                            operation,
                            new ResourcePattern(ResourceType.TOPIC, topic, PatternType.LITERAL),
                            acls));
            Kafka.join(guarded.admin().createAcls(acls).all());
            WatcherProcess watcher = WatcherProcess.start(
                    open,
                    Files.writeString(folder.resolve("topics.yaml"), "topics: [{name: secret}]"),
                    "--command-property",
                    "sasl.jaas.config=org.apache.kafka.common.security.plain.PlainLoginModule required username=\"watcher\" password=\"watcher\";");

            watcher.awaitLog("secret: cannot be checked");
            watcher.awaitMetric("topic_misplaced_records.*" + open.topic + ".* 0.0");
            watcher.awaitMetric("topic_records_per_second.*secret.*");
        }
    }

    @Test
    @EnabledIfSystemProperty(named = "faults.long", matches = "true")
    void aPartitionWithNoLeaderKeepsItFromThatTopicAlone() throws IOException {
        try (Kafka three = new Kafka(new ThreeBrokers(Map.of()));
                TopicFixture healthy = new TopicFixture(three, 2).manage()) {
            Kafka.join(three.admin()
                    .createTopics(List.of(new NewTopic("frail", Map.of(0, List.of(0), 1, List.of(1)))))
                    .all());
            RouterFixture.patiently().until(() -> three.topics().contains("frail"));
            new TopicFixture(three, "frail", healthy.plans).manage();
            Path file = Files.writeString(folder.resolve("topics.yaml"), "topics: [{name: frail, partitions: 3}]");
            WatcherProcess watcher = WatcherProcess.start(healthy, file);
            watcher.awaitMetric("topic_records_per_second.*frail.*");

            KafkaProcess victim = ((ThreeBrokers) three.broker()).broker(1);
            victim.kill();
            watcher.awaitMetric("topic_lacks_leader.*frail.* 1.0");
            watcher.awaitLog("frail: no change, since one of its partitions has no leader");
            assertThat(WatcherProcess.get(watcher.port(), "/metrics").lines())
                    .noneMatch(line -> line.matches("ringroad_topic_records_per_second.*frail.*"));
            watcher.awaitMetric("topic_records_per_second.*" + healthy.topic + ".*");
            victim.start();
            watcher.awaitMetric("topic_records_per_second.*frail.*");
        }
    }

    @Test
    @EnabledIfSystemProperty(named = "faults.long", matches = "true")
    @Timeout(value = 20, unit = TimeUnit.MINUTES)
    void aTopicFollowsItsTrafficWhileAWatcherIsKilledAndAStuckGateRaisesItsAlert() throws IOException {
        Path file = file(
                "visible-gate: true\n    balance: true\n    scale: {min: 2, max: 20, records-per-second: 120, grow-after: 10s, shrink-after: 20s}");
        WatcherProcess first = WatcherProcess.start(fixture, file, "--execute");
        first.awaitLog("now the one that acts");
        WatcherProcess second = WatcherProcess.start(fixture, file, "--execute");
        int prometheus = startPrometheus(first, second);
        CheckedConsumers group =
                fixture.consumerGroup(Map.of()).join(Duration.ofMillis(20)).join(Duration.ZERO);
        try (Repeating traffic = traffic(group.checker())) {
            second.awaitLog("no change, since its load fits");
            assertThat(fixture.plan().mapping().active).isEqualTo(2);

            recordsPerSecond = 1_000;
            assertThat(fixture.awaitStep(first.process(), Step.ANNOUNCED)).hasValue(Step.ANNOUNCED);
            first.process().process().destroyForcibly().onExit().join();
            second.awaitMetric("topic_changes_total.*grow.*done.*");
            assertThat(second.log()).contains("carry on the change");
            assertThat(fixture.plan().mapping().active).isGreaterThan(6);

            Placer placer = Placer.of(fixture.plan().mapping());
            hotKeys = IntStream.range(0, KEYS)
                    .mapToObj(i -> "key-" + i)
                    .filter(key -> placer.partition(key.getBytes(UTF_8)) == 0)
                    .toList();
            second.awaitMetric("topic_changes_total.*balance.*done.*");

            hotKeys = List.of();
            recordsPerSecond = 100;
            RouterFixture.patiently()
                    .atMost(Duration.ofMinutes(4))
                    .until(fixture::plan, plan -> plan.mapping().active == 2 && plan.isSettled());

            // A person's command dies with the gate shut. The watcher must leave that change alone.
            Object[] byHand = fixture.resizing(3, "--visible-gate", "--gate-timeout", "4m");
            ChildProcess command = fixture.start(byHand);
            fixture.awaitStep(command, Step.ANNOUNCED);
            command.process().destroyForcibly().onExit().join();
            Optional<String> driver = fixture.plan().driver();
            second.awaitMetric("topic_held_records.* [1-9].*");
            RouterFixture.patiently()
                    .until(() -> query(prometheus, "ALERTS{alertname=\"RingroadGateStuck\",alertstate=\"firing\"}")
                            .findValuesAsText("topic")
                            .contains(fixture.topic));
            assertThat(fixture.plan().driver()).isPresent().isEqualTo(driver);
            Cli.ok(byHand);
        }
        assertThat(group.checker().awaitVerdict()).isEqualTo(DeliveryChecker.Verdict.CLEAN);
        assertThat(second.log()).doesNotContain("flaw", "refused", "failed");
        for (String expression : new ObjectMapper()
                .readTree(ChildProcess.projectRoot()
                        .resolve("deploy/dashboard.json")
                        .toFile())
                .findValuesAsText("expr")) {
            assertThat(query(prometheus, expression.replace("$topic", ".*"))
                            .get("status")
                            .asText())
                    .isEqualTo("success");
        }
        System.out.println(
                first.log() + second.log() + group.checker().processed() + " records were processed in order");
    }

    private Path file(String rest) throws IOException {
        Path draft = Files.writeString(
                folder.resolve("draft"), "topics:\n  - name: " + fixture.topic + "\n    " + rest + "\n");
        return Files.move(draft, folder.resolve("topics.yaml"), StandardCopyOption.ATOMIC_MOVE);
    }

    private Repeating traffic(DeliveryChecker checker) {
        KafkaProducer<byte[], byte[]> producer = fixture.own(kafka.producer(fixture.managed(Map.of())));
        Random random = Seeds.random("watched traffic");
        AtomicLong next = new AtomicLong(System.nanoTime());
        return new Repeating(Duration.ofMillis(20), turn -> {
            for (; next.get() < System.nanoTime(); next.addAndGet(1_000_000_000L / recordsPerSecond)) {
                List<String> hot = hotKeys;
                String key = !hot.isEmpty() && random.nextInt(4) == 0
                        ? hot.get(random.nextInt(hot.size()))
                        : "key-" + random.nextInt(KEYS);
                producer.send(new ProducerRecord<>(
                        fixture.topic,
                        key.getBytes(UTF_8),
                        new NumberedMessage(key, checker.send(key), System.nanoTime()).bytes(new byte[0])));
            }
        });
    }

    /** .ci/run installs Debian's. */
    private int startPrometheus(WatcherProcess first, WatcherProcess second) throws IOException {
        int port = FreePorts.next();
        Path settings = Files.writeString(folder.resolve("prometheus.yaml"), """
                global: {scrape_interval: 2s, evaluation_interval: 2s}
                rule_files: [%s]
                scrape_configs: [{job_name: watchers, static_configs: [{targets: ['127.0.0.1:%d', '127.0.0.1:%d']}]}]
                """.formatted(
                        ChildProcess.projectRoot().resolve("deploy/alerts.yaml"), first.port(), second.port()));
        fixture.own(new ChildProcess(ChildProcess.command(
                "prometheus",
                "--config.file=" + settings,
                "--storage.tsdb.path=" + folder.resolve("data"),
                "--web.listen-address=127.0.0.1:" + port)));
        return port;
    }

    private static JsonNode query(int prometheus, String expression) throws IOException {
        return new ObjectMapper()
                .readTree(
                        WatcherProcess.get(prometheus, "/api/v1/query?query=" + URLEncoder.encode(expression, UTF_8)));
    }
}
