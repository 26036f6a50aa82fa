package dev.ringroad.managed.kafka;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toMap;

import dev.ringroad.cluster.Cluster;
import dev.ringroad.cluster.OffsetRange;
import dev.ringroad.cluster.RangeReader;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.text.Failure;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Predicate;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.TopicPartition;

/** Reads users' records, committed or not, from many partitions at once. It leaves out gates' records. Not thread-safe. */
public final class UserRecords implements AutoCloseable {
    static final String GATE_HEADER = "ringroad.gate";

    /** A gate leaves a record and a marker. A partition with more offsets than a hundred gates leave counts as used. */
    private static final int MOST_GATE_OFFSETS = 200;

    private final Cluster cluster;
    private final RangeReader reader;

    public UserRecords(Cluster cluster) {
        this.cluster = cluster;
        this.reader = RangeReader.bulk(cluster, IsolationLevel.READ_UNCOMMITTED);
    }

    public static TopicPartition toKafka(PartitionId partition) {
        return new TopicPartition(partition.topic(), partition.index());
    }

    public static PartitionId fromKafka(TopicPartition partition) {
        return new PartitionId(partition.topic(), partition.partition());
    }

    public Map<PartitionId, Long> starts(Collection<PartitionId> partitions) {
        return offsets(partitions, OffsetSpec.earliest(), IsolationLevel.READ_UNCOMMITTED);
    }

    public Map<PartitionId, Long> ends(Collection<PartitionId> partitions, boolean committed) {
        return offsets(
                partitions,
                OffsetSpec.latest(),
                committed ? IsolationLevel.READ_COMMITTED : IsolationLevel.READ_UNCOMMITTED);
    }

    /** Offers the records between the offsets until the time is up or one is declined, and returns how far it came. */
    public Map<PartitionId, Long> read(
            Map<PartitionId, Long> from,
            Map<PartitionId, Long> to,
            Duration time,
            Predicate<ConsumerRecord<byte[], ByteBuffer>> take) {
        List<OffsetRange> ranges = new ArrayList<>();
        to.forEach((partition, end) ->
                ranges.add(new OffsetRange(toKafka(partition), from.getOrDefault(partition, 0L), end)));
        AtomicBoolean declined = new AtomicBoolean();
        long start = System.nanoTime();
        reader.read(
                ranges,
                (range, record) -> {
                    if (!declined.get() && record.headers().lastHeader(GATE_HEADER) == null && !take.test(record)) {
                        declined.set(true);
                    }
                    return !declined.get();
                },
                () -> !declined.get() && System.nanoTime() - start < time.toNanos());
        return ranges.stream().collect(toMap(range -> fromKafka(range.partition), OffsetRange::position));
    }

    /** Returns the first offset of each partition that may have a user's record before the given offset. */
    public Map<PartitionId, Long> used(Map<PartitionId, Long> before) {
        Map<PartitionId, Long> starts = starts(before.keySet().stream()
                .filter(partition -> requireNonNull(before.get(partition)) > 0)
                .toList());
        Set<PartitionId> used = new HashSet<>();
        Map<PartitionId, Long> toRead = new HashMap<>();
        starts.forEach((partition, start) -> {
            long end = requireNonNull(before.get(partition));
            if (end - start > MOST_GATE_OFFSETS) {
                used.add(partition);
            } else if (start < end) {
                toRead.put(partition, end);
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
        reader.close();
    }

    private Map<PartitionId, Long> offsets(
            Collection<PartitionId> partitions, OffsetSpec which, IsolationLevel isolation) {
        Map<PartitionId, Long> offsets = new HashMap<>();
        if (partitions.isEmpty()) {
            return offsets;
        }
        cluster.offsets()
                .find(partitions.stream().map(UserRecords::toKafka).toList(), which, isolation)
                .forEach((partition, offset) -> offsets.put(fromKafka(partition), offset));
        return offsets;
    }
}
