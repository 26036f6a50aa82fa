package dev.ringroad.cluster;

import static java.util.Objects.requireNonNull;

import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.BiPredicate;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteBufferDeserializer;
import org.apache.kafka.common.utils.Utils;
import org.jspecify.annotations.Nullable;

/**
 * Reads the records between two offsets, of one partition or of many at once. Not thread-safe.
 *
 * <p>A range is done when the consumer's position reaches its end, not when a record does: the last offsets may be
 * transaction markers, aborted records or gaps that compaction left.
 */
public final class RangeReader implements AutoCloseable {
    private final KafkaConsumer<byte[], ByteBuffer> consumer;
    private final Duration positionTimeout;

    /** The records of the last poll that were not taken yet. */
    private final Map<TopicPartition, Deque<ConsumerRecord<byte[], ByteBuffer>>> fetched = new HashMap<>();

    private @Nullable Place stoppedAt;

    /** Where {@link #readOn} can go on from with no seek. */
    private final Map<TopicPartition, Long> resumable = new HashMap<>();

    /** The partitions whose records were fetched in this read and dropped, since they lay past the range. */
    private final Set<TopicPartition> overshot = new HashSet<>();

    private record Place(Topic topic, int partition, long offset) {}

    /** Makes a reader of committed records. */
    public RangeReader(Cluster cluster) {
        this(cluster, Map.of(), cluster.callTimeout());
    }

    private RangeReader(Cluster cluster, Map<String, ?> tuning, Duration positionTimeout) {
        Map<String, Object> settings = new HashMap<>(tuning);
        // A fetch at the end of one partition delays the next one from that broker for as long as it waits.
        settings.put(ConsumerConfig.FETCH_MAX_WAIT_MS_CONFIG, 5);
        this.consumer = cluster.reader(new ByteArrayDeserializer(), new ByteBufferDeserializer(), settings);
        this.positionTimeout = positionTimeout;
    }

    /** Makes a reader that is tuned for throughput. */
    public static RangeReader bulk(Cluster cluster, IsolationLevel isolation) {
        Map<String, ?> tuning = Map.of(
                ConsumerConfig.ISOLATION_LEVEL_CONFIG,
                isolation.toString(),
                ConsumerConfig.MAX_POLL_RECORDS_CONFIG,
                2_000,
                ConsumerConfig.FETCH_MAX_BYTES_CONFIG,
                16 << 20,
                ConsumerConfig.RECEIVE_BUFFER_CONFIG,
                2 << 20);
        return new RangeReader(cluster, tuning, cluster.readerPatience());
    }

    /**
     * Offers one partition's records until the range or the time is used up, or one is declined. A read that goes on
     * from the last one fetches nothing again, which a quota would count.
     *
     * @return the offset before which every record was taken: {@code to} if all were
     */
    public long read(
            Topic topic, int index, long from, long to, Duration time, Predicate<ConsumerRecord<byte[], byte[]>> take) {
        if (from >= to || time.isNegative() || time.isZero()) {
            return Math.min(from, to);
        }
        OffsetRange range = new OffsetRange(new TopicPartition(topic.name(), index), from, to);
        if (!new Place(topic, index, from).equals(stoppedAt)) {
            seek(List.of(range));
        }
        long start = System.nanoTime();
        poll(
                List.of(range),
                (unused, record) -> take.test(withCopiedValue(record)),
                () -> System.nanoTime() - start < time.toNanos());
        stoppedAt = new Place(topic, index, range.position);
        return range.position;
    }

    /**
     * Offers the records of many partitions, each until its range is used up or one of its records is declined.
     * Values are not copied: they are views of the fetch, so keeping one keeps all of that in memory.
     *
     * @param keepPolling is asked before each poll, and ends the read by returning false
     */
    public <R extends OffsetRange> void read(
            Collection<R> ranges,
            BiPredicate<R, ConsumerRecord<byte[], ByteBuffer>> take,
            BooleanSupplier keepPolling) {
        List<R> unread = ranges.stream().filter(range -> range.left() > 0).toList();
        if (!unread.isEmpty()) {
            seek(unread);
            poll(unread, take, keepPolling);
        }
    }

