package dev.ringroad.managed.engine;

import dev.ringroad.managed.outcome.Decision;
import dev.ringroad.managed.outcome.Misplaced;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.mapping.Mapping;
import dev.ringroad.mapping.Placer;
import dev.ringroad.traffic.Source;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.DoubleConsumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The keys of the last records of some topics. */
public record RecentRecords(List<Seen> records) {
    /** How long to read for a check that a decision rests on. */
    public static final Duration THOROUGH = Duration.ofSeconds(5);

    static final RecentRecords NONE = new RecentRecords(List.of());

    private static final Comparator<Seen> BY_ARRIVAL =
            Comparator.comparingLong(Seen::arrivedAfter).thenComparingLong(Seen::offset);

    /**
     * A record that has a key.
     *
     * @param arrivedAfter the latest timestamp up to it in its partition. Its own may be an event's, from long before.
     */
    public record Seen(PartitionId partition, long offset, byte[] key, long timestamp, long arrivedAfter) {}

    /** Takes records in any order, and works out when each can have arrived at the earliest. */
    public static RecentRecords dated(List<Seen> seen) {
        long now = System.currentTimeMillis();
        Map<PartitionId, Long> latest = new HashMap<>();
        List<Seen> dated = new ArrayList<>();
        seen.sort(Comparator.comparingLong(Seen::offset));
        for (Seen record : seen) {
            // A timestamp in the future says nothing of when the next record came.
            long before =
                    latest.merge(record.partition(), record.timestamp() <= now ? record.timestamp() : 0, Math::max);
            dated.add(new Seen(
                    record.partition(),
                    record.offset(),
                    record.key(),
                    record.timestamp(),
                    Math.max(before, record.timestamp())));
        }
        return new RecentRecords(dated);
    }

    RecentRecords since(@Nullable Instant time) {
        return time == null ? this : filter(record -> record.arrivedAfter() >= time.toEpochMilli());
    }

    RecentRecords from(Map<PartitionId, Long> offsets) {
        return filter(record -> record.offset() >= offsets.getOrDefault(record.partition(), 0L));
    }

    RecentRecords newest(int count) {
        return new RecentRecords(
                records.stream().sorted(BY_ARRIVAL.reversed()).limit(count).toList());
    }

    /** Returns the records that none of the mappings explains, if there are any. */
    Optional<Misplaced> misplaced(List<Mapping> mappings) {
        List<Placer> placers = mappings.stream().map(Placer::of).toList();
        List<Seen> wrong = filter(record -> placers.stream()
                        .noneMatch(placer -> placer.partition(record.key())
                                == record.partition().index()))
                .records();
        return wrong.stream()
                .max(BY_ARRIVAL)
                .map(newest -> new Misplaced(
                        wrong.size(),
                        records.size(),
                        newest.partition(),
                        newest.offset(),
                        Instant.ofEpochMilli(newest.timestamp())));
    }

    Decision.MovedKeys moved(Mapping from, Mapping to) {
        Placer before = Placer.of(from);
        Placer after = Placer.of(to);
        RecentRecords moved = filter(record -> before.partition(record.key()) != after.partition(record.key()));
        return new Decision.MovedKeys(records.size(), keys(), moved.records().size(), moved.keys());
    }

    /** Returns them for a diagnosis of their writer. */
    Source source(int partitions) {
        return new Source() {
            @Override
            public int partitions() {
                return partitions;
            }

            @Override
            public Summary read(Sink sink, DoubleConsumer progress) {
                records.forEach(record ->
                        sink.accept(record.key(), record.partition().index(), record.key().length, record.timestamp()));
                return new Summary("recent records", null, List.of());
            }
        };
    }

    private RecentRecords filter(Predicate<Seen> keep) {
        return new RecentRecords(records.stream().filter(keep).toList());
    }

    private long keys() {
        return records.stream()
                .map(record -> ByteBuffer.wrap(record.key()))
                .distinct()
                .count();
    }
}
