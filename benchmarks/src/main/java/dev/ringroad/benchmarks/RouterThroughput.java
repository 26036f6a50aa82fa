package dev.ringroad.benchmarks;

import static dev.ringroad.benchmarks.Table.decimals;
import static dev.ringroad.benchmarks.Table.median;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.awaitility.Awaitility.await;

import dev.ringroad.router.cluster.Brokers;
import dev.ringroad.testkit.Child;
import dev.ringroad.testkit.InProcessBroker;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.Pipeline;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.LongFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.producer.ProducerRecord;

/**
 * The router and a peer work off the same full topic of distinct keys, exactly once, each as a process with a 256 MB
 * heap. The first half of the topic warms them up.
 */
final class RouterThroughput {
    private static final int ROUNDS = 3;

    private record Rate(double recordsPerSecond, double cpuMicros) {}

    private RouterThroughput() {}

    /** Runs the cases that are named, {@code key} and {@code json}, or both. */
    static void run(List<String> cases) {
        Table.header(
                "Case",
                "Peer, records/s",
                "Router, records/s",
                "Ratio",
                "Peer, CPU µs/record",
                "Router, CPU µs/record",
                "Ratio");
        try (Kafka kafka = new Kafka(new InProcessBroker())) {
            if (!cases.contains("json")) {
                compare(
                        kafka,
                        "By key, 100 B, beside a pass-through",
                        "key",
                        Peer.PASS_THROUGH,
                        12_000_000,
                        i -> new byte[100]);
            }
            if (!cases.contains("key")) {
                compare(
                        kafka,
                        "Re-keying 1 kB JSON, beside a hand-written router",
                        "value:/id",
                        Peer.BY_HAND,
                        1_600_000,
                        RouterThroughput::order);
            }
        }
    }

    /** An order of about 1 kB, with its key in the middle. */
    static byte[] order(int number) {
        String items = IntStream.range(0, 4)
                .mapToObj(i -> "{\"sku\":\"SKU-" + (number * 31L + i) % 100_000
                        + "\",\"title\":\"Stainless steel bottle, 750 ml\",\"quantity\":" + (i + 1)
                        + ",\"price\":19.95,\"gift\":false}")
                .collect(joining(",", "[", "]"));
        return ("{\"created\":\"2026-03-01T09:15:30Z\",\"items\":" + items + ",\"id\":\"customer-" + number
                        + "\",\"returned\":" + items
                        + ",\"address\":{\"street\":\"12 Harbour Road\",\"city\":\"Wellington\",\"country\":\"NZ\"}}")
                .getBytes(UTF_8);
    }

    private static void compare(
            Kafka kafka, String name, String key, String peer, int records, IntFunction<byte[]> values) {
        String input = kafka.createTopic(Kafka.unique("full"), 4);
        kafka.write(
                Map.of(),
                IntStream.range(0, records)
                        .mapToObj(i -> new ProducerRecord<>(input, ("user-" + i).getBytes(UTF_8), values.apply(i))));
        List<Rate> theirs = new ArrayList<>();
        List<Rate> ours = new ArrayList<>();
        for (int turn = 0; turn < 2 * ROUNDS; turn++) {
            boolean ourTurn = turn % 4 == 1 || turn % 4 == 2;
            try (Pipeline pipeline =
                    new Pipeline(kafka, "a,b,c", Map.of("router.input.topics", input, "router.key", key))) {
                if (!ourTurn && peer.equals(Peer.PASS_THROUGH)) {
                    // As many partitions as the three workers have together.
                    kafka.grow(pipeline.topic("a"), 6);
                }
                Path settings = pipeline.settingsFile(Map.of());
                try (Child process = ourTurn ? pipeline.routerProcess(settings) : Peer.start(peer, settings)) {
                    (ourTurn ? ours : theirs).add(measure(kafka, pipeline.name(), process, records));
                }
                Stream.of("a", "b", "c").map(pipeline::topic).forEach(kafka::deleteTopic);
            }
        }
        kafka.deleteTopic(input);
        Table.row(Stream.concat(
                        Stream.of(name),
                        Stream.concat(
                                cells(theirs, ours, Rate::recordsPerSecond, 0),
                                cells(theirs, ours, Rate::cpuMicros, 2)))
                .toArray());
    }

    private static Stream<String> cells(List<Rate> theirs, List<Rate> ours, Function<Rate, Double> figure, int digits) {
        List<Double> peer = theirs.stream().map(figure).toList();
        List<Double> router = ours.stream().map(figure).toList();
        return Stream.of(decimals(digits, median(peer)), decimals(digits, median(router)), Table.ratio(router, peer));
    }

    private static Rate measure(Kafka kafka, String group, Child process, int records) {
        try (Brokers brokers = new Brokers(kafka.settings(Map.of()))) {
            LongFunction<long[]> reach = count -> {
                long done = await().atMost(Duration.ofMinutes(5))
                        .pollInterval(Duration.ofMillis(50))
                        .until(
                                () -> brokers.committed(group).values().stream()
                                        .mapToLong(OffsetAndMetadata::offset)
                                        .sum(),
                                committed -> committed >= count);
                return new long[] {
                    done,
                    System.nanoTime(),
                    process.process().info().totalCpuDuration().orElseThrow().toNanos()
                };
            };
            long[] start = reach.apply(records / 2);
            long[] end = reach.apply(records - records / 50);
            double count = (double) (end[0] - start[0]);
            return new Rate(count * 1e9 / (end[1] - start[1]), (end[2] - start[2]) / 1e3 / count);
        }
    }
}
