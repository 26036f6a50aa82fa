package dev.ringroad.system;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assertions.assertAll;

import com.fasterxml.jackson.databind.JsonNode;
import dev.ringroad.cli.Cli;
import dev.ringroad.cluster.Cluster;
import dev.ringroad.managed.kafka.PlanLog;
import dev.ringroad.managed.kafka.Writers;
import dev.ringroad.managed.protocol.Change;
import dev.ringroad.managed.protocol.Managed;
import dev.ringroad.testkit.Audience;
import dev.ringroad.testkit.Child;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.Port;
import dev.ringroad.testkit.PortProducer;
import dev.ringroad.testkit.Turns;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.internals.BuiltInPartitioner;
import org.apache.kafka.common.TopicPartition;

/** A topic, a plan topic of its own, and the {@code topics} commands at hand. */
final class Site implements AutoCloseable {
    final Kafka kafka;
    final String topic;
    final String plans;

    private final Deque<AutoCloseable> started = new ArrayDeque<>();

    Site(Kafka kafka, int partitions) {
        this(kafka, kafka.createTopic(Kafka.unique("orders"), partitions));
    }

    Site(Kafka kafka, String topic) {
        this(kafka, topic, Kafka.unique("plans"));
    }

    Site(Kafka kafka, String topic, String plans) {
        this.plans = plans;
        this.kafka = kafka;
        this.topic = topic;
    }

    Audience audience(Map<String, ?> settings) {
        return own(new Audience(kafka, topic, settings));
    }

    /** Starts two managed producers that take turns. */
    Turns traffic(Audience... audiences) {
        return traffic(List.of(managed(Map.of()), managed(Map.of())), audiences);
    }

    Turns traffic(List<Map<String, Object>> producers, Audience... audiences) {
        Turns turns = own(new Turns(
                kafka,
                topic,
                100,
                Duration.ofMillis(30),
                producers,
                Stream.of(audiences).map(Audience::checker).toList()));
        turns.awaitTurns();
        return turns;
    }

    /** Returns keys of which Kafka's partitioner puts 55% in partition 0, and the others evenly. */
    List<String> skewedKeys(int partitions, int count) {
        List<String> keys = new ArrayList<>();
        for (int i = 0; keys.size() < count; i++) {
            int wanted = keys.size() < 0.549 * count ? 0 : 1 + keys.size() % (partitions - 1);
            if (BuiltInPartitioner.partitionForKey(("key-" + i).getBytes(UTF_8), partitions) == wanted) {
                keys.add("key-" + i);
            }
        }
        return keys;
    }

    Child.Result resize(int to, Object... more) {
        return Cli.run(resizing(to, more));
    }

    /** Starts a resize as a process of its own. */
    Child startResize(int to, Object... more) {
        return start(resizing(to, more));
    }

    Child start(Object... command) {
        return own(new Child(Child.ringroad(command)));
    }

    /** Waits until a command has taken the change to a step or beyond it, or has ended. Returns the step, if the change is open. */
    Optional<Change.Step> awaitStep(Child command, Change.Step step) {
        try (Cluster cluster = new Cluster(kafka.settings(Map.of()));
                PlanLog log = new PlanLog(new Writers(cluster, Map.of()), plans)) {
            Callable<Optional<Change.Step>> now = () -> {
                log.sync();
                return log.plan(topic).map(Managed::change).map(Change::step);
            };
            return await().atMost(Kafka.PATIENCE)
                    .pollInterval(Duration.ofMillis(5))
                    .ignoreExceptions()
                    .until(
                            now,
                            reached -> !command.process().isAlive()
                                    || reached.filter(at -> at.compareTo(step) >= 0)
                                            .isPresent());
        }
    }

    Managed plan() {
        try (Cluster cluster = new Cluster(kafka.settings(Map.of()));
                PlanLog log = new PlanLog(new Writers(cluster, Map.of()), plans)) {
            log.sync();
            return log.plan(topic).orElseThrow();
        }
    }

    /** Returns the high watermarks of some partitions. */
    Map<TopicPartition, Long> ends(IntStream partitions) {
        try (KafkaConsumer<byte[], byte[]> reader = kafka.consumer(Map.of("isolation.level", "read_uncommitted"))) {
            return reader.endOffsets(partitions
                    .mapToObj(index -> new TopicPartition(topic, index))
                    .toList());
        }
    }

    Object[] resizing(int to, Object... more) {
        return command(
                "resize",
                Stream.concat(Stream.of("--to-partitions", to, "--execute"), Stream.of(more))
                        .toArray());
    }

    /** Returns the one line that a producer needs, with this site's plan topic and any more. */
    Map<String, Object> managed(Map<String, ?> more) {
        Map<String, Object> settings = new HashMap<>(
                Map.of("partitioner.class", "dev.ringroad.ManagedPartitioner", "ringroad.plan.topic", plans));
        settings.putAll(more);
        return settings;
    }

    /** Starts a producer in another language, with this site's plan topic and any more settings. */
    PortProducer port(Port port, Map<String, String> security, Map<String, String> more) {
        Map<String, String> connection = new HashMap<>(security);
        connection.put("brokers", kafka.broker().bootstrapServers());
        Map<String, String> settings = new HashMap<>(Map.of("ringroad.plan.topic", plans));
        settings.putAll(more);
        return own(new PortProducer(port, connection, settings));
    }

    void write(String to, Map<String, ?> producer, int keys) {
        kafka.write(producer, IntStream.range(0, keys).mapToObj(i -> Kafka.record(to, "key-" + i, "v")));
    }

    /** Spells a command out. Unless it names topics itself, it is about this site's. */
    Object[] command(String subcommand, Object... args) {
        List<Object> words = new ArrayList<>(List.of("topics", subcommand, "--plan-topic", plans));
        kafka.broker()
                .clientSettings()
                .forEach((name, value) -> words.addAll(List.of("--command-property", name + "=" + value)));
        words.addAll(Arrays.asList(args).contains("--topic") ? List.of() : List.of("--topic", topic));
        words.addAll(List.of(args));
        return words.toArray();
    }

    Child.Result run(String subcommand, Object... args) {
        return Cli.run(command(subcommand, args));
    }

    JsonNode json(String subcommand, Object... args) {
        return Cli.json(command(subcommand, args));
    }

    Site manage() {
        Cli.ok(command("manage", "--execute"));
        return this;
    }

    JsonNode status() {
        return json("status").at("/plans/0");
    }

    int partitions() {
        return Kafka.join(kafka.admin().describeTopics(List.of(topic)).allTopicNames())
                .get(topic)
                .partitions()
                .size();
    }

    <T extends AutoCloseable> T own(T resource) {
        started.push(resource);
        return resource;
    }

    @Override
    public void close() {
        List<AutoCloseable> all = List.copyOf(started);
        started.clear();
        assertAll(all.stream().map(resource -> resource::close));
    }
}
