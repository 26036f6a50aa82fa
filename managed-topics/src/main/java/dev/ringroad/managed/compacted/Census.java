package dev.ringroad.managed.compacted;

import static java.util.stream.Collectors.toMap;

import dev.ringroad.managed.outcome.Refusal;
import dev.ringroad.managed.outcome.StateToCopy;
import dev.ringroad.managed.outcome.Wait;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.state.HeldSettings;
import dev.ringroad.managed.state.KeyIndex;
import dev.ringroad.managed.state.Row;
import dev.ringroad.mapping.Mapping;
import dev.ringroad.mapping.Placer;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.roaringbitmap.longlong.Roaring64NavigableMap;

/**
 * Finds each key's latest committed record in one topic. Not thread-safe.
 *
 * <p>A partition must be trimmed to its floor if it has a record of a key that has left it, even to come back. A key is <em>stranded</em> while its
 * latest record lies where that would delete it. Past the floors the census reads the copies like any other record, so it is
 * also what shows that no key is stranded any more.
 */
public final class Census implements AutoCloseable {
    /** The longest that one call reads. */
    static final long SLICE_MS = 1_000;

    /**
     * What is stranded.
     *
     * @param from in each partition that has any, the lowest offset
     */
    record Stranded(long keys, long bytes, Map<Integer, Long> from) {}

    private final StateWorld world;
    private final String topic;
    private final Eras eras;
    private final Placer target;
    private final Map<Integer, Long> logStarts;
    private final Map<Integer, Long> floors;
    private final LostTombstones lostTombstones;
    private final StateWorld.Reader reader;

    /** An entry is marked if its key has since been in a partition from which a tombstone may have vanished. */
    private final KeyIndex index = new KeyIndex();

    /** The places of the rows that this pass is to copy. Asking the index of each row would miss the CPU's caches every time. */
    private final Roaring64NavigableMap awaitingCopy = new Roaring64NavigableMap();

    private final BitSet toTrim = new BitSet();
    private final long[] floor;

    /** It is moved on row by row, so that none is counted twice after a read that failed. */
    private final long[] position;

    private final long mostKeys;
    private boolean pastFloors;
    private @Nullable Refusal obstacle;

    /**
     * Prepares to read a topic.
     *
     * @param now where its keys go today
     * @param target where they are to lie, which differs in the preview of a change
     * @param heldSince the epoch milliseconds from which no tombstone has expired
     */
    public Census(
            StateWorld world, String topic, Mapping now, Mapping target, Map<Integer, Long> floors, long heldSince) {
        this.world = world;
        this.topic = topic;
        this.eras = new Eras(topic, world.history(topic), now);
        this.target = Placer.of(target);
        this.logStarts = world.starts(topic);
        this.floors = floors;
        this.floor = byPartition(floors);
        this.position = byPartition(logStarts);
        this.mostKeys = world.mostKeys();
        long expiredBefore = heldSince - HeldSettings.tombstonesKeptMs(world.settings(topic));
        this.lostTombstones = new LostTombstones(topic, eras, logStarts, floors, expiredBefore);
        this.reader = world.reader(topic, true);
    }

    /** Reads on for a moment. It returns what it waits for, or nothing once it is at the offsets or has met an obstacle. */
    public Optional<Wait> readTo(Map<Integer, Long> wanted) {
        Map<Integer, Long> stable = world.ends(topic, true);
        // Only once all keys are known can a record past the floors be seen to replace one.
        Map<Integer, Long> goal = pastFloors ? wanted : floors;
        Map<Integer, Long> to = new HashMap<>(floors);
        to.replaceAll(
                (partition, unused) -> Math.min(goal.getOrDefault(partition, 0L), stable.getOrDefault(partition, 0L)));
        Map<Integer, Long> from = new HashMap<>(floors);
        from.replaceAll((partition, unused) -> position[partition]);
        reader.read(from, to, SLICE_MS, this::take)
                .forEach((partition, offset) -> position[partition] = Math.max(position[partition], offset));
        if (obstacle != null) {
            return Optional.empty();
        }
        if (firstShortOf(to).isPresent()) {
            return Optional.of(new Wait.KeysToBeRead(topic, fractionRead(wanted)));
        }
        Optional<Integer> hidden = firstShortOf(goal);
        if (hidden.isPresent()) {
            return Optional.of(new Wait.OpenTransaction(new PartitionId(topic, hidden.get())));
        }
        if (pastFloors) {
            return Optional.empty();
        }
        pastFloors = true;
        return readTo(wanted);
    }

