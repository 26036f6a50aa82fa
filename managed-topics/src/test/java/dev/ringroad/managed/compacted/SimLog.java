package dev.ringroad.managed.compacted;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ringroad.managed.state.Row;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;

/** One partition of a compacted topic, with transactions. */
final class SimLog {
    /** How a record's transaction stands. A record outside any has one of its own, which is committed. */
    static final class Transaction {
        Boolean committed;

        static Transaction none() {
            Transaction transaction = new Transaction();
            transaction.committed = true;
            return transaction;
        }
    }

    /** A record of a key's nth version, which is a tombstone if the row has no value. */
    record Entry(Row row, Transaction transaction) {
        String key() {
            return new String(row.key(), UTF_8);
        }

        long version() {
            return row.timestamp();
        }

        boolean isCommitted() {
            return Boolean.TRUE.equals(transaction.committed);
        }
    }

    final NavigableMap<Long, Entry> entries = new TreeMap<>();
    long start;
    long end;

    private final Map<Transaction, Long> open = new HashMap<>();

    Entry append(Row row, Transaction transaction) {
        Entry entry = new Entry(
                new Row(row.partition(), end, row.key(), row.value(), row.timestamp(), row.headers()), transaction);
        if (transaction.committed == null) {
            open.putIfAbsent(transaction, end);
        }
        entries.put(end++, entry);
        return entry;
    }

    /** Writes the marker of a transaction that has ended, if it had records here. */
    void mark(Transaction transaction) {
        end += open.remove(transaction) == null ? 0 : 1;
    }

    long end(boolean committed) {
        return committed ? open.values().stream().min(Long::compare).orElse(end) : end;
    }

    /** Offers what a consumer would get, and returns the offset before which it took everything. */
    long read(long from, long to, boolean committed, Predicate<Entry> take) {
        long limit = Math.max(from, Math.min(to, end(committed)));
        for (Entry entry : List.copyOf(entries.subMap(from, limit).values())) {
            if ((!committed || entry.isCommitted()) && !take.test(entry)) {
                return entry.row.offset();
            }
        }
        return limit;
    }

    /** Does as Kafka's cleaner does, and drops the tombstones before an offset. */
    void compact(long tombstonesBefore) {
        Set<String> seen = new HashSet<>();
        entries.headMap(end(true), false)
                .descendingMap()
                .values()
                .removeIf(entry -> !entry.isCommitted()
                        || !seen.add(entry.key())
                        || (entry.row.value() == null && entry.row.offset() < tombstonesBefore));
    }

    void trim(long offset) {
        start = Math.max(start, offset);
        entries.headMap(start).clear();
    }
}
