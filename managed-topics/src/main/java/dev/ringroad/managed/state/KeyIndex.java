package dev.ringroad.managed.state;

import com.dynatrace.hash4j.hashing.HashValue128;
import com.dynatrace.hash4j.hashing.Hasher128;
import com.dynatrace.hash4j.hashing.Hashing;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Where each key's latest record lies, in 24 bytes a key and some free room. Not thread-safe.
 *
 * <p>Like Kafka's cleaner, it knows a key by a hash. With 96 bits and more, two of a billion keys are mistaken for each other
 * in fewer than one of 10^11 topics. It is many small tables, so that growing never needs much memory at once.
 */
public final class KeyIndex {
    /** What a key takes when the tables are at their emptiest, with two bytes for its offset in a bitmap. */
    private static final int MOST_BYTES_PER_KEY = 36;

    /** What the command needs beside the index, mostly for the fetches of three consumers. */
    private static final long OTHER_BYTES = 150 << 20;

    private static final Hasher128 HASHER = Hashing.xxh3_128();
    private static final int TABLES = 1 << 12;
    private static final double FULLEST = 0.85;
    private static final double GROWTH = 1.2;

    /** An entry is three longs: 64 bits of the hash, which are never 0; 32 more and the size; and the place and the mark. */
    private static final int LONGS = 3;

    private static final int OFFSET_BITS = 45;

    /** A view of one key's entry, which is good until a key is added. */
    public static final class Entry {
        private final long[] table;
        private final int at;

        private Entry(long[] table, int at) {
            this.table = table;
            this.at = at;
        }

        public long place() {
            return table[at + 2] >>> 1;
        }

        public int partition() {
            return (int) (place() >>> OFFSET_BITS);
        }

        public long offset() {
            return place() & ((1L << OFFSET_BITS) - 1);
        }

        public int size() {
            return (int) table[at + 1];
        }

        public boolean isAt(Row row) {
            return place() == placeOf(row);
        }

        /** This also takes the mark off. */
        public void setTo(Row row) {
            if (row.offset() >>> OFFSET_BITS != 0) {
                throw new IllegalStateException("Offset " + row.offset() + " is beyond the limit of 2^45");
            }
            set(placeOf(row), row.size());
        }

        /** As {@link #setTo}, with any 63 bits for a place. */
        public void set(long place, int size) {
            table[at + 1] = (table[at + 1] >>> 32 << 32) | size;
            table[at + 2] = place << 1;
        }

        /** Returns one bit that is the caller's to give a meaning to. */
        public boolean isMarked() {
            return (table[at + 2] & 1) != 0;
        }

        public void setMarked(boolean marked) {
            table[at + 2] = (place() << 1) | (marked ? 1 : 0);
        }
    }

    private final long[][] tables = new long[TABLES][LONGS * 2];
    private final int[] sizes = new int[TABLES];
    private long size;

    /** Returns how many keys fit in a heap. */
    public static long capacity(long heapBytes) {
        return Math.max(heapBytes / 4, heapBytes - OTHER_BYTES) / MOST_BYTES_PER_KEY;
    }

    /** Returns a row's partition and offset as one number. */
    public static long placeOf(Row row) {
        return ((long) row.partition() << OFFSET_BITS) | row.offset();
    }

    public long size() {
        return size;
    }

    @Nullable
    public Entry find(byte[] key) {
        HashValue128 hash = HASHER.hashBytesTo128Bits(key);
        long[] table = tables[tableOf(hash)];
        int at = slot(table, first(hash), hash.getMostSignificantBits());
        return table[at] == 0 ? null : new Entry(table, at);
    }

    /** Adds a key that it does not have. */
    public Entry add(Row row) {
        Entry entry = add(row.key());
        entry.setTo(row);
        return entry;
    }

    /** Returns a key's entry, which is blank and unmarked if the key is new. */
    public Entry findOrAdd(byte[] key) {
        Entry entry = find(key);
        return entry != null ? entry : add(key);
    }

    private Entry add(byte[] key) {
        HashValue128 hash = HASHER.hashBytesTo128Bits(key);
        int index = tableOf(hash);
        if (++sizes[index] * LONGS > FULLEST * tables[index].length) {
            tables[index] = grown(tables[index]);
        }
        long[] table = tables[index];
        int at = slot(table, first(hash), hash.getMostSignificantBits());
        table[at] = first(hash);
        table[at + 1] = hash.getMostSignificantBits() >>> 32 << 32;
        size++;
        return new Entry(table, at);
    }

    public void forEach(Consumer<Entry> action) {
        for (long[] table : tables) {
            for (int at = 0; at < table.length; at += LONGS) {
                if (table[at] != 0) {
                    action.accept(new Entry(table, at));
                }
            }
        }
    }

    private static int tableOf(HashValue128 hash) {
        return (int) hash.getMostSignificantBits() & (TABLES - 1);
    }

    private static long first(HashValue128 hash) {
        return hash.getLeastSignificantBits() == 0 ? 1 : hash.getLeastSignificantBits();
    }

    /** Returns where an entry is, or else the free place where it belongs. Only the upper half of the second long counts. */
    private static int slot(long[] table, long first, long second) {
        int at = LONGS * Math.floorMod(first, table.length / LONGS);
        while (table[at] != 0 && (table[at] != first || table[at + 1] >>> 32 != second >>> 32)) {
            at = at + LONGS == table.length ? 0 : at + LONGS;
        }
        return at;
    }

    private static long[] grown(long[] table) {
        int slots = table.length / LONGS;
        long[] larger = new long[LONGS * (2 + (int) (slots * GROWTH))];
        for (int at = 0; at < table.length; at += LONGS) {
            if (table[at] != 0) {
                System.arraycopy(table, at, larger, slot(larger, table[at], table[at + 1]), LONGS);
            }
        }
        return larger;
    }
}