    /** As the other {@code read} of many partitions, but a range that starts where the last one stopped is not fetched again. */
    public void readOn(
            Collection<OffsetRange> ranges,
            BiPredicate<OffsetRange, ConsumerRecord<byte[], ByteBuffer>> take,
            BooleanSupplier keepPolling) {
        List<OffsetRange> unread =
                ranges.stream().filter(range -> range.left() > 0).toList();
        if (unread.isEmpty()) {
            return;
        }
        Set<TopicPartition> assigned = new HashSet<>(consumer.assignment());
        if (assigned.addAll(unread.stream().map(range -> range.partition).toList())) {
            consumer.assign(assigned);
        }
        for (OffsetRange range : unread) {
            if (!Objects.equals(resumable.remove(range.partition), range.position)) {
                fetched.remove(range.partition);
                consumer.seek(range.partition, range.position);
            }
        }
        consumer.pause(assigned);
        overshot.clear();
        try {
            poll(unread, take, keepPolling);
            unread.forEach(range -> resumable.put(range.partition, range.position));
        } finally {
            resumable.keySet().removeAll(overshot);
        }
    }

    /** Returns the longest that a quota has lately made this reader wait. */
    public Duration longestQuotaWait() {
        return Quota.longestWait(consumer.metrics());
    }

    @Override
    public void close() {
        consumer.close(CloseOptions.timeout(Duration.ZERO));
    }

    private void seek(List<? extends OffsetRange> ranges) {
        fetched.clear();
        resumable.clear();
        consumer.assign(ranges.stream().map(range -> range.partition).toList());
        ranges.forEach(range -> consumer.seek(range.partition, range.position));
    }

    private <R extends OffsetRange> void poll(
            List<R> ranges, BiPredicate<R, ConsumerRecord<byte[], ByteBuffer>> take, BooleanSupplier keepPolling) {
        // If this read fails, the next one starts afresh.
        stoppedAt = null;
        Map<TopicPartition, R> open = new HashMap<>();
        ranges.forEach(range -> open.put(range.partition, range));
        consumer.resume(open.keySet());
        while (true) {
            // A poll with no records may still have moved positions, past markers or empty batches.
            List<TopicPartition> withRecords =
                    fetched.keySet().stream().filter(open::containsKey).toList();
            for (TopicPartition partition : withRecords.isEmpty() ? List.copyOf(open.keySet()) : withRecords) {
                if (!offerFetched(requireNonNull(open.get(partition)), take)) {
                    consumer.pause(List.of(partition));
                    open.remove(partition);
                }
            }
            if (open.isEmpty() || !keepPolling.getAsBoolean()) {
                return;
            }
            ConsumerRecords<byte[], ByteBuffer> records = consumer.poll(Duration.ofMillis(20));
            fetched.values().removeIf(Deque::isEmpty);
            overshot.addAll(fetched.keySet());
            fetched.clear();
            records.partitions().forEach(each -> fetched.put(each, new ArrayDeque<>(records.records(each))));
        }
    }

    /** Offers what was fetched of a range, and returns whether more of it is wanted. */
    private <R extends OffsetRange> boolean offerFetched(
            R range, BiPredicate<R, ConsumerRecord<byte[], ByteBuffer>> take) {
        Deque<ConsumerRecord<byte[], ByteBuffer>> records = fetched.getOrDefault(range.partition, new ArrayDeque<>());
        while (!records.isEmpty()) {
            range.position = Math.min(range.end, records.element().offset());
            if (range.left() == 0 || !take.test(range, records.element())) {
                return false;
            }
            records.remove();
        }
        range.position = Math.min(range.end, consumer.position(range.partition, positionTimeout));
        return range.left() > 0;
    }

    private static ConsumerRecord<byte[], byte[]> withCopiedValue(ConsumerRecord<byte[], ByteBuffer> record) {
        return new ConsumerRecord<>(
                record.topic(),
                record.partition(),
                record.offset(),
                record.timestamp(),
                record.timestampType(),
                record.serializedKeySize(),
                record.serializedValueSize(),
                record.key(),
                Utils.toNullableArray(record.value()),
                record.headers(),
                record.leaderEpoch());
    }
}
