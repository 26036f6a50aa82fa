package dev.ringroad.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toSet;
import static org.awaitility.Awaitility.await;

import dev.ringroad.ManagedPartitioner;
import dev.ringroad.cli.Ringroad;
import dev.ringroad.cluster.Cluster;
import dev.ringroad.config.Settings;
import dev.ringroad.managed.ManagedTopics;
import dev.ringroad.managed.engine.ChangeOptions;
import dev.ringroad.managed.engine.Goal;
import dev.ringroad.managed.engine.TopicChange;
import dev.ringroad.managed.outcome.Activity;
import dev.ringroad.managed.outcome.Progress;
import dev.ringroad.mapping.Mapping;
import dev.ringroad.mapping.Placer;
import dev.ringroad.mapping.Rule;
import dev.ringroad.ring.ModuloHash;
import dev.ringroad.testkit.AlternatingProducers;
import dev.ringroad.testkit.CheckedConsumers;
import dev.ringroad.testkit.InProcessBroker;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.NumberedMessage;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.HdrHistogram.Recorder;

/** What a growth does to the time from a record's send until a consumer has it, for keys that move and keys that stay. */
final class Resizes {
    private static final int KEYS = 200;
    private static final int ROUNDS = 11;
    private static final int USUAL_RECORDS = 60_000;
    private static final Map<String, Object> MANAGED = Map.of("partitioner.class", ManagedPartitioner.class.getName());

    private final Kafka kafka;
    private final Recorder stayers = new Recorder(3);

    /** Counts from the announcement, by when the group has rebalanced for the new partitions. */
    private final Recorder stayersOnceAssigned = new Recorder(3);

    private final Recorder movers = new Recorder(3);
    private volatile Set<String> moving = Set.of();

    private Resizes(Kafka kafka) {
        this.kafka = kafka;
    }

    static void run() {
        try (Kafka kafka = new Kafka(new InProcessBroker(Map.of("group.consumer.heartbeat.interval.ms", "5000")))) {
            Table.header(
                    "Group protocol",
                    "Partitions",
                    "The command, s",
                    "Moved keys' longest wait, s",
                    "Others' usual p99, ms",
                    "In the resize, ms",
                    "Ratio",
                    "Ratio once assigned");
            new Resizes(kafka).measure("classic", 12);
            new Resizes(kafka).measure("consumer", 12);
            new Resizes(kafka).measure("consumer", 120);
        }
    }

    private void measure(String protocol, int adoptedAt) {
        String topic = kafka.createTopic(Kafka.unique("orders"), adoptedAt);
        command(kafka, "manage", topic);
        List<Double> took = new ArrayList<>();
        List<Double> waits = new ArrayList<>();
        List<Double> usual = new ArrayList<>();
        List<Double> during = new ArrayList<>();
        List<Double> onceAssigned = new ArrayList<>();
        Map<String, Object> settings = protocol.equals("classic") ? Map.of() : Map.of("group.protocol", protocol);
        try (CheckedConsumers consumers = new CheckedConsumers(kafka, topic, settings)
                        .join(Duration.ZERO)
                        .join(Duration.ZERO);
                AlternatingProducers traffic = new AlternatingProducers(
                        kafka,
                        topic,
                        KEYS,
                        Duration.ofMillis(30),
                        List.of(MANAGED, MANAGED),
                        List.of(consumers.checker()))) {
            consumers.listen(this::record);
            // The first round warms the JVM up.
            for (int round = 0; round <= ROUNDS; round++) {
                int step = adoptedAt / 6;
                int to = adoptedAt + (round + 1) * step;
                moving = moved(adoptedAt, to - step, to);
                stayers.reset();
                long processed = consumers.checker().processed();
                await().atMost(Kafka.PATIENCE).until(() -> consumers.checker().processed() > processed + USUAL_RECORDS);
                usual.add(stayers.getIntervalHistogram().getValueAtPercentile(99) / 1e6);
                movers.reset();
                long start = System.nanoTime();
                resize(topic, to);
                took.add((System.nanoTime() - start) / 1e9);
                long sent = consumers.checker().sent();
                traffic.awaitTurns();
                await().atMost(Kafka.PATIENCE).until(() -> consumers.checker().processed() >= sent + KEYS);
                during.add(stayers.getIntervalHistogram().getValueAtPercentile(99) / 1e6);
                onceAssigned.add(stayersOnceAssigned.getIntervalHistogram().getValueAtPercentile(99) / 1e6);
                waits.add(movers.getIntervalHistogram().getMaxValue() / 1e9);
            }
        }
        List.of(took, waits, usual, during, onceAssigned).forEach(figures -> figures.remove(0));
        Table.row(
                protocol,
                adoptedAt + " up",
                Table.decimals(1, Table.median(took)),
                Table.decimals(1, Collections.max(waits)),
                Table.decimals(1, Table.median(usual)),
                Table.decimals(1, Table.median(during)),
                Table.ratio(during, usual),
                Table.ratio(onceAssigned, usual));
    }

    private void record(NumberedMessage message) {
        long took = System.nanoTime() - message.sentAt();
        if (moving.contains(message.key())) {
            movers.recordValue(took);
        } else {
            stayers.recordValue(took);
            stayersOnceAssigned.recordValue(took);
        }
    }

    private static Set<String> moved(int adoptedAt, int from, int to) {
        Rule rule = Rule.adopted(ModuloHash.MURMUR2, adoptedAt);
        Placer before = Placer.of(new Mapping(rule, from));
        Placer after = Placer.of(new Mapping(rule, to));
        return IntStream.range(0, KEYS)
                .mapToObj(i -> "key-" + i)
                .filter(key -> before.partition(key.getBytes(UTF_8)) != after.partition(key.getBytes(UTF_8)))
                .collect(toSet());
    }

    /** Drives the engine as the command does, and starts one measurement afresh as the switch is announced. */
    private void resize(String topic, int partitions) {
        Map<String, String> settings =
                Map.of("bootstrap.servers", kafka.broker().bootstrapServers());
        try (Cluster cluster = new Cluster(settings);
                ManagedTopics managed = new ManagedTopics(cluster, settings, Settings.DEFAULT_PLAN_TOPIC);
                TopicChange change =
                        managed.change(Set.of(topic), new Goal.Partitions(partitions), ChangeOptions.DEFAULTS)) {
            boolean announced = false;
            for (Progress progress = change.advance();
                    !(progress instanceof Progress.Finished);
                    progress = change.advance()) {
                if (progress instanceof Progress.Working working) {
                    if (!announced && working.activity() == Activity.SWITCHING) {
                        announced = true;
                        stayersOnceAssigned.reset();
                    }
                    LockSupport.parkNanos(working.pause().toNanos());
                } else if (!(progress instanceof Progress.Decided
                        || (progress instanceof Progress.Verdict verdict && verdict.isFlawless()))) {
                    throw new IllegalStateException(progress.toString());
                }
            }
        }
    }

    /** Executes a subcommand of {@code ringroad topics} in this JVM. */
    static void command(Kafka kafka, String name, String topic, String... more) {
        StringWriter said = new StringWriter();
        Stream<String> words = Stream.of(
                "topics", name, "--bootstrap-server", kafka.broker().bootstrapServers(), "--topic", topic, "--execute");
        if (Ringroad.run(
                        Stream.concat(words, Stream.of(more)).toArray(String[]::new),
                        new PrintWriter(said),
                        new PrintWriter(said))
                != 0) {
            throw new IllegalStateException(said.toString());
        }
    }
}
