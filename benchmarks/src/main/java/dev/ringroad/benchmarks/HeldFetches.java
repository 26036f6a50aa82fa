package dev.ringroad.benchmarks;

import dev.ringroad.testkit.InProcessBroker;
import dev.ringroad.testkit.Kafka;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;

/** What members cost a broker while a gate holds them just past its record, beside members that it holds at the record. */
final class HeldFetches {
    private static final int ROUNDS = 5;
    private static final Duration SETTLING = Duration.ofSeconds(2);
    private static final Duration WINDOW = Duration.ofSeconds(4);

    private record Cost(double fetchesPerSecond, double cores) {}

    private HeldFetches() {}

    static void run() {
        try (Kafka kafka = new Kafka(new InProcessBroker());
                Producer<byte[], byte[]> gate =
                        kafka.producer(Map.of("transactional.id", "gate", "transaction.timeout.ms", 900_000))) {
            TopicPartition receiver = new TopicPartition(kafka.createTopic("orders", 1), 0);
            gate.initTransactions();
            gate.beginTransaction();
            var unused = gate.send(new ProducerRecord<>(receiver.topic(), null));
            gate.flush();
            Table.header(
                    "Held members",
                    "Fetches a second, at the record",
                    "Past it",
                    "Broker's cores, at the record",
                    "Past it");
            // This warms the JVM up.
            measure(kafka, receiver, 1, 1);
            for (int members : List.of(1, 10)) {
                List<Cost> at = new ArrayList<>();
                List<Cost> past = new ArrayList<>();
                for (int round = 0; round < ROUNDS; round++) {
                    at.add(measure(kafka, receiver, members, 0));
                    past.add(measure(kafka, receiver, members, 1));
                }
                Table.row(members, fetches(at), fetches(past), cores(at), cores(past));
            }
        }
    }

    private static Cost measure(Kafka kafka, TopicPartition receiver, int count, long offset) {
        List<PollingMember> members = IntStream.range(0, count)
                .mapToObj(i -> new PollingMember(kafka, Map.of("isolation.level", "read_committed"), consumer -> {
                    consumer.assign(List.of(receiver));
                    consumer.seek(receiver, offset);
                }))
                .toList();
        LockSupport.parkNanos(SETTLING.toNanos());
        double fetches = members.stream().mapToDouble(PollingMember::fetches).sum();
        long cpu = brokersCpuNanos();
        long start = System.nanoTime();
        LockSupport.parkNanos(WINDOW.toNanos());
        double nanos = System.nanoTime() - start;
        Cost cost = new Cost(
                (members.stream().mapToDouble(PollingMember::fetches).sum() - fetches) * 1e9 / nanos,
                (brokersCpuNanos() - cpu) / nanos);
        members.forEach(PollingMember::close);
        return cost;
    }

    /** Its network threads and request handlers. */
    private static long brokersCpuNanos() {
        return Thread.getAllStackTraces().keySet().stream()
                .filter(thread -> thread.getName().startsWith("data-plane-kafka-"))
                .mapToLong(thread -> ManagementFactory.getThreadMXBean().getThreadCpuTime(thread.getId()))
                .sum();
    }

    private static String fetches(List<Cost> rounds) {
        return Table.decimals(
                0, Table.median(rounds.stream().map(Cost::fetchesPerSecond).toList()));
    }

    private static String cores(List<Cost> rounds) {
        return Table.decimals(3, Table.median(rounds.stream().map(Cost::cores).toList()));
    }
}
