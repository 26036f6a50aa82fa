package dev.ringroad.examples.demo;

import dev.ringroad.ManagedPartitioner;
import dev.ringroad.testkit.Kafka;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** Grows the input of a Kafka Streams application that counts, and that of a twin on plain Kafka, and compares their counts. */
final class CountStory {
    private static final int FROM = 3;
    private static final int TO = 4;
    private static final int KEYS = 300;

    private final Kafka kafka;
    private final PrintWriter out;
    private final Path folder;

    CountStory(Kafka kafka, PrintWriter out, Path folder) {
        this.kafka = kafka;
        this.out = out;
        this.folder = folder;
    }

    void tell() throws IOException {
        out.printf("A count in Kafka Streams. Each of %d keys gets a record before a resize, and one after.%n%n", KEYS);
        Map<String, Object> managed = Map.of("partitioner.class", ManagedPartitioner.class.getName());
        String topic = kafka.createTopic("clicks", FROM);
        String twin = kafka.createTopic("clicks-plain", FROM);
        click(topic, Map.of());
        click(twin, Map.of());
        Commands.run(kafka, out, "manage", "--topic", topic, "--execute");
        try (Counter ours = new Counter(kafka, topic, folder);
                Counter theirs = new Counter(kafka, twin, folder)) {
            ours.awaitCounts(KEYS);
            theirs.awaitCounts(KEYS);
            theirs.whileStopped(() -> List.of(twin, theirs.changelog()).forEach(name -> kafka.grow(name, TO)));
            Commands.run(
                    kafka,
                    out,
                    "resize",
                    "--topic",
                    topic,
                    "--to-partitions",
                    Integer.toString(TO),
                    "--roll-call",
                    "1s",
                    "--move-state",
                    "--stop-command",
                    "rm -f " + ours.runsWhileExists,
                    "--start-command",
                    "touch " + ours.runsWhileExists,
                    "--execute");
            click(topic, managed);
            click(twin, Map.of());
            out.printf("   %-48s %12s%n", "from " + FROM + " to " + TO + " partitions", "wrong counts");
            row("Plain Kafka, with the changelog grown by hand", theirs);
            row("Ringroad", ours);
            out.println();
        }
    }

    private void click(String topic, Map<String, Object> producer) {
        kafka.write(producer, IntStream.range(0, KEYS).mapToObj(i -> Kafka.record(topic, "user-" + i, "click")));
    }

    private void row(String label, Counter counter) {
        long wrong = counter.awaitCounts(2 * KEYS).values().stream()
                .filter(count -> count != 2)
                .count();
        out.printf("   %-48s %12s%n", label, wrong + " of " + KEYS);
    }
}
