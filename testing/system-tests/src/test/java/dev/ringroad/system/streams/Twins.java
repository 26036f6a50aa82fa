package dev.ringroad.system.streams;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.counting;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toSet;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.cli.Cli;
import dev.ringroad.managed.plan.StreamsMove;
import dev.ringroad.system.fixture.Repeating;
import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.system.fixture.TopicFixture;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.Seeds;
import dev.ringroad.testkit.TempFolders;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.Serdes;
import org.awaitility.core.ConditionTimeoutException;

/**
 * Two managed inputs, the applications that read them, and a twin that runs the same code on the same records in inputs that never
 * change. The left input gets steady traffic. The right one is written only while that rests, so that joins do not depend on timing.
 */
final class Twins implements AutoCloseable {
    static final int PARTITIONS = 3;

    /** As the value of a setting, this leaves it to Streams. */
    static final String DEFAULT = "default";

    private static final String FAR_AHEAD = "ahead-";

    final TopicFixture fixture;
    final String right;
    final Path root = TempFolders.create("applications");
    private final Kafka kafka;
    private final Topologies topology;
    private final List<String> keys;
    private final Properties ofTwin;
    private final Instance twin;
    private final KafkaProducer<byte[], byte[]> producer;
    private final List<Application> applications = new ArrayList<>();
    private final Random random = Seeds.random("streams traffic");
    private final AtomicLong eventTime =
            new AtomicLong(System.currentTimeMillis() - Duration.ofHours(12).toMillis());
    private final AtomicReference<Exception> failure = new AtomicReference<>();

    Twins(Kafka kafka, Topologies topology) {
        this.kafka = kafka;
        this.topology = topology;
        fixture = new TopicFixture(kafka, PARTITIONS);
        right = kafka.createTopic(Kafka.unique("customers"), PARTITIONS);
        Cli.ok(fixture.command("manage", "--topic", fixture.topic, "--topic", right, "--execute"));
        keys = fixture.skewedKeys(PARTITIONS, 120);
        producer = fixture.own(kafka.producer(fixture.managed(Map.of())));
        ofTwin = settings("twin", kafka.createTopic(twinOf(fixture.topic), 1), kafka.createTopic(twinOf(right), 1));
        ofTwin.put("state.dir", root.resolve("twin").toString());
        ofTwin.put("application.server", "127.0.0.1:1");
        // The twin must not process a record twice when a broker is killed.
        ofTwin.put("processing.guarantee", "exactly_once_v2");
        twin = fixture.own(new Instance(ofTwin));
    }

    /** Starts an application with the guide's settings, and some more. */
    Application start(int instances, Map<String, String> more) {
        Properties settings = settings("app", fixture.topic, right);
        settings.putAll(more);
        settings.values().removeIf(DEFAULT::equals);
        applications.add(fixture.own(new Application(root, settings, instances)));
        return applications.get(applications.size() - 1);
    }

    /** Returns a command that moves the state, with the flags that stop and start the applications unless others are given. */
    Object[] moving(String subcommand, Object... more) {
        List<Object> words = new ArrayList<>(List.of("--move-state", "--visible-gate"));
        if (!List.of(more).contains("--stop-command")) {
            words.addAll(List.of("--stop-command", stopCommand()));
        }
        if (!List.of(more).contains("--start-command")) {
            words.addAll(List.of("--start-command", Application.command(root, "start")));
        }
        if (topology == Topologies.EVERY_STORE) {
            applications.forEach(application -> Topologies.VERSIONED_STORES.forEach(store ->
                    words.addAll(List.of("--declare", application.id + "-" + store + "-changelog=restores-whole"))));
        }
        words.addAll(List.of(more));
        return fixture.command(subcommand, words.toArray());
    }

    /** The guide has an application with versioned stores lose its local state. */
    String stopCommand() {
        return Application.command(root, "stop")
                + (topology == Topologies.EVERY_STORE ? "; " + Application.command(root, "wipe") : "");
    }

