package dev.ringroad.managed.streams;

import static java.util.Objects.requireNonNull;

import dev.ringroad.managed.plan.KeyMovement;
import dev.ringroad.managed.plan.Store;
import dev.ringroad.managed.plan.StoreLayout;
import dev.ringroad.managed.state.KeyIndex;
import dev.ringroad.managed.state.Row;
import dev.ringroad.mapping.Placer;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.LongPredicate;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/**
 * The entries of one store that a change concerns, gathered from its changelog into a spool. Not thread-safe.
 *
 * <p>For most stores those are the givers' entries whose keys move, and appending them to a receiver is enough. Two kinds restore
 * from more than each key's last record, so a partition may have to be <em>rewritten</em>: its own entries are appended
 * once more, and all before them is trimmed.
 *
 * <ul>
 *   <li>A versioned store skips each record that is older than its history, measured from the newest before it in the log.
 *       That goes for copies and for tombstones, so both its receivers and its givers are rewritten in the order of time.
 *   <li>An in-memory store that retains duplicates ignores tombstones, so a key that comes back would have its entries twice.
 * </ul>
 */
final class MovingEntries implements AutoCloseable {
    private final Store store;
    private final StoreLayout layout;
    private final KeyMovement movement;
    private final Placer from;
    private final Placer to;
    private final Spool spool = new Spool();

    /** An entry's place is twice its position in the spool, and one more if its store rejected it as too old. It is marked until it is removed. */
    private final KeyIndex entries = new KeyIndex();

    /** Rows that lie in a giver where their keys do not belong. All should turn out to have been removed by an earlier move. */
    private final KeyIndex strays = new KeyIndex();

    /** Of a versioned store, the position of each key's last row. It is marked if sorting by time may put another after it. */
    private final KeyIndex lastRows = new KeyIndex();

    /** Moved keys' entries that are in a receiver already. The place is a hash of the whole row. */
    private final KeyIndex arrivals = new KeyIndex();

    private final Map<Integer, Long> newestTimestamps = new HashMap<>();
    private final Set<Integer> toRewrite = new TreeSet<>();

    /** A row of a versioned store. */
    private record Version(long timestamp, long position) {}

    MovingEntries(Store store, KeyMovement movement) {
        this.store = store;
        this.layout = requireNonNull(store.layout());
        this.movement = movement;
        this.from = Placer.of(movement.from());
        this.to = Placer.of(movement.to());
    }

    /** Returns whether it needs the rows of a partition. */
    boolean concerns(int partition) {
        return movement.givers().contains(partition) || movement.receivers().contains(partition);
    }

    /** Takes each partition's rows in order. */
    void take(Row row) {
        byte[] key = layout.recordKey(row.key());
        boolean atHome = key != null && from.partition(key) == row.partition();
        boolean rejected = isTooOld(row);
        boolean inReceiver = movement.receivers().contains(row.partition());
        if (inReceiver && store.mayNeedRewriting() && (store.isVersioned() || (key != null && !atHome))) {
            toRewrite.add(row.partition());
        }
        if (atHome && (inReceiver ? store.mayNeedRewriting() : store.isVersioned() || moves(row))) {
            keep(row, rejected);
        } else if (!atHome && !inReceiver) {
            strays.findOrAdd(Entries.identity(store, row)).setMarked(Entries.isEntry(store, row));
        } else if (!atHome && key != null && !moves(row)) {
            KeyIndex.Entry arrival = arrivals.findOrAdd(Entries.identity(store, row));
            arrival.set(CheckedWrite.hash(row) >>> 1, 0);
            arrival.setMarked(Entries.isEntry(store, row));
        }
    }

    Set<Integer> receiversToRewrite() {
        return toRewrite;
    }

    /** A trim would take strays with it. */
    Set<Integer> giversToRewrite() {
        return store.isVersioned() && !hasStrays() ? movement.givers() : Set.of();
    }

