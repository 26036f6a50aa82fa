package dev.ringroad.benchmarks;

import dev.ringroad.testkit.InProcessBroker;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.NonJavaClient;
import dev.ringroad.testkit.NonJavaProducer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Each client in another language produces with and without Ringroad, in alternating rounds. */
final class PortThroughput {
    private static final int WARM_UP = 3;

    /** Rounds differ by a tenth and more, so it takes hundreds to show a difference of a few percent. */
    private static final Duration TIME = Duration.ofMinutes(1);

    private PortThroughput() {}

    /** An argument is a client, or else the folder of another build to compare with, in which clients/setup has run. */
    static void run(List<String> args) {
        Optional<Path> other =
                args.stream().filter(arg -> arg.contains("/")).findFirst().map(Path::of);
        List<String> only = args.stream().filter(arg -> !arg.contains("/")).toList();
        try (Kafka kafka = new Kafka(new InProcessBroker())) {
            Table.header(
                    "Client",
                    "Its default, records/s",
                    "Ringroad, records/s",
                    "Ratio",
                    other.isPresent() ? "Over the other build" : "With 1,000 slot overrides");
            for (NonJavaClient port : NonJavaClient.values()) {
                if (only.isEmpty() || only.contains(port.toString())) {
                    compare(kafka, port, other);
                }
            }
        }
    }

    private static void compare(Kafka kafka, NonJavaClient port, Optional<Path> other) {
        int records = switch (port) {
            case KAFKA_PYTHON -> 2_000;
            case AIOKAFKA, CONFLUENT_KAFKA_JAVASCRIPT -> 10_000;
            case KAFKA_GO -> 50_000;
            case KAFKAJS, SARAMA -> 10_000;
            case CONFLUENT_KAFKA -> 50_000;
            case FRANZ_GO -> 200_000;
        };
        String topic = "topic-0";
        kafka.createTopic(topic, 16);
        Map<String, String> connection = Map.of("brokers", kafka.broker().bootstrapServers());
        try (NonJavaProducer alone = new NonJavaProducer(port, connection, null);
                NonJavaProducer plain = new NonJavaProducer(port, connection, following(kafka, 0));
                NonJavaProducer third = other.isPresent()
                        ? new NonJavaProducer(other.get(), port, connection, following(kafka, 0))
                        : new NonJavaProducer(port, connection, following(kafka, 1_000))) {
            List<NonJavaProducer> producers = List.of(alone, plain, third);
            List<List<Double>> rates = List.of(new ArrayList<>(), new ArrayList<>(), new ArrayList<>());
            long start = System.nanoTime();
            for (int round = -WARM_UP; round <= 0 || System.nanoTime() - start < TIME.toNanos(); round++) {
                for (int turn = 0; turn < producers.size(); turn++) {
                    int which = Math.floorMod(round + turn, producers.size());
                    double seconds = producers.get(which).flood(topic, records);
                    if (round >= 0) {
                        rates.get(which).add(records / seconds);
                    }
                }
            }
            Table.row(
                    port,
                    Table.decimals(0, Table.median(rates.get(0))),
                    Table.decimals(0, Table.median(rates.get(1))),
                    Table.ratio(rates.get(1), rates.get(0)),
                    other.isPresent()
                            ? Table.ratio(rates.get(1), rates.get(2))
                            : Table.ratio(rates.get(2), rates.get(0)));
        }
        kafka.deleteTopic(topic);
    }

    private static Map<String, String> following(Kafka kafka, int overrides) {
        return Map.of(
                "ringroad.plan.topic",
                ManagedProducer.plans(kafka, Kafka.unique("plans"), 1, ManagedProducer.mapping(16, overrides)));
    }
}
