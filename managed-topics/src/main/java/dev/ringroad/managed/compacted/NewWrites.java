package dev.ringroad.managed.compacted;

import dev.ringroad.managed.state.KeyIndex;
import dev.ringroad.managed.state.Row;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Set;

/**
 * Follows a topic from its floors as a reader of uncommitted records does. While a copy's transaction is open, that is the only
 * way to see what a producer wrote just before it. Not thread-safe.
 */
final class NewWrites implements AutoCloseable {
    private final Census census;
    private final StateWorld.Reader reader;
    private final Map<Integer, Long> position;

    /**
     * The keys that have a copy with no record known to be committed from there on, each with the offset of its last record. An
     * aborted copy hides its key's true value from readers of uncommitted records.
     */
    private final Map<Key, Long> unsettledCopies = new HashMap<>();

    /** The open transaction's copies, and their offsets. */
    private List<Row> copies = List.of();

    private List<Long> offsets = List.of();

    /** The offsets of those that it has to read, by key. */
    private final Map<Key, Long> inFlight = new HashMap<>();

    /** The partitions in which the marker of an earlier transaction of copies is known to lie at its position or after it. */
    private final Set<Integer> markerAhead = new HashSet<>();

    private boolean overtaken;

    NewWrites(StateWorld world, String topic, Map<Integer, Long> floors, Census census) {
        this.census = census;
        this.position = new HashMap<>(floors);
        this.reader = world.reader(topic, false);
    }

    /** Reads on for a moment, and returns whether it has come to the offsets. */
    boolean readTo(Map<Integer, Long> ends) {
        Map<Integer, Long> to = new HashMap<>(ends);
        to.keySet().retainAll(position.keySet());
        to.entrySet().removeIf(end -> end.getValue() <= position.getOrDefault(end.getKey(), 0L));
        markerAhead.removeAll(to.keySet());
        Map<Integer, Long> reached = reader.read(position, to, Census.SLICE_MS, this::take);
        position.putAll(reached);
        return reached.equals(to);
    }

    /**
     * Notes the copies of an open transaction, and returns how far it must read before that may be committed. A partition need
     * not be read if the copies and the last transaction's marker account for every offset.
     */
    Map<Integer, Long> expect(List<Row> written, List<Long> at) {
        copies = written;
        offsets = at;
        overtaken = false;
        Map<Integer, LongSummaryStatistics> byPartition = new HashMap<>();
        for (int i = 0; i < copies.size(); i++) {
            byPartition
                    .computeIfAbsent(copies.get(i).partition(), unused -> new LongSummaryStatistics())
                    .accept(offsets.get(i));
        }
        Map<Integer, Long> toRead = new HashMap<>();
        byPartition.forEach((partition, own) -> {
            long accountedFor = own.getCount() + (markerAhead.remove(partition) ? 1 : 0);
            boolean onlyOwn = own.getMax() + 1 - position.getOrDefault(partition, 0L) == accountedFor;
            (onlyOwn ? position : toRead).put(partition, own.getMax() + 1);
        });
        for (int i = 0; i < copies.size(); i++) {
            if (toRead.containsKey(copies.get(i).partition())) {
                inFlight.put(new Key(copies.get(i).key()), offsets.get(i));
            }
        }
        return toRead;
    }

    /** Returns whether a producer's record of one of the expected keys came before its copy, which would undo it. */
    boolean wasOvertaken() {
        return overtaken;
    }

    void transactionEnded(boolean committed) {
        for (int i = 0; i < copies.size(); i++) {
            Key key = new Key(copies.get(i).key());
            if (committed && !unsettledCopies.isEmpty()) {
                unsettledCopies.remove(key);
            } else if (!committed && !inFlight.containsKey(key)) {
                unsettledCopies.put(key, offsets.get(i));
            }
            markerAhead.add(copies.get(i).partition());
        }
        inFlight.clear();
        copies = List.of();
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

    /** Returns whether a row is the latest of one of the {@link #hiddenEntries}. */
    boolean isHidden(Row row) {
        KeyIndex.Entry entry = census.index().find(row.key());
        return entry != null && entry.isAt(row) && isHidden(row.key(), entry);
    }

    private boolean isHidden(byte[] key, KeyIndex.Entry entry) {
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
        // A producer's record settles nothing before it is committed: if it is aborted, a reader may never get it.
        if ((row.isCopy() || unsettledCopies.containsKey(key)) && !isSettled(row.key(), row.offset())) {
            unsettledCopies.put(key, row.offset());
        } else {
            unsettledCopies.remove(key);
        }
        if (!census.hasRead(row.partition(), row.offset())) {
            census.leaveToNextPass(row.key());
        }
        return true;
    }

    private boolean isSettled(byte[] key, long copy) {
        KeyIndex.Entry entry = census.index().find(key);
        return entry == null || (entry.partition() == census.home(key) && entry.offset() >= copy);
    }
}
