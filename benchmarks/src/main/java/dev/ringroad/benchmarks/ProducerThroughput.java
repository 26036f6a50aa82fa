package dev.ringroad.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ringroad.RingPartitioner;
import dev.ringroad.testkit.InProcessBroker;
import dev.ringroad.testkit.Kafka;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.kafka.clients.producer.Callback;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;

/** One thread sends 100-byte records as fast as it can to 12 partitions, with each partitioner in turn. */
final class ProducerThroughput {
    private static final int RECORDS = 200_000;
    private static final int WARM_UP_ROUNDS = 20;
    private static final int ROUNDS = 120;

    private ProducerThroughput() {}

    static void run() {
        Table.header("Records", "Kafka's default, records/s", "Ringroad, records/s", "Ratio");
        try (Kafka kafka = new Kafka(new InProcessBroker())) {
            for (boolean keyed : new boolean[] {true, false}) {
                String topic = kafka.createTopic(Kafka.unique("produce"), 12);
                List<Double> theirs = new ArrayList<>();
                List<Double> ours = new ArrayList<>();
                try (Producer<byte[], byte[]> plain = kafka.producer(Map.of());
                        Producer<byte[], byte[]> ring =
                                kafka.producer(Map.of("partitioner.class", RingPartitioner.class))) {
                    for (int turn = 0; turn < 2 * (WARM_UP_ROUNDS + ROUNDS); turn++) {
                        // In the order ABBA, so that a drift in the machine's speed falls on both alike.
                        boolean ourTurn = turn % 4 == 1 || turn % 4 == 2;
                        double rate = send(ourTurn ? ring : plain, topic, keyed, RECORDS, 100);
                        if (turn >= 2 * WARM_UP_ROUNDS) {
                            (ourTurn ? ours : theirs).add(rate);
                        }
                    }
                }
                Table.row(
                        keyed ? "With keys" : "Without keys",
                        Table.decimals(0, Table.median(theirs)),
                        Table.decimals(0, Table.median(ours)),
                        Table.ratio(ours, theirs));
            }
        }
    }

    /** Returns the records a second. */
    static double send(Producer<byte[], byte[]> producer, String topic, boolean keyed, int records, int valueBytes) {
        byte[] value = new byte[valueBytes];
        AtomicInteger written = new AtomicInteger();
        Callback count = (metadata, error) -> written.addAndGet(error == null ? 1 : 0);
        long start = System.nanoTime();
        for (int i = 0; i < records; i++) {
            var unused = producer.send(
                    new ProducerRecord<>(topic, keyed ? ("user-" + i).getBytes(UTF_8) : null, value), count);
        }
        producer.flush();
        if (written.get() != records) {
            throw new IllegalStateException("Only " + written + " records were written");
        }
        return records * 1e9 / (System.nanoTime() - start);
    }
}
