package dev.ringroad.benchmarks;

import dev.ringroad.ManagedPartitioner;
import dev.ringroad.OrderedConsumer;
import dev.ringroad.config.Settings;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.InProcessBroker;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.NonJavaClient;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.producer.Producer;

/** An ordered and a plain consumer read the same records, from after a topic's history, in alternating rounds. */
final class OrderedReading {
    private static final int RECORDS = 1_000_000;
    private static final int WARM_UP_ROUNDS = 5;
    private static final int ROUNDS = 60;
    private static final int PYTHON_RECORDS = 300_000;
    private static final int PYTHON_ROUNDS = 60;

    private OrderedReading() {}

    static void run() {
        Table.header("Consumer", "Partitions", "Plain, records/s", "Ordered, records/s", "Ratio");
        for (int partitions : List.of(12, 120)) {
            try (Kafka kafka = new Kafka(new InProcessBroker())) {
                String topic = kafka.createTopic("orders", partitions - 2);
                Resizes.command(kafka, "manage", topic);
                Resizes.command(kafka, "resize", topic, "--to-partitions=" + partitions, "--roll-call", "1s");
                try (Producer<byte[], byte[]> producer =
                        kafka.producer(Map.of("partitioner.class", ManagedPartitioner.class))) {
                    ProducerThroughput.send(producer, topic, true, RECORDS, 100);
                }
                java(kafka, topic, partitions);
                if (partitions == 12) {
                    python(kafka, topic, partitions);
                }
            }
        }
    }

    /** Each round seeks to the start, so the ordered consumer also pays for finding that it is past the history. */
    private static void java(Kafka kafka, String topic, int partitions) {
        List<Double> theirs = new ArrayList<>();
        List<Double> ours = new ArrayList<>();
        Map<String, Object> settings = kafka.settings(Map.of("group.id", "ordered", "fetch.max.wait.ms", 5));
        try (Consumer<byte[], byte[]> plain = kafka.consumer(Map.of("group.id", "plain", "fetch.max.wait.ms", 5));
                Consumer<byte[], byte[]> ordered = OrderedConsumer.wrap(kafka.consumer(settings), settings)) {
            List.of(plain, ordered).forEach(consumer -> consumer.subscribe(List.of(topic)));
            for (int round = -WARM_UP_ROUNDS; round < ROUNDS; round++) {
                for (boolean ourTurn : round % 2 == 0 ? List.of(true, false) : List.of(false, true)) {
                    double rate = read(ourTurn ? ordered : plain);
                    if (round >= 0) {
                        (ourTurn ? ours : theirs).add(rate);
                    }
                }
            }
        }
        row("Java", partitions, theirs, ours);
    }

    private static double read(Consumer<byte[], byte[]> consumer) {
        consumer.seekToBeginning(consumer.assignment());
        long start = System.nanoTime();
        int read = 0;
        while (read < RECORDS) {
            if (System.nanoTime() - start > Kafka.PATIENCE.toNanos()) {
                throw new IllegalStateException("Only " + read + " records came");
            }
            for (ConsumerRecord<byte[], byte[]> record : consumer.poll(Duration.ofSeconds(1))) {
                read += record.value().length > 0 ? 1 : 0;
            }
        }
        return RECORDS * 1e9 / (System.nanoTime() - start);
    }

    private static void python(Kafka kafka, String topic, int partitions) {
        ChildProcess.Result result = ChildProcess.run(ChildProcess.command(
                NonJavaClient.path("python/.venv/bin/python"),
                NonJavaClient.path("python/tests/ordered_rate.py"),
                kafka.broker().bootstrapServers(),
                topic,
                Settings.DEFAULT_PLAN_TOPIC,
                PYTHON_RECORDS,
                PYTHON_ROUNDS));
        if (result.status() != 0) {
            throw new IllegalStateException(result.err());
        }
        for (String way : List.of("poll", "consume")) {
            List<String[]> rounds = result.out()
                    .lines()
                    .map(line -> line.split(" ", -1))
                    .filter(words -> words[0].equals(way))
                    .toList();
            row(
                    "Python, " + way,
                    partitions,
                    rounds.stream().map(words -> Double.valueOf(words[1])).toList(),
                    rounds.stream().map(words -> Double.valueOf(words[2])).toList());
        }
    }

    private static void row(String consumer, int partitions, List<Double> theirs, List<Double> ours) {
        Table.row(
                consumer,
                partitions,
                Table.decimals(0, Table.median(theirs)),
                Table.decimals(0, Table.median(ours)),
                Table.ratio(ours, theirs));
    }
}
