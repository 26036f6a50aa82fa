package dev.ringroad.system.state;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ringroad.system.fixture.Repeating;
import dev.ringroad.system.fixture.TopicFixture;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.Seeds;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;

/** A table whose rows a managed producer inserts, updates and deletes, in transactions of which some are aborted. */
final class ChangingTable implements AutoCloseable {
    private static final String VERSION = "version";

    private final TopicFixture fixture;
    private final List<String> keys;
    private final Random random = Seeds.random("changing table");
    private final Producer<byte[], byte[]> producer;
    private final Map<String, String> rows = new HashMap<>();

    private Repeating changing;
    private long version;

    /** Inserts a row for each key. */
    ChangingTable(TopicFixture fixture, List<String> keys) {
        this.fixture = fixture;
        this.keys = keys;
        this.producer = fixture.kafka.producer(fixture.managed(Map.of(
                "transactional.id", fixture.topic, "delivery.timeout.ms", 60_000, "request.timeout.ms", 10_000)));
        producer.initTransactions();
        write(keys, 0, true);
    }

    static List<String> keys(int count) {
        return IntStream.range(0, count).mapToObj(i -> "key-" + i).toList();
    }

    static long version(ConsumerRecord<byte[], byte[]> record) {
        return Long.parseLong(new String(record.headers().lastHeader(VERSION).value(), UTF_8));
    }

    synchronized Map<String, String> rows() {
        return Map.copyOf(rows);
    }

    /** Changes a few rows at a time until it is stopped. */
    ChangingTable start() {
        changing = new Repeating(Duration.ofMillis(40), turn -> change(10, turn % 4 > 0));
        return this;
    }

    void stop() {
        if (changing != null) {
            changing.close();
            changing = null;
        }
    }

    /** Updates or deletes so many rows. */
    void change(int count, boolean commits) {
        write(random.ints(count, 0, keys.size()).mapToObj(keys::get).toList(), 0.25, commits);
    }

    @Override
    public void close() {
        try {
            stop();
        } finally {
            producer.close(Duration.ZERO);
        }
    }

    private void write(List<String> changed, double shareDeleted, boolean commits) {
        Map<String, String> writes = new HashMap<>();
        producer.beginTransaction();
        for (String key : changed) {
            String number = Long.toString(++version);
            writes.put(key, random.nextDouble() < shareDeleted ? null : number);
            ProducerRecord<byte[], byte[]> record = Kafka.record(fixture.topic, key, writes.get(key));
            record.headers().add(VERSION, number.getBytes(UTF_8));
            producer.send(record);
        }
        producer.flush();
        if (!commits) {
            producer.abortTransaction();
            return;
        }
        producer.commitTransaction();
        synchronized (this) {
            writes.forEach((key, value) -> rows.compute(key, (unused, old) -> value));
        }
    }
}
