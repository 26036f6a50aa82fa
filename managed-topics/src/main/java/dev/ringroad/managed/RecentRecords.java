package dev.ringroad.managed;

import dev.ringroad.cluster.Topic;
import dev.ringroad.managed.kafka.UserRecords;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.mapping.Mapping;
import dev.ringroad.mapping.Placer;
import dev.ringroad.text.Figures;
import dev.ringroad.traffic.Source;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.DoubleConsumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The keys of the last records of some topics: as many as can be read in a few seconds, up to a limit. */
record RecentRecords(List<Seen> records) {
    static final Duration THOROUGH = Duration.ofSeconds(5);

    private static final int MOST_RECORDS = 200_000;
    private static final long MOST_KEY_BYTES = 32 << 20;
    private static final int FIRST_DEPTH = 100;
    private static final Comparator<Seen> BY_ARRIVAL =
            Comparator.comparingLong(Seen::arrivedAfter).thenComparingLong(Seen::offset);

    /**
     * A record that has a key.
     *
     * @param arrivedAfter the latest timestamp up to it in its partition. Its own may be an event's, from long before.
     */
    record Seen(PartitionId part, long offset, byte[] key, long timestamp, long arrivedAfter) {}

    /**
     * Records that do not lie where a plan puts them.
     *
     * @param newest the last of them
     */
    record Strays(int count, int of, Seen newest) {
        @Override
        public String toString() {
            return Figures.count(count) + " of the last " + Figures.count(of, "record")
                    + " lie in the wrong partition. The newest is at offset " + newest.offset() + " of " + newest.part()
                    + ", dated " + Instant.ofEpochMilli(newest.timestamp());
        }
    }

    /** Reads backwards in ever deeper rounds, so that the newest records of every partition are there when it stops. */
    static RecentRecords read(UserRecords reader, Collection<Topic> topics, Duration time) {
        List<PartitionId> parts = topics.stream()
                .flatMap(topic -> topic.partitions().stream())
                .map(UserRecords::ours)
                .toList();
        Map<PartitionId, Long> starts = reader.starts(parts);
        Map<PartitionId, Long> to = reader.ends(parts, false);
        List<Seen> seen = new ArrayList<>();
        LongAdder keyBytes = new LongAdder();
        long began = System.nanoTime();
        long offsets = 0;
        for (long depth = FIRST_DEPTH; offsets < MOST_RECORDS && keyBytes.sum() < MOST_KEY_BYTES; depth *= 4) {
            Duration left = time.minusNanos(System.nanoTime() - began);
            long step = Math.max(1, Math.min(depth, (MOST_RECORDS - offsets) / parts.size()));
            Map<PartitionId, Long> from = new HashMap<>();
            to.forEach((part, end) ->
                    from.put(part, Math.min(end, Math.max(starts.getOrDefault(part, 0L), end - step))));
            if (from.equals(to) || (offsets > 0 && left.isNegative())) {
                break;
            }
            reader.read(from, to, offsets == 0 ? THOROUGH.multipliedBy(4) : left, record -> {
                if (record.key() != null) {
                    seen.add(new Seen(
                            new PartitionId(record.topic(), record.partition()),
                            record.offset(),
                            record.key(),
                            record.timestamp(),
                            record.timestamp()));
                    keyBytes.add(record.key().length);
                }
                return keyBytes.sum() < MOST_KEY_BYTES;
            });
            offsets += sum(to) - sum(from);
            to = from;
        }
        return new RecentRecords(withArrivals(seen));
    }

    private static List<Seen> withArrivals(List<Seen> seen) {
        long now = System.currentTimeMillis();
        Map<PartitionId, Long> latest = new HashMap<>();
        List<Seen> dated = new ArrayList<>();
        seen.sort(Comparator.comparingLong(Seen::offset));
        for (Seen record : seen) {
            // A timestamp in the future says nothing of when the next record came.
            long before = latest.merge(record.part(), record.timestamp() <= now ? record.timestamp() : 0, Math::max);
            dated.add(new Seen(
                    record.part(),
                    record.offset(),
                    record.key(),
                    record.timestamp(),
                    Math.max(before, record.timestamp())));
        }
        return dated;
    }

    RecentRecords since(@Nullable Instant time) {
        return time == null ? this : filter(record -> record.arrivedAfter() >= time.toEpochMilli());
    }

    RecentRecords from(Map<PartitionId, Long> offsets) {
        return filter(record -> record.offset() >= offsets.getOrDefault(record.part(), 0L));
    }

    RecentRecords newest(int count) {
        return new RecentRecords(
                records.stream().sorted(BY_ARRIVAL.reversed()).limit(count).toList());
    }

    /** Returns the records that none of the mappings explains, if there are any. */
    Optional<Strays> strays(List<Mapping> mappings) {
        List<Placer> placers = mappings.stream().map(Placer::of).toList();
        List<Seen> strays = filter(record -> placers.stream()
                        .noneMatch(placer ->
                                placer.partition(record.key()) == record.part().index()))
                .records();
        return strays.stream().max(BY_ARRIVAL).map(newest -> new Strays(strays.size(), records.size(), newest));
    }

    /** Returns them for replay to count. */
    Source source(int partitions) {
        return new Source() {
            @Override
            public int partitions() {
                return partitions;
            }

            @Override
            public Summary read(Sink sink, DoubleConsumer progress) {
                records.forEach(record ->
                        sink.accept(record.key(), record.part().index(), record.key().length, record.timestamp()));
                return new Summary("recent records", null, List.of());
            }
        };
    }

    RecentRecords filter(Predicate<Seen> keep) {
        return new RecentRecords(records.stream().filter(keep).toList());
    }

    static long sum(Map<PartitionId, Long> offsets) {
        return offsets.values().stream().mapToLong(Long::longValue).sum();
    }
}
