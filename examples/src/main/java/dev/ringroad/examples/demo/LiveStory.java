package dev.ringroad.examples.demo;

import dev.ringroad.ManagedPartitioner;
import dev.ringroad.testkit.AlternatingProducers;
import dev.ringroad.testkit.CheckedConsumers;
import dev.ringroad.testkit.DeliveryChecker;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.text.Figures;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** Grows a managed topic under traffic, and a twin on plain Kafka, and counts what their consumers get out of order. */
final class LiveStory {
    private static final int FROM = 12;
    private static final int TO = 16;
    private static final int KEYS = 200;
    private static final Duration ROUND = Duration.ofMillis(80);

    /** Plain producers would take five minutes to notice the growth. The managed ones keep that default. */
    private static final Map<String, Object> PLAIN = Map.of("metadata.max.age.ms", 1_000);

    private static final Map<String, Object> MANAGED = Map.of("partitioner.class", ManagedPartitioner.class.getName());

    private final Kafka kafka;
    private final PrintWriter out;

    LiveStory(Kafka kafka, PrintWriter out) {
        this.kafka = kafka;
        this.out = out;
    }

    void tell() {
        String topic = kafka.createTopic("payments", FROM);
        String twin = kafka.createTopic("payments-plain", FROM);
        out.printf(
                "A resize under traffic. Two producers take turns on %d keys, and one of two consumers is slow.%n%n",
                KEYS);
        kafka.write(Map.of(), IntStream.range(0, KEYS).mapToObj(i -> Kafka.record(topic, "key-" + i, null)));
        Commands.run(kafka, out, "manage", "--topic", topic, "--strict", "--execute");
        try (CheckedConsumers ours = consumerGroup(topic);
                CheckedConsumers theirs = consumerGroup(twin)) {
            try (AlternatingProducers managed = new AlternatingProducers(
                            kafka, topic, KEYS, ROUND, List.of(MANAGED, MANAGED), List.of(ours.checker()));
                    AlternatingProducers plain = new AlternatingProducers(
                            kafka, twin, KEYS, ROUND, List.of(PLAIN, PLAIN), List.of(theirs.checker()))) {
                managed.awaitTurns();
                plain.awaitTurns();
                kafka.grow(twin, TO);
                Commands.run(
                        kafka, out, "resize", "--topic", topic, "--to-partitions", Integer.toString(TO), "--execute");
                managed.awaitTurns();
            }
            out.printf(
                    "   %-28s %9s %13s %6s %8s%n",
                    "from " + FROM + " to " + TO + " partitions", "records", "out of order", "lost", "doubled");
            row("Plain Kafka", theirs.checker());
            row("Ringroad", ours.checker());
            out.println();
        }
    }

    private CheckedConsumers consumerGroup(String topic) {
        return new CheckedConsumers(kafka, topic, Map.of("group.id", topic + "-billing", "max.poll.records", 400))
                .join(Duration.ofMillis(230))
                .join(Duration.ZERO);
    }

    private void row(String label, DeliveryChecker checker) {
        DeliveryChecker.Verdict verdict = checker.awaitVerdict();
        out.printf(
                "   %-28s %9s %13s %6s %8s%n",
                label,
                Figures.count(checker.processed()),
                Figures.count(verdict.outOfOrder()),
                Figures.count(verdict.lost()),
                Figures.count(verdict.doubled()));
    }
}
