package dev.ringroad.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ringroad.balance.Measure;
import dev.ringroad.cluster.Cluster;
import dev.ringroad.replay.Replay;
import dev.ringroad.replay.analysis.Findings;
import dev.ringroad.testkit.InProcessBroker;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.text.Figures;
import dev.ringroad.traffic.KeyExtractor;
import dev.ringroad.traffic.ReadWindow;
import dev.ringroad.traffic.Source;
import dev.ringroad.traffic.TopicSource;
import dev.ringroad.traffic.count.KeyTable;
import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.tools.ConsumerPerformance;

/** Replay beside kafka-consumer-perf-test, on one topic of a million keys. Neither's start-up counts. */
final class ReplayRate {
    private static final int ROUNDS = 7;

    private ReplayRate() {}

    static void run() {
        Table.header("Records", "Kafka's tool, records/s", "Replay, records/s", "Ratio");
        try (Kafka kafka = new Kafka(new InProcessBroker())) {
            compare(kafka, 10_000_000, 100);
            compare(kafka, 2_000_000, 1_000);
        }
    }

    private static void compare(Kafka kafka, int records, int size) {
        String topic = kafka.createTopic(Kafka.unique("replay"), 12);
        byte[] value = new byte[size];
        kafka.write(
                Map.of(),
                IntStream.range(0, records)
                        .mapToObj(i -> new ProducerRecord<>(topic, ("user-" + i % 1_000_000).getBytes(UTF_8), value)));
        List<Double> theirs = new ArrayList<>();
        List<Double> ours = new ArrayList<>();
        for (int round = -1; round < ROUNDS; round++) {
            double tool = tool(kafka, topic, records);
            double replay = replay(kafka, topic, records);
            if (round >= 0) {
                theirs.add(tool);
                ours.add(replay);
            }
        }
        Table.row(
                Figures.count(records) + " of " + Figures.bytes(size),
                Table.decimals(0, Table.median(theirs)),
                Table.decimals(0, Table.median(ours)),
                Table.ratio(ours, theirs));
    }

    /** Gives the tool replay's settings, and returns the rate of its last column, which leaves out joining its group. */
    private static double tool(Kafka kafka, String topic, int records) {
        PrintStream console = System.out;
        ByteArrayOutputStream report = new ByteArrayOutputStream();
        System.setOut(new PrintStream(report, true, UTF_8));
        try {
            ConsumerPerformance.main(new String[] {
                "--bootstrap-server",
                kafka.broker().bootstrapServers(),
                "--topic",
                topic,
                "--group",
                Kafka.unique("tool"),
                "--command-property",
                "max.poll.records=2000",
                "--command-property",
                "fetch.max.bytes=" + (16 << 20),
                "--command-property",
                "isolation.level=read_committed",
                "--num-records",
                Integer.toString(records)
            });
        } finally {
            System.setOut(console);
        }
        String text = report.toString(UTF_8).strip();
        return Double.parseDouble(text.substring(text.lastIndexOf(' ') + 1));
    }

    private static double replay(Kafka kafka, String topic, int records) {
        long[] lastRecord = new long[1];
        try (Cluster cluster = new Cluster(kafka.settings(Map.of()))) {
            Source source = new TopicSource(cluster, List.of(topic), ReadWindow.ALL, KeyExtractor.RECORD_KEY);
            long start = System.nanoTime();
            Findings findings = new Replay(
                            source,
                            KeyTable.defaultBudget(),
                            null,
                            done -> lastRecord[0] = System.nanoTime(),
                            Measure.RECORDS)
                    .resize(List.of(13), null);
            if (findings.traffic().records() != records) {
                throw new IllegalStateException(
                        "Replay read " + findings.traffic().records() + " records");
            }
            return records * 1e9 / (lastRecord[0] - start);
        }
    }
}