    /** Returns whether a giver has an entry that the layout does not explain, which will stay there. */
    boolean hasStrays() {
        return places(strays).findAny().isPresent();
    }

    /** Returns whether a receiver has an entry of a moved key that is no copy, which only the application can have written. */
    boolean isOvertaken() {
        long[] arrived = places(arrivals).toArray();
        long[] expected = arrived.length == 0
                ? arrived
                : copies().mapToLong(row -> CheckedWrite.hash(row) >>> 1)
                        .sorted()
                        .toArray();
        return LongStream.of(arrived).anyMatch(hash -> Arrays.binarySearch(expected, hash) < 0);
    }

    /** Returns the rows to append to the receivers, in the order in which they restore rightly. */
    Stream<Row> copies() {
        return rows(place -> place % 2 == 0)
                .filter(row -> moves(row) || toRewrite.contains(row.partition()))
                .map(row -> new Row(home(row), -1, row.key(), row.value(), row.timestamp(), row.headers()));
    }

    /** Returns the tombstones to append to the givers, among the entries of those that are rewritten. */
    Stream<Row> removals() {
        Set<Integer> rewritten = giversToRewrite();
        return rows(place -> place % 2 == 0 || moves(spool.read(place / 2)))
                .filter(row -> moves(row) || rewritten.contains(row.partition()))
                .map(row -> moves(row) ? Entries.removalOf(store, row) : row);
    }

    /** Returns at least as many as there are copies or removals. */
    long count() {
        return places(entries).count() + places(lastRows).count();
    }

    @Override
    public void close() {
        spool.close();
    }

    /** Compaction keeps a key's last row, and so does a plain store whose compaction lag has made it pass for versioned. */
    private Stream<Row> rows(LongPredicate atPlace) {
        return LongStream.concat(
                        inOrder(places(entries).filter(atPlace).map(place -> place / 2)),
                        places(lastRows).sorted())
                .mapToObj(spool::read);
    }

    private int home(Row row) {
        return to.partition(requireNonNull(layout.recordKey(row.key())));
    }

    private boolean moves(Row row) {
        return home(row) != row.partition();
    }

    private boolean isTooOld(Row row) {
        Long historyMs = store.historyMs();
        return historyMs != null
                && newestTimestamps.merge(row.partition(), row.timestamp(), Math::max) - row.timestamp() > historyMs;
    }

    private void keep(Row row, boolean rejected) {
        // A rewrite that was cut short must be done again with all its tombstones, since it trims the earlier ones.
        boolean isEntry = Entries.isEntry(store, row) || (store.isVersioned() && moves(row));
        long position = isEntry ? spool.append(row) : 0;
        KeyIndex.Entry entry = entries.findOrAdd(Entries.identity(store, row));
        if (!isEntry || !rejected || !entry.isMarked()) {
            entry.set(2 * position + (rejected ? 1 : 0), 0);
            entry.setMarked(isEntry);
        }
        if (store.isVersioned()) {
            KeyIndex.Entry last = lastRows.findOrAdd(Entries.keyInPartition(row));
            last.set(position, 0);
            last.setMarked(isEntry && row.timestamp() < newestTimestamps.getOrDefault(row.partition(), 0L));
        }
    }

    private LongStream inOrder(LongStream positions) {
        long[] ordered = positions.sorted().toArray();
        if (store.isVersioned()) {
            ordered = LongStream.of(ordered)
                    .mapToObj(position -> new Version(spool.read(position).timestamp(), position))
                    .sorted(Comparator.comparingLong(Version::timestamp))
                    .mapToLong(Version::position)
                    .toArray();
        }
        return LongStream.of(ordered);
    }

    private static LongStream places(KeyIndex index) {
        LongStream.Builder places = LongStream.builder();
        index.forEach(entry -> {
            if (entry.isMarked()) {
                places.add(entry.place());
            }
        });
        return places.build();
    }
}
