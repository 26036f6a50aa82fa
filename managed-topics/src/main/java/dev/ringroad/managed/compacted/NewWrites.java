package dev.ringroad.managed.compacted;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Follows a topic from its floors as a reader of uncommitted records does. While a copy's transaction is open, that is the only
 * way to see what a producer wrote just before it. Not thread-safe.
 */
final class NewWrites implements AutoCloseable {
    private final Census census;
    private final StateWorld.Reader reader;
    private final Map<Integer, Long> position;

    /**
     * The keys whose last record in this view is a copy that is not known to be committed, with its offset. If it was aborted,
     * it hides the key's true value from readers of uncommitted records.
     */
    private final Map<Key, Long> unsettledCopies = new HashMap<>();

    /** The offsets of the open transaction's copies, by key. */
    private Map<Key, Long> inFlight = Map.of();

    private boolean overtaken;

    NewWrites(StateWorld world, String topic, Map<Integer, Long> floors, Census census) {
        this.census = census;
        this.position = new HashMap<>(floors);
        this.reader = world.reader(topic, false);
    }

    /** Reads on for a moment, and returns whether it has come to the offsets. */
    boolean readTo(Map<Integer, Long> offsets) {
        Map<Integer, Long> to = new HashMap<>(offsets);
        to.keySet().retainAll(position.keySet());
        to.entrySet().removeIf(end -> end.getValue() <= position.getOrDefault(end.getKey(), 0L));
        Map<Integer, Long> reached = reader.read(position, to, Census.SLICE_MS, this::take);
        position.putAll(reached);
        return reached.equals(to);
    }

    /** Notes the copies of an open transaction, and returns how far it must read before that may be committed. */
    Map<Integer, Long> expect(List<Row> copies, List<Long> offsets) {
        Map<Integer, Long> ends = new HashMap<>();
        inFlight = new HashMap<>(2 * copies.size());
        overtaken = false;
        for (int i = 0; i < copies.size(); i++) {
            inFlight.put(new Key(copies.get(i).key()), offsets.get(i));
            ends.merge(copies.get(i).partition(), offsets.get(i) + 1, Math::max);
        }
        return ends;
    }

    /** Returns whether a producer's record of one of the expected keys came before its copy, which would undo it. */
    boolean wasOvertaken() {
        return overtaken;
    }

    void transactionEnded(boolean committed) {
        if (committed) {
            inFlight.keySet().forEach(unsettledCopies::remove);
        }
        inFlight = Map.of();
    }

    /** Forgets the copies that the census has found to be committed, or to be followed by a committed record. */
    boolean hasUnsettledCopies() {
        unsettledCopies.entrySet().removeIf(copy -> isSettled(copy.getKey().bytes(), copy.getValue()));
        return !unsettledCopies.isEmpty();
    }

    /** Returns the entries of the keys whose latest record is in place, but behind an aborted copy. */
    List<KeyIndex.Entry> hiddenEntries() {
        List<KeyIndex.Entry> hidden = new ArrayList<>();
        for (Key key : unsettledCopies.keySet()) {
            KeyIndex.Entry entry = census.index().find(key.bytes());
            if (entry != null && isHidden(key.bytes(), entry)) {
                hidden.add(entry);
            }
        }
        return hidden;
    }

    boolean isHidden(byte[] key, KeyIndex.Entry entry) {
        Long copy = unsettledCopies.get(new Key(key));
        return copy != null
                && !census.isStranded(entry)
                && entry.offset() < copy
                && census.hasRead(entry.partition(), copy);
    }

    @Override
    public void close() {
        reader.close();
    }

    /** Only an offset shows a record to be this transaction's. An application may have passed the header on to its own. */
    private boolean take(Row row) {
        Key key = new Key(row.key());
        Long copy = inFlight.get(key);
        if (copy != null && copy == row.offset() && row.isCopy()) {
            unsettledCopies.put(key, copy);
            return true;
        }
        overtaken |= copy != null && row.offset() < copy;
        if (row.isCopy() && !isSettled(row.key(), row.offset())) {
            unsettledCopies.put(key, row.offset());
        } else {
            unsettledCopies.remove(key);
        }
        KeyIndex.Entry entry = census.hasRead(row.partition(), row.offset())
                ? null
                : census.index().find(row.key());
        if (entry != null) {
            entry.set(KeyIndex.Flag.TOUCHED, true);
        }
        return true;
    }

    private boolean isSettled(byte[] key, long copy) {
        KeyIndex.Entry entry = census.index().find(key);
        return entry == null || (entry.partition() == census.home(key) && entry.offset() >= copy);
    }
}
