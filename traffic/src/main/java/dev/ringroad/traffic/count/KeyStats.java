package dev.ringroad.traffic.count;

import dev.ringroad.ring.ModuloHash;
import dev.ringroad.text.Failure;
import dev.ringroad.text.Figures;
import java.util.Arrays;
import java.util.zip.CRC32;

/**
 * One key's hashes and counts: a view of four or five longs in a {@link KeyTable}. The key's bytes are not kept. Its three
 * modulo hashes stand for it, and at 96 bits two keys in a billion do not share them by chance.
 *
 * <pre>
 * 0: murmur2 (32)   crc32 (32)
 * 1: fnv1a (32)     records (32)
 * 2: bytes (50)     Redis slot (14)
 * 3: timestamp (44) and partition + 1 (15) of its newest record; partitions seen, modulo 4 (4); split (1)
 * 4: kafkajs-legacy (32)   java-hashcode (32)         in a wide table only
 * </pre>
 */
public final class KeyStats {
    static final int NARROW = 4;
    static final int WIDE = 5;

    private static final long LOW = 0xffffffffL;
    private static final int SLOT_BITS = 14;
    private static final int PLACE_BITS = 20;
    private static final int FLAG_BITS = 5;
    private static final long FLAGS = (1 << FLAG_BITS) - 1;
    private static final long MAX_TIMESTAMP = (1L << 43) - 1;

    private long[] words = new long[WIDE];
    private int at;

    /** Returns the key's position on the rings that hash with murmur2. */
    public long position() {
        return words[at] >>> 32;
    }

    public long redisPosition() {
        return (words[at + 2] & ((1L << SLOT_BITS) - 1)) << (32 - SLOT_BITS);
    }

    /** Returns one of the {@link KeyTable#hashes} of its table. */
    public int hash(ModuloHash hash) {
        return switch (hash) {
            case MURMUR2, MURMUR2_UNMASKED -> (int) position();
            case CRC32 -> (int) words[at];
            case FNV1A, FNV1A_MASKED -> fnv();
            case KAFKAJS_LEGACY -> (int) (words[at + 4] >>> 32);
            case JAVA_HASHCODE -> (int) words[at + 4];
        };
    }

    public long records() {
        return words[at + 1] & LOW;
    }

    public long bytes() {
        return words[at + 2] >>> SLOT_BITS;
    }

    /** Returns the partition of the key's newest record, or a negative number if the source did not say. */
    public int partition() {
        return (int) ((words[at + 3] & ((1L << PLACE_BITS) - 1)) >>> FLAG_BITS) - 1;
    }

    /** Returns whether the key was seen in more than one partition. */
    public boolean split() {
        return (words[at + 3] & 1) != 0;
    }

    /** Returns whether the key was surely seen in three partitions or more. A resize gives it only two. */
    public boolean scattered() {
        return Long.bitCount((words[at + 3] & FLAGS) >>> 1) >= 3;
    }

    /** Returns a key that does not change when this view moves on. */
    public KeyStats copy() {
        return new KeyStats().moveTo(Arrays.copyOfRange(words, at, at + WIDE), 0);
    }

    KeyStats moveTo(long[] table, int index) {
        // Storing a reference costs a write barrier, and most moves stay in one table.
        if (words != table) {
            words = table;
        }
        at = index;
        return this;
    }

    long murmurAndCrc() {
        return words[at];
    }

    int fnv() {
        return (int) (words[at + 1] >>> 32);
    }

    void init(long murmurAndCrc, int fnv, long redisPosition, int partition) {
        words[at] = murmurAndCrc;
        words[at + 1] = (long) fnv << 32;
        words[at + 2] = redisPosition >>> (32 - SLOT_BITS);
        words[at + 3] = place(partition, 0);
    }

    void initWide(byte[] bytes) {
        words[at + 4] = (long) ModuloHash.KAFKAJS_LEGACY.hash(bytes) << 32
                | Integer.toUnsignedLong(ModuloHash.JAVA_HASHCODE.hash(bytes));
    }

    /** Counts a record. Of two with one timestamp, that in the higher partition is taken as the newer. */
    void add(int partition, long bytes, long timestamp) {
        if (records() == LOW) {
            throw new Failure("One key has more than " + Figures.count(LOW, "record")
                    + "; read fewer with --since or --max-records");
        }
        long flags = (words[at + 3] & FLAGS) | 2L << (partition & 3) | (partition != partition() ? 1 : 0);
        words[at + 1]++;
        words[at + 2] += bytes << SLOT_BITS;
        words[at + 3] = Math.max(words[at + 3], place(partition, timestamp)) | flags;
    }

    private static long place(int partition, long timestamp) {
        return Math.max(0, Math.min(MAX_TIMESTAMP, timestamp)) << PLACE_BITS | (partition + 1L) << FLAG_BITS;
    }
}