    /** Returns why the state cannot be moved, once {@link #readTo} has returned nothing. */
    public Optional<Refusal> obstacle() {
        if (obstacle == null && !lostTombstones.areRuledOut()) {
            index.forEach(entry -> {
                if (entry.isMarked()) {
                    obstacle = new Refusal.DeletesUnknown(topic);
                }
            });
        }
        return Optional.ofNullable(obstacle);
    }

    public StateToCopy toCopy() {
        Stranded stranded = stranded();
        return new StateToCopy(stranded.keys(), stranded.bytes(), toTrim.cardinality());
    }

    @Override
    public void close() {
        reader.close();
    }

    Stranded stranded() {
        LongSummaryStatistics sizes = new LongSummaryStatistics();
        long[] lowest = floor.clone();
        index.forEach(entry -> {
            if (isStranded(entry)) {
                sizes.accept(entry.size());
                lowest[entry.partition()] = Math.min(lowest[entry.partition()], entry.offset());
            }
        });
        Map<Integer, Long> from = new HashMap<>();
        toTrim.stream().forEach(partition -> from.put(partition, lowest[partition]));
        return new Stranded(sizes.getCount(), sizes.getSum(), from);
    }

    /** Lets every row that is stranded now await its copy. */
    void beginPass() {
        index.forEach(entry -> {
            if (isStranded(entry)) {
                awaitingCopy.addLong(entry.place());
            }
        });
    }

    boolean awaitsCopy(Row row) {
        return awaitingCopy.contains(KeyIndex.placeOf(row));
    }

    /** Leaves a key to the next pass, since a record of it has come that is not yet known to be committed or aborted. */
    void leaveToNextPass(byte[] key) {
        KeyIndex.Entry entry = index.find(key);
        if (entry != null) {
            awaitingCopy.removeLong(entry.place());
        }
    }

    boolean isLatest(Row row) {
        KeyIndex.Entry entry = index.find(row.key());
        return entry != null && entry.isAt(row);
    }

    boolean isStranded(KeyIndex.Entry entry) {
        return toTrim.get(entry.partition()) && entry.offset() < floor[entry.partition()];
    }

    /** Returns the floors of the partitions that must be trimmed. */
    Map<Integer, Long> floorsToTrim() {
        return toTrim.stream().boxed().collect(toMap(partition -> partition, partition -> floor[partition]));
    }

    KeyIndex index() {
        return index;
    }

    int home(byte[] key) {
        return target.partition(key);
    }

    /** Returns whether it is known if the record at an offset was committed. */
    boolean hasRead(int partition, long offset) {
        return offset < position[partition];
    }

    private boolean take(Row row) {
        if (row.offset() < floor[row.partition()]) {
            takeOld(row);
        } else if (home(row.key()) != row.partition()) {
            obstacle = unexplained(row);
        } else {
            KeyIndex.Entry entry = index.find(row.key());
            if (entry != null) {
                awaitingCopy.removeLong(entry.place());
                entry.setTo(row);
            }
        }
        position[row.partition()] = row.offset() + 1;
        return obstacle == null;
    }

    private void takeOld(Row row) {
        int departure = eras.departure(row);
        if (departure == Eras.UNEXPLAINED) {
            obstacle = unexplained(row);
            return;
        }
        if (!toTrim.get(row.partition()) && (departure != Eras.STAYED || home(row.key()) != row.partition())) {
            toTrim.set(row.partition());
        }
        boolean mayBeDeleted = lostTombstones.mayBeDeleted(row, departure);
        KeyIndex.Entry entry = index.find(row.key());
        if (entry == null && index.size() >= mostKeys) {
            obstacle = new Refusal.TooManyKeys(topic, mostKeys);
        } else if (entry == null) {
            index.add(row).setMarked(mayBeDeleted);
        } else if (eras.rank(row.partition(), row.offset()) >= eras.rank(entry.partition(), entry.offset())) {
            entry.setTo(row);
            entry.setMarked(mayBeDeleted);
        }
    }

    private Refusal unexplained(Row row) {
        return new Refusal.OrderUnknown(new PartitionId(topic, row.partition()), row.offset());
    }

    private Optional<Integer> firstShortOf(Map<Integer, Long> offsets) {
        return floors.keySet().stream()
                .filter(partition -> position[partition] < offsets.getOrDefault(partition, 0L))
                .findFirst();
    }

    private double fractionRead(Map<Integer, Long> ends) {
        long first = Arrays.stream(byPartition(logStarts)).sum();
        return (double) (Arrays.stream(position).sum() - first)
                / Math.max(1, Arrays.stream(byPartition(ends)).sum() - first);
    }

    /** Partitions that were added after the floors were taken are not in use, and are left out. */
    private long[] byPartition(Map<Integer, Long> offsets) {
        return IntStream.range(0, floors.size())
                .mapToLong(partition -> offsets.getOrDefault(partition, 0L))
                .toArray();
    }
}
