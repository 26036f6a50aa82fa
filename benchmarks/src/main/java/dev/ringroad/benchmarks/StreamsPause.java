package dev.ringroad.benchmarks;

import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.InProcessBroker;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.TempFolders;
import dev.ringroad.text.Figures;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.StreamsBuilder;
import org.apache.kafka.streams.StreamsConfig;
import org.apache.kafka.streams.kstream.Consumed;
import org.apache.kafka.streams.kstream.Materialized;
import org.apache.kafka.streams.state.KeyValueStore;

/** How long a Streams application pauses for a plain restart, for a restore of all its state, and for a growth that moves its state. */
public final class StreamsPause {
    private static final int PARTITIONS = 12;
    private static final String CHANGELOG = "app-latest-changelog";
    private static final String STOP = "date +%s%3N >stopped; kill $(cat pid); flock lock true";
    private static final String START =
            "nohup flock -n -F lock sh -c 'echo $$ >pid; exec java @java.args' >>log 2>&1 &";

    private final Kafka kafka;
    private final Path folder;

    private StreamsPause(Kafka kafka, Path folder) {
        this.kafka = kafka;
        this.folder = folder;
    }

    /** The application. It keeps each key's latest value in RocksDB, and passes it on at once. */
    public static void main(String[] args) {
        StreamsBuilder builder = new StreamsBuilder();
        builder.stream("input", Consumed.with(Serdes.ByteArray(), Serdes.ByteArray()))
                .groupByKey()
                .reduce(
                        (before, next) -> next,
                        Materialized.<byte[], byte[], KeyValueStore<Bytes, byte[]>>as("latest")
                                .withCachingDisabled())
                .toStream()
                .to("results");
        KafkaStreams streams = new KafkaStreams(
                builder.build(),
                new StreamsConfig(Map.of(
                        "bootstrap.servers",
                        args[0],
                        "application.id",
                        "app",
                        "state.dir",
                        "state",
                        "commit.interval.ms",
                        1_000,
                        "consumer.isolation.level",
                        "read_committed",
                        "consumer.metadata.max.age.ms",
                        1_000)));
        Runtime.getRuntime()
                .addShutdownHook(
                        new Thread(() -> streams.close(org.apache.kafka.streams.CloseOptions.groupMembershipOperation(
                                org.apache.kafka.streams.CloseOptions.GroupMembershipOperation.LEAVE_GROUP))));
        streams.start();
    }

    static void run(List<String> sizes) throws IOException {
        Table.header(
                "Entries",
                "A plain restart, s",
                "A full restore, s more",
                "The growth, s more",
                "Ratio",
                "Estimated, s more",
                "Copied, of the least possible");
        for (String entries : sizes.isEmpty() ? List.of("1000000", "10000000") : sizes) {
            Path folder = TempFolders.create("ringroad-streams-");
            // The lock on the group pays this delay once more than a plain restart does, so it must be as on a real
            // cluster.
            try (Kafka kafka = new Kafka(new InProcessBroker(Map.of("group.initial.rebalance.delay.ms", "3000")))) {
                StreamsPause benchmark = new StreamsPause(kafka, folder);
                try {
                    benchmark.measure(Integer.parseInt(entries));
                } finally {
                    benchmark.shell(STOP);
                    TempFolders.delete(folder);
                }
            }
        }
    }

    private void measure(int entries) throws IOException {
        String brokers = kafka.broker().bootstrapServers();
        Resizes.command(kafka, "manage", kafka.createTopic("input", PARTITIONS));
        kafka.createTopic("results", 1);
        kafka.createTopic(CHANGELOG, PARTITIONS, Map.of("cleanup.policy", "compact"));
        try (Producer<byte[], byte[]> producer = kafka.producer(Map.of("batch.size", 256 << 10))) {
            ProducerThroughput.send(producer, CHANGELOG, true, entries, 100);
        }
        long filledAt = System.currentTimeMillis();
        Files.write(
                folder.resolve("java.args"),
                List.of(
                        "-Xmx512m -Dorg.slf4j.simpleLogger.defaultLogLevel=warn -cp",
                        System.getProperty("java.class.path"),
                        StreamsPause.class.getName(),
                        brokers));
        try (Probes probes = new Probes(kafka, "input", "results")) {
            shell(START);
            probes.awaitAllSentAfter(filledAt);
            double cold = pause(probes, () -> shell(STOP + "; rm -r state; " + START));
            List<Double> restarts = IntStream.range(0, 3)
                    .mapToObj(round -> pause(probes, () -> shell(STOP + "; " + START)))
                    .toList();
            double plain = Table.median(restarts);

            ProcessBuilder resize = ChildProcess.ringroad(
                            "topics",
                            "resize",
                            "--bootstrap-server",
                            brokers,
                            "--topic",
                            "input",
                            "--to-partitions",
                            PARTITIONS + 1,
                            "--move-state",
                            "--stop-command",
                            STOP,
                            "--start-command",
                            START,
                            "--execute",
                            "--json")
                    .directory(folder.toFile());
            resize.environment().put("JAVA_OPTS", "-Xmx512m");
            Files.delete(folder.resolve("stopped"));
            CompletableFuture<JsonNode> report = CompletableFuture.supplyAsync(() -> StateCopying.report(resize));
            double growth = pause(
                    probes,
                    () -> await().atMost(Probes.LONGEST)
                            .until(() -> report.isDone()
                                    || folder.resolve("stopped").toFile().length() > 0));
            Table.row(
                    Figures.count(entries),
                    Table.decimals(1, plain),
                    Table.decimals(1, cold - plain),
                    Table.decimals(1, growth - plain),
                    Table.decimals(2, (growth - plain) / (cold - plain)),
                    report.join().at("/streams/pauseSeconds"),
                    Table.decimals(2, copied(filledAt) / (entries / (PARTITIONS + 1.0))));
        }
    }

    /** Returns the seconds from the start of a stop until every task answers again. */
    private double pause(Probes probes, Runnable stopAndStart) {
        stopAndStart.run();
        try {
            long stoppedAt =
                    Long.parseLong(Files.readString(folder.resolve("stopped")).strip());
            // An application that is closing has stopped processing by then.
            return (probes.awaitAllSentAfter(stoppedAt + 1_000) - stoppedAt) / 1e3;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** A copy keeps its timestamp, which tells it from what the application writes. */
    private long copied(long filledAt) {
        AtomicLong copies = new AtomicLong();
        kafka.read(
                List.of(CHANGELOG),
                record -> copies.addAndGet(record.partition() == PARTITIONS && record.timestamp() <= filledAt ? 1 : 0));
        return copies.get();
    }

    private void shell(String command) {
        var unused = ChildProcess.run(ChildProcess.command("sh", "-c", command).directory(folder.toFile()));
    }
}