    Object[] resizing(int partitions, Object... more) {
        return moving(
                "resize",
                Stream.concat(Stream.of("--to-partitions", partitions, "--execute"), Stream.of(more))
                        .toArray());
    }

    /** Gives every key three records, and some of them a new row, and waits until all have processed those. */
    void feed() {
        IntStream.range(0, 3).forEach(round -> keys.forEach(key -> send(fixture.topic, key)));
        assertStoresAlike();
        keys.subList(0, 100).stream().filter(key -> random.nextInt(3) == 0).forEach(key -> send(right, key));
        assertStoresAlike();
    }

    Repeating traffic() {
        return new Repeating(Duration.ofMillis(25), turn -> send(fixture.topic, keys.get(random.nextInt(keys.size()))));
    }

    /** Waits until a command has taken the move to a stage or beyond it, or has ended. */
    Optional<StreamsMove.Stage> awaitStage(ChildProcess command, StreamsMove.Stage stage) {
        return fixture.awaitPlan(
                command, plan -> Optional.ofNullable(plan.streamsMove()).map(StreamsMove::stage), stage);
    }

    /** Runs a command under traffic. It must succeed, and leave every store as the twin's is. */
    ChildProcess.Result change(Object... command) {
        ChildProcess.Result result;
        try (Repeating traffic = traffic()) {
            result = Cli.run(command);
            assertThat(result.status()).as(result.out() + result.err()).isZero();
            traffic.awaitTurns(20);
        }
        System.out.println(result.out() + result.err());
        feed();
        return result;
    }

    /** An in-memory store that retains duplicates ignores tombstones, so it keeps what has moved away until that expires. */
    void assertStoresAlike() {
        awaitTwin();
        List<String> expected = twin.entries();
        for (Application application : applications) {
            boolean keepsMovedEntries = application.id.contains("in-memory");
            try {
                RouterFixture.patiently()
                        .pollInterval(Duration.ofMillis(500))
                        .ignoreExceptions()
                        .untilAsserted(() -> assertAlike(
                                application,
                                application.entries().stream()
                                        .filter(line -> !keepsMovedEntries
                                                || !line.matches(Instance.MISPLACED + Instance.JOIN_STORE))
                                        .toList(),
                                expected));
            } catch (ConditionTimeoutException e) {
                System.out.println(application.threads());
                throw e;
            }
        }
    }

    /** Closes every window, and returns how many results there are. It is the last thing that a test can do. */
    int assertResultsAlike() {
        eventTime.addAndGet(Topologies.GRACE.multipliedBy(4).toMillis());
        RouterFixture.patiently().pollInterval(Duration.ofSeconds(1)).untilAsserted(() -> {
            IntStream.range(0, 60).forEach(i -> send(fixture.topic, FAR_AHEAD + i));
            awaitTwin();
            List<String> expected = results(ofTwin.getProperty("test.results"));
            assertThat(expected.stream().map(line -> line.split(" ")[0]).collect(toSet()))
                    .isEqualTo(topology.operators());
            assertThat(expected)
                    .as("the outer join's records with no partner")
                    .matches(lines -> !topology.hasJoins() || lines.stream().anyMatch(line -> line.contains("+null")));
            applications.forEach(application -> assertAlike(application, results(application.results), expected));
        });
        return results(ofTwin.getProperty("test.results")).size();
    }

    @Override
    public void close() {
        fixture.close();
        TempFolders.delete(root);
    }

