package dev.ringroad.managed.kafka;

import static java.util.Objects.requireNonNull;

import dev.ringroad.cluster.Cluster;
import dev.ringroad.managed.protocol.Part;
import dev.ringroad.text.Failure;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteBufferDeserializer;

/** Reads users' records, committed or not, from many partitions at once. It leaves out gates' records. Not thread-safe. */
public final class Records implements AutoCloseable {
    static final String GATE_HEADER = "ringroad.gate";

    /** A gate leaves a record and a marker. A partition with more offsets than a hundred gates leave counts as used. */
    private static final int MOST_GATE_OFFSETS = 200;

    private final Cluster cluster;
    private final KafkaConsumer<byte[], ByteBuffer> consumer;

    public Records(Cluster cluster) {
        this.cluster = cluster;
        this.consumer = cluster.reader(
                new ByteArrayDeserializer(),
                new ByteBufferDeserializer(),
                Map.of(
                        ConsumerConfig.ISOLATION_LEVEL_CONFIG,
                        "read_uncommitted",
                        ConsumerConfig.FETCH_MAX_WAIT_MS_CONFIG,
                        5,
                        ConsumerConfig.FETCH_MIN_BYTES_CONFIG,
                        1,
                        ConsumerConfig.FETCH_MAX_BYTES_CONFIG,
                        16 << 20,
                        ConsumerConfig.MAX_POLL_RECORDS_CONFIG,
                        2_000));
    }

    public static TopicPartition kafkas(Part part) {
        return new TopicPartition(part.topic(), part.index());
    }

    public static Part ours(TopicPartition partition) {
        return new Part(partition.topic(), partition.partition());
    }

    public Map<Part, Long> starts(Collection<Part> parts) {
        return offsets(parts, OffsetSpec.earliest(), IsolationLevel.READ_UNCOMMITTED);
    }

    public Map<Part, Long> ends(Collection<Part> parts, boolean committed) {
        return offsets(
                parts,
                OffsetSpec.latest(),
                committed ? IsolationLevel.READ_COMMITTED : IsolationLevel.READ_UNCOMMITTED);
    }

    /** Offers the records between the offsets until the time is up or one is declined, and returns how far it came. */
    public Map<Part, Long> read(
            Map<Part, Long> from,
            Map<Part, Long> to,
            Duration time,
            Predicate<ConsumerRecord<byte[], ByteBuffer>> take) {
        Map<Part, Long> reached = new HashMap<>();
        Map<TopicPartition, Long> open = new HashMap<>();
        to.forEach((part, end) -> {
            reached.put(part, from.getOrDefault(part, 0L));
            if (from.getOrDefault(part, 0L) < end) {
                open.put(kafkas(part), end);
            }
        });
        if (open.isEmpty()) {
            return reached;
        }
        consumer.assign(Set.copyOf(open.keySet()));
        consumer.resume(consumer.paused());
        open.keySet().forEach(partition -> consumer.seek(partition, from.getOrDefault(ours(partition), 0L)));
        long start = System.nanoTime();
        while (!open.isEmpty() && System.nanoTime() - start < time.toNanos()) {
            ConsumerRecords<byte[], ByteBuffer> records = consumer.poll(Duration.ofMillis(20));
            for (TopicPartition partition : List.copyOf(records.isEmpty() ? open.keySet() : records.partitions())) {
                long end = requireNonNull(open.get(partition));
                for (ConsumerRecord<byte[], ByteBuffer> record : records.records(partition)) {
                    if (record.offset() < end
                            && record.headers().lastHeader(GATE_HEADER) == null
                            && !take.test(record)) {
                        return reached;
                    }
                }
                long position = consumer.position(partition, cluster.readerPatience());
                reached.put(ours(partition), Math.min(position, end));
                if (position >= end) {
                    consumer.pause(List.of(partition));
                    open.remove(partition);
                }
            }
        }
        return reached;
    }

    /** Returns the first offset of each partition that may have a user's record before the given offset. */
    public Map<Part, Long> used(Map<Part, Long> before) {
        Map<Part, Long> starts = starts(before.keySet().stream()
                .filter(part -> requireNonNull(before.get(part)) > 0)
                .toList());
        Set<Part> used = new HashSet<>();
        Map<Part, Long> toRead = new HashMap<>();
        starts.forEach((part, start) -> {
            long end = requireNonNull(before.get(part));
            if (end - start > MOST_GATE_OFFSETS) {
                used.add(part);
            } else if (start < end) {
                toRead.put(part, end);
            }
        });
        Map<Part, Long> reached = read(starts, toRead, cluster.readerPatience(), record -> {
            used.add(new Part(record.topic(), record.partition()));
            return true;
        });
        if (!reached.equals(toRead)) {
            throw new Failure(
                    "Cannot read " + toRead.keySet() + "; check their brokers",
                    new org.apache.kafka.common.errors.TimeoutException());
        }
        starts.keySet().retainAll(used);
        return starts;
    }

    @Override
    public void close() {
        consumer.close(CloseOptions.timeout(Duration.ZERO));
    }

    private Map<Part, Long> offsets(Collection<Part> parts, OffsetSpec which, IsolationLevel isolation) {
        Map<Part, Long> offsets = new HashMap<>();
        if (parts.isEmpty()) {
            return offsets;
        }
        cluster.offsets()
                .find(parts.stream().map(Records::kafkas).toList(), which, isolation)
                .forEach((partition, offset) -> offsets.put(ours(partition), offset));
        return offsets;
    }
}
