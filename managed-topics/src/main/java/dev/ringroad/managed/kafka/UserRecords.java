package dev.ringroad.managed.kafka;

import static java.util.Objects.requireNonNull;

import dev.ringroad.cluster.Cluster;
import dev.ringroad.managed.plan.PartitionId;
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
public final class UserRecords implements AutoCloseable {
    static final String GATE_HEADER = "ringroad.gate";

    /** A gate leaves a record and a marker. A partition with more offsets than a hundred gates leave counts as used. */
    private static final int MOST_GATE_OFFSETS = 200;

    private final Cluster cluster;
    private final KafkaConsumer<byte[], ByteBuffer> consumer;

    public UserRecords(Cluster cluster) {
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

    public static TopicPartition kafkas(PartitionId part) {
        return new TopicPartition(part.topic(), part.index());
    }

    public static PartitionId ours(TopicPartition partition) {
        return new PartitionId(partition.topic(), partition.partition());
    }

    public Map<PartitionId, Long> starts(Collection<PartitionId> parts) {
        return offsets(parts, OffsetSpec.earliest(), IsolationLevel.READ_UNCOMMITTED);
    }

    public Map<PartitionId, Long> ends(Collection<PartitionId> parts, boolean committed) {
        return offsets(
                parts,
                OffsetSpec.latest(),
                committed ? IsolationLevel.READ_COMMITTED : IsolationLevel.READ_UNCOMMITTED);
    }

    /** Offers the records between the offsets until the time is up or one is declined, and returns how far it came. */
    public Map<PartitionId, Long> read(
            Map<PartitionId, Long> from,
            Map<PartitionId, Long> to,
            Duration time,
            Predicate<ConsumerRecord<byte[], ByteBuffer>> take) {
        Map<PartitionId, Long> reached = new HashMap<>();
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
    public Map<PartitionId, Long> used(Map<PartitionId, Long> before) {
        Map<PartitionId, Long> starts = starts(before.keySet().stream()
                .filter(part -> requireNonNull(before.get(part)) > 0)
                .toList());
        Set<PartitionId> used = new HashSet<>();
        Map<PartitionId, Long> toRead = new HashMap<>();
        starts.forEach((part, start) -> {
            long end = requireNonNull(before.get(part));
            if (end - start > MOST_GATE_OFFSETS) {
                used.add(part);
            } else if (start < end) {
                toRead.put(part, end);
            }
        });
        Map<PartitionId, Long> reached = read(starts, toRead, cluster.readerPatience(), record -> {
            used.add(new PartitionId(record.topic(), record.partition()));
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

    private Map<PartitionId, Long> offsets(Collection<PartitionId> parts, OffsetSpec which, IsolationLevel isolation) {
        Map<PartitionId, Long> offsets = new HashMap<>();
        if (parts.isEmpty()) {
            return offsets;
        }
        cluster.offsets()
                .find(parts.stream().map(UserRecords::kafkas).toList(), which, isolation)
                .forEach((partition, offset) -> offsets.put(ours(partition), offset));
        return offsets;
    }
}
