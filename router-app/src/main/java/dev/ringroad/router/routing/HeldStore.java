package dev.ringroad.router.routing;

import dev.ringroad.ring.Ring;
import dev.ringroad.router.handoff.BatchBudget;
import dev.ringroad.router.handoff.HeldRecords;
import dev.ringroad.router.handoff.PositionSet;
import dev.ringroad.router.handoff.RingVersion;
import dev.ringroad.router.routing.delivery.IncomingRecord;
import dev.ringroad.router.routing.delivery.RoutableRecord;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.BiPredicate;
import java.util.function.BooleanSupplier;
import java.util.function.ObjLongConsumer;
import java.util.function.Predicate;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.KeyValue;
import org.apache.kafka.streams.state.KeyValueIterator;
import org.apache.kafka.streams.state.KeyValueStore;

/**
 * A task's state store: its held records, those that wait for a schema, and the version that it acknowledged. It keeps
 * nothing on the heap for each record or key.
 *
 * <p>A key is a kind, a position and a sequence number, so the store's order is the order of release.
 */
final class HeldStore implements HeldRecords<RoutableRecord> {
    private static final byte HELD = 1;
    private static final byte PARKED = 2;
    private static final Bytes ACKED = key((byte) 0, 0, 0);
    private static final long SLOT_SIZE = Ring.POSITIONS / Ring.SLOTS;

    private final KeyValueStore<Bytes, byte[]> store;
    private final PositionSet heldAtStart;
    private final List<Bytes> taken = new ArrayList<>();
    private long sequence;
    private long records;
    private long bytes;
    private long parked;
    private long addedRecords;
    private long addedBytes;

    /** The last key removed, by kind. Seeking past it spares a walk over the tombstones of a hot key. */
    private final Bytes[] removedUpTo = {ACKED, ACKED, ACKED};

    /** Reads the whole store once, to count what it holds. */
    HeldStore(KeyValueStore<Bytes, byte[]> store) {
        this.store = store;
        PositionSet.Builder heldPositions = new PositionSet.Builder();
        try (KeyValueIterator<Bytes, byte[]> all = store.range(key(HELD, 0, 0), null)) {
            all.forEachRemaining(entry -> {
                HeldRecordFormat.checkVersion(entry.value[0]);
                count(entry.key, 1, entry.value.length);
                sequence = Math.max(sequence, ByteBuffer.wrap(entry.key.get()).getLong(1 + Integer.BYTES));
                if (entry.key.get()[0] == HELD) {
                    long slot = position(entry.key) / SLOT_SIZE;
                    heldPositions.add(slot * SLOT_SIZE, (slot + 1) * SLOT_SIZE);
                }
            });
        }
        heldAtStart = heldPositions.build();
    }

    PositionSet heldAtStart() {
        return heldAtStart;
    }

    Optional<RingVersion> acknowledged() {
        return Optional.ofNullable(store.get(ACKED)).map(HeldRecordFormat::readVersion);
    }

    void acknowledge(RingVersion version) {
        store.put(ACKED, HeldRecordFormat.write(version));
    }

    @Override
    public void add(long position, RoutableRecord record) {
        put(HELD, position, record);
    }

    @Override
    public long take(long start, long end, BatchBudget budget, ObjLongConsumer<RoutableRecord> out) {
        return remove(HELD, start, end, budget, (record, position) -> {
            out.accept(record, position);
            return true;
        });
    }

    /** Queues a record whose key cannot be read yet, or that came after one. */
    void park(IncomingRecord record) {
        put(PARKED, 0, new RoutableRecord(record, null));
    }

    boolean hasParked() {
        return parked > 0;
    }

    /** Removes parked records in order, until the budget is spent or one is declined. */
    void unpark(BatchBudget budget, Predicate<IncomingRecord> take) {
        remove(PARKED, 0, 1, budget, (keyed, position) -> take.test(keyed.record()));
    }

    /** Returns a budget of the given size plus twice what was added since the last one, so that releasing gains ground. */
    BatchBudget budget(long baseRecords, long baseBytes, BooleanSupplier late) {
        BatchBudget budget = new BatchBudget(baseRecords + 2 * addedRecords, baseBytes + 2 * addedBytes, late);
        addedRecords = 0;
        addedBytes = 0;
        return budget;
    }

    /**
     * Deletes what was taken, which must be done before anything is taken again.
     *
     * @param confirmSends runs first, and throws if what was made of those records could yet be lost without them
     */
    void forgetTaken(Runnable confirmSends) {
        if (!taken.isEmpty()) {
            confirmSends.run();
            // Unlike delete, this does not read the old value.
            taken.forEach(key -> store.put(key, null));
            taken.clear();
        }
    }

    long records() {
        return records;
    }

    long bytes() {
        return bytes;
    }

    private void put(byte kind, long position, RoutableRecord record) {
        Bytes key = key(kind, position, ++sequence);
        byte[] value = HeldRecordFormat.write(record);
        store.put(key, value);
        count(key, 1, value.length);
        addedRecords++;
        addedBytes += value.length;
    }

    private long remove(byte kind, long start, long end, BatchBudget budget, BiPredicate<RoutableRecord, Long> take) {
        if (records == 0 || budget.isSpent()) {
            return records == 0 ? end : start;
        }
        Bytes last = removedUpTo[kind];
        Bytes from = last.get()[0] == kind && position(last) == start ? last : key(kind, start, 0);
        try (KeyValueIterator<Bytes, byte[]> range = store.range(from, key(kind, end - 1, Long.MAX_VALUE))) {
            while (range.hasNext()) {
                KeyValue<Bytes, byte[]> entry = range.next();
                if (budget.isSpent() || !take.test(HeldRecordFormat.read(entry.value), position(entry.key))) {
                    return position(entry.key);
                }
                taken.add(entry.key);
                budget.spend(entry.value.length);
                count(entry.key, -1, entry.value.length);
                removedUpTo[kind] = entry.key;
            }
        }
        return end;
    }

    private void count(Bytes key, int sign, int size) {
        records += sign;
        bytes += (long) sign * size;
        parked += key.get()[0] == PARKED ? sign : 0;
    }

    private static Bytes key(byte kind, long position, long sequence) {
        return Bytes.wrap(ByteBuffer.allocate(1 + Integer.BYTES + Long.BYTES)
                .put(kind)
                .putInt((int) position)
                .putLong(sequence)
                .array());
    }

    private static long position(Bytes key) {
        return Integer.toUnsignedLong(ByteBuffer.wrap(key.get()).getInt(1));
    }
}
