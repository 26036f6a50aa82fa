package dev.ringroad.system.state;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toMap;

import dev.ringroad.system.fixture.Repeating;
import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.system.fixture.TopicFixture;
import dev.ringroad.testkit.Kafka;
import java.time.Duration;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.ToLongFunction;
import java.util.stream.IntStream;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.NoOffsetForPartitionException;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.RebalanceInProgressException;
import org.apache.kafka.common.errors.RetriableException;

/** A consumer group of one that keeps a table. It never resets, so it fails if a trim passes it. */
final class Sink implements AutoCloseable {
    final String group = Kafka.unique("sink");

    /** Each row's latest value. */
    final Map<String, String> table = new ConcurrentHashMap<>();

    final AtomicInteger copies = new AtomicInteger();
    final AtomicInteger stale = new AtomicInteger();

    private final ToLongFunction<ConsumerRecord<byte[], byte[]>> version;
    private final Map<String, Long> versions = new HashMap<>();
    private final Map<Integer, Long> furthest = new HashMap<>();
    private final Consumer<byte[], byte[]> consumer;
    private final Repeating polling;
    private volatile boolean asleep;

    /** The function gives a number that rises with each write of a key. */
    Sink(TopicFixture fixture, Map<String, ?> more, ToLongFunction<ConsumerRecord<byte[], byte[]>> version) {
        Map<TopicPartition, OffsetAndMetadata> starts = IntStream.range(0, fixture.partitions())
                .boxed()
                .collect(toMap(index -> new TopicPartition(fixture.topic, index), index -> new OffsetAndMetadata(0)));
        fixture.kafka.commit(group, starts);
        Map<String, Object> settings =
                new HashMap<>(Map.of("group.id", group, "auto.offset.reset", "none", "metadata.max.age.ms", 500));
        settings.putAll(more);
        this.version = version;
        this.consumer = fixture.kafka.consumer(settings);
        consumer.subscribe(List.of(fixture.topic));
        this.polling = new Repeating(Duration.ofMillis(5), turn -> poll());
    }

    /** Reads a topic from its start, a partition at a time, as slow and fast members of a new group might. */
    static Map<String, String> startOver(Kafka kafka, String topic, boolean lastFirst) {
        Comparator<ConsumerRecord<?, ?>> order = Comparator.comparingInt(ConsumerRecord::partition);
        Map<String, String> table = new HashMap<>();
        kafka.read(topic).stream().sorted(lastFirst ? order.reversed() : order).forEach(record -> apply(table, record));
        return table;
    }

    static void apply(Map<String, String> table, ConsumerRecord<byte[], byte[]> record) {
        table.compute(
                new String(record.key(), UTF_8),
                (key, old) -> record.value() == null ? null : new String(record.value(), UTF_8));
    }

    /** While it is asleep, it stays in its group and reads nothing. */
    void sleep(boolean wanted) {
        asleep = wanted;
        polling.awaitTurns(2);
    }

    /** Waits for its table to be right, and fails if its consumer has. */
    void awaitTable(Callable<Map<String, String>> truth) {
        RouterFixture.patiently().pollInterval(Duration.ofMillis(200)).until(() -> {
            polling.awaitTurns(1);
            return table.equals(truth.call());
        });
    }

    @Override
    public void close() {
        try {
            polling.close();
        } finally {
            consumer.close();
        }
    }

    private void poll() {
        try {
            if (asleep) {
                consumer.pause(consumer.assignment());
            } else {
                consumer.resume(consumer.assignment());
            }
            ConsumerRecords<byte[], byte[]> records = consumer.poll(Duration.ofMillis(50));
            for (ConsumerRecord<byte[], byte[]> record : records) {
                take(record);
            }
            if (!records.isEmpty()) {
                consumer.commitSync();
            }
        } catch (NoOffsetForPartitionException | RebalanceInProgressException | RetriableException e) {
            // It has come to a new partition before its offset, or commits with the next records.
        }
    }

    private void take(ConsumerRecord<byte[], byte[]> record) {
        if (record.headers().lastHeader("ringroad.gate") != null) {
            return;
        }
        boolean isCopy = record.headers().lastHeader("ringroad.copy") != null;
        long number = version.applyAsLong(record);
        // A rebalance repeats producers' records, as on plain Kafka, and the copies after them too.
        Long before = versions.put(new String(record.key(), UTF_8), number);
        copies.addAndGet(isCopy ? 1 : 0);
        stale.addAndGet(isCopy && before != null && before > number && !isRepeated(record) ? 1 : 0);
        furthest.merge(record.partition(), record.offset(), Math::max);
        apply(table, record);
    }

    private boolean isRepeated(ConsumerRecord<?, ?> record) {
        return record.offset() <= furthest.getOrDefault(record.partition(), -1L);
    }
}