    private Properties settings(String name, String leftTopic, String rightTopic) {
        Properties settings = new Properties();
        kafka.broker().clientSettings().forEach((key, value) -> settings.put(key, value.toString()));
        settings.putAll(Map.of(
                "producer.partitioner.class",
                "dev.ringroad.ManagedPartitioner",
                "consumer.isolation.level",
                "read_committed",
                "producer.ringroad.plan.topic",
                fixture.plans,
                "application.id",
                Kafka.unique(name),
                "default.key.serde",
                Serdes.StringSerde.class.getName(),
                "default.value.serde",
                Serdes.StringSerde.class.getName(),
                "replication.factor",
                Short.toString(kafka.broker().replicationFactor()),
                "commit.interval.ms",
                "500",
                "consumer.metadata.max.age.ms",
                "1000",
                "consumer.heartbeat.interval.ms",
                "500"));
        settings.putAll(Map.of(
                "test.topology", topology.name(),
                "test.keys", String.join(",", keys),
                "test.left", leftTopic,
                "test.right", rightTopic,
                "test.results", kafka.createTopic(Kafka.unique("results"), 1)));
        return settings;
    }

    private void send(String topic, String key) {
        String time = Long.toString(eventTime.addAndGet(10));
        for (String to : List.of(topic, twinOf(topic))) {
            producer.send(Kafka.record(to, key, time), (sent, e) -> failure.compareAndSet(null, e));
        }
    }

    /** Waits until it has committed all of its input, and then as much of each repartition topic. */
    private void awaitTwin() {
        producer.flush();
        assertThat(failure).hasNullValue();
        String id = ofTwin.getProperty("application.id");
        try (KafkaConsumer<byte[], byte[]> reader = kafka.consumer(Map.of("fetch.max.wait.ms", 10))) {
            List<String> inputs = topology.hasJoins() ? List.of(fixture.topic, right) : List.of(fixture.topic);
            for (String input : inputs) {
                awaitCommitted(id, reader, new TopicPartition(twinOf(input), 0), 0);
            }
            kafka.topics().stream()
                    .filter(topic -> topic.startsWith(id + "-") && topic.endsWith("-repartition"))
                    .flatMap(topic -> reader.partitionsFor(topic).stream())
                    .forEach(info -> awaitCommitted(id, reader, new TopicPartition(info.topic(), info.partition()), 1));
        }
    }

    private void awaitCommitted(String group, KafkaConsumer<?, ?> reader, TopicPartition partition, int markers) {
        long end = reader.endOffsets(List.of(partition)).get(partition);
        RouterFixture.patiently()
                .ignoreExceptions()
                .until(() -> kafka.committed(group)
                                .getOrDefault(partition, new OffsetAndMetadata(0))
                                .offset()
                        >= end - markers);
    }

    private List<String> results(String topic) {
        List<String> once = new ArrayList<>();
        Map<String, String> latest = new HashMap<>();
        for (ConsumerRecord<byte[], byte[]> record : kafka.read(topic)) {
            String key = new String(record.key(), UTF_8);
            String line = record.value() == null ? null : key + " " + new String(record.value(), UTF_8);
            if (Topologies.ONCE.contains(key.split(" ")[0])) {
                once.add(line);
            } else {
                latest.compute(key, (unused, before) -> line);
            }
        }
        return Stream.concat(once.stream(), latest.values().stream())
                .filter(line -> !line.contains(FAR_AHEAD))
                .toList();
    }

    /** It shows only a few of the differences, since the lists are long. */
    private static void assertAlike(Application application, List<String> actual, List<String> expected) {
        Map<String, Integer> surplus = new TreeMap<>();
        actual.forEach(line -> surplus.merge(line, 1, Integer::sum));
        expected.forEach(line -> surplus.merge(line, -1, Integer::sum));
        surplus.values().removeIf(count -> count == 0);
        assertThat(surplus.entrySet().stream().limit(4))
                .as(
                        "%s differs from its twin in %s of %d lines",
                        application.id,
                        surplus.keySet().stream().collect(groupingBy(line -> line.split(" ")[0], counting())),
                        expected.size())
                .isEmpty();
    }

    private static String twinOf(String topic) {
        return "twin-of-" + topic;
    }
}
