package dev.ringroad.benchmarks;

import dev.ringroad.testkit.InProcessBroker;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.NonJavaClient;
import dev.ringroad.testkit.NonJavaProducer;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Each client in another language produces with and without Ringroad, in alternating rounds. */
final class PortThroughput {
    private static final int WARM_UP = 3;
    private static final int ROUNDS = 60;

    private PortThroughput() {}

    static void run(List<String> only) {
        try (Kafka kafka = new Kafka(new InProcessBroker())) {
            Table.header(
                    "Client", "Its default, records/s", "Ringroad, records/s", "Ratio", "With 1,000 slot overrides");
            for (NonJavaClient port : NonJavaClient.values()) {
                if (only.isEmpty() || only.contains(port.toString())) {
                    compare(kafka, port);
                }
            }
        }
    }

    private static void compare(Kafka kafka, NonJavaClient port) {
        int records = switch (port) {
            case KAFKA_PYTHON -> 2_000;
            case KAFKAJS, SARAMA -> 10_000;
            case CONFLUENT_KAFKA -> 50_000;
            case FRANZ_GO -> 200_000;
        };
        String topic = "topic-0";
        kafka.createTopic(topic, 16);
        Map<String, String> connection = Map.of("brokers", kafka.broker().bootstrapServers());
        try (NonJavaProducer alone = new NonJavaProducer(port, connection, null);
                NonJavaProducer plain = new NonJavaProducer(port, connection, following(kafka, 0));
                NonJavaProducer balanced = new NonJavaProducer(port, connection, following(kafka, 1_000))) {
            List<NonJavaProducer> producers = List.of(alone, plain, balanced);
            List<List<Double>> rates = List.of(new ArrayList<>(), new ArrayList<>(), new ArrayList<>());
            for (int round = -WARM_UP; round < ROUNDS; round++) {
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
                    Table.ratio(rates.get(2), rates.get(0)));
        }
        kafka.deleteTopic(topic);
    }

    private static Map<String, String> following(Kafka kafka, int overrides) {
        return Map.of(
                "ringroad.plan.topic",
                ManagedProducer.plans(kafka, Kafka.unique("plans"), 1, ManagedProducer.mapping(16, overrides)));
    }
}
