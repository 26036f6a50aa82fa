package dev.ringroad.benchmarks;

import static org.awaitility.Awaitility.await;

import dev.ringroad.ManagedPartitioner;
import dev.ringroad.cluster.Cluster;
import dev.ringroad.config.Settings;
import dev.ringroad.managed.kafka.PlanLog;
import dev.ringroad.managed.kafka.Writers;
import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.mapping.Mapping;
import dev.ringroad.mapping.Rule;
import dev.ringroad.ring.ModuloHash;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.FreePorts;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.TempFolders;
import dev.ringroad.testkit.ThreeBrokers;
import dev.ringroad.text.Figures;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.producer.Producer;

/** What {@code topics watch} costs for many topics of 20 partitions, and how soon it acts on a rise in one of them. */
final class Watching {
    private static final int PARTITIONS = 20;
    private static final Duration SPAN = Duration.ofMinutes(1);
    private static final Duration GROW_AFTER = Duration.ofSeconds(20);

    private Watching() {}

    static void run(List<String> sizes) throws IOException {
        Table.header("Topics", "Of a core", "Heap in use at most, MB", "Acts after grow-after and, s");
        for (String topics : sizes.isEmpty() ? List.of("1000") : sizes) {
            Path folder = TempFolders.create("ringroad-watch-");
            // One broker would need more open files than many machines allow a process.
            try (Kafka kafka = new Kafka(new ThreeBrokers(Map.of(
                    "log.index.size.max.bytes",
                    "4096",
                    "min.insync.replicas",
                    "1",
                    "broker.session.timeout.ms",
                    "60000")))) {
                measure(kafka, Integer.parseInt(topics), folder);
            } finally {
                TempFolders.delete(folder);
            }
        }
    }

    private static void measure(Kafka kafka, int count, Path folder) throws IOException {
        List<String> topics =
                IntStream.range(0, count).mapToObj(i -> "topic-" + i).toList();
        for (int first = 0; first < count; first += 100) {
            List<String> batch = topics.subList(first, Math.min(count, first + 100));
            Kafka.join(kafka.admin()
                    .createTopics(batch.stream()
                            .map(name -> new NewTopic(name, PARTITIONS, (short) 1))
                            .toList())
                    .all());
            // Brokers make partitions in order, so this waits for the batch.
            kafka.createTopic("after-" + first, 3);
        }
        manage(kafka, topics);
        Path file = Files.writeString(
                folder.resolve("topics.yaml"),
                "topics: [{pattern: topic-.*, scale: {min: 20, max: 40, records-per-second: 50, grow-after: "
                        + GROW_AFTER.toSeconds() + "s}}]");
        Path heapLog = folder.resolve("gc.log");
        ProcessBuilder watch = ChildProcess.ringroad(
                "topics",
                "watch",
                "--bootstrap-server",
                kafka.broker().bootstrapServers(),
                "--file",
                file,
                "--port",
                FreePorts.next(),
                "--execute");
        watch.environment().put("JAVA_OPTS", "-Xmx256m -Xlog:gc:file=" + heapLog);
        try (ChildProcess watcher = new ChildProcess(watch);
                Producer<byte[], byte[]> producer =
                        kafka.producer(Map.of("partitioner.class", ManagedPartitioner.class.getName()))) {
            await().atMost(Kafka.PATIENCE).until(() -> watcher.err().contains("the one that acts"));
            send(producer, topics, 100, SPAN.multipliedBy(2), () -> false);
            Duration before = cpu(watcher);
            double seconds = send(producer, topics, 100, SPAN, () -> false);
            double share = cpu(watcher).minus(before).toMillis() / 1e3 / seconds;
            double acted = send(
                    producer,
                    topics.subList(0, 1),
                    2_000,
                    SPAN,
                    () -> watcher.err().contains("topic-0: grow from"));
            int heap = Pattern.compile("->(\\d+)M")
                    .matcher(Files.readString(heapLog))
                    .results()
                    .mapToInt(found -> Integer.parseInt(found.group(1)))
                    .max()
                    .orElseThrow();
            Table.row(
                    Figures.count(count),
                    Figures.percent(share),
                    heap,
                    Table.decimals(1, acted - GROW_AFTER.toSeconds()));
        }
    }

    private static void manage(Kafka kafka, List<String> topics) {
        try (Cluster cluster = new Cluster(kafka.settings(Map.of()));
                PlanLog log = new PlanLog(new Writers(cluster, Map.of()), Settings.DEFAULT_PLAN_TOPIC)) {
            Mapping mapping = new Mapping(Rule.adopted(ModuloHash.MURMUR2, PARTITIONS), PARTITIONS);
            log.create(
                    cluster.topics().existing(topics).values().stream()
                            .map(topic -> TopicPlan.first(
                                    new TreeMap<>(Map.of(
                                            topic.name(),
                                            new TopicPlan.TopicRevision(
                                                    1, topic.id().toString()))),
                                    mapping,
                                    Map.of()))
                            .toList(),
                    List.of());
        }
    }

    /** Sends to the topics in turn, and returns the seconds until the time was up or the condition held. */
    private static double send(
            Producer<byte[], byte[]> producer,
            List<String> topics,
            int perSecond,
            Duration longest,
            BooleanSupplier until) {
        long start = System.nanoTime();
        for (int sent = 0;
                System.nanoTime() - start < longest.toNanos() && !until.getAsBoolean();
                LockSupport.parkNanos(100_000_000)) {
            for (; sent < (System.nanoTime() - start) / 1e9 * perSecond; sent++) {
                var unused = producer.send(Kafka.record(topics.get(sent % topics.size()), "key-" + sent, "v"));
            }
        }
        return (System.nanoTime() - start) / 1e9;
    }

    private static Duration cpu(ChildProcess process) {
        return process.process().info().totalCpuDuration().orElseThrow();
    }
}
