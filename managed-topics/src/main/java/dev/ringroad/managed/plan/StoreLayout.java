package dev.ringroad.managed.plan;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** How a kind of Kafka Streams store spells the keys of its changelog. Each has the record's key in it, which decides the partition. */
public enum StoreLayout {
    /** The record's key alone: key-value and versioned stores, and suppress buffers of plain tables. */
    KEY_VALUE(0, 0),
    /** Key, window start, and a sequence number of 0. */
    WINDOW(0, 12),
    /** Key, timestamp and sequence number: window stores that retain duplicates, as those of stream-stream joins do. */
    JOIN_WINDOW(0, 12),
    /** Key, session end and session start: session stores, and their suppress buffers. */
    SESSION(0, 16),
    /** Key and window start: suppress buffers of windowed tables. */
    SUPPRESSED_WINDOW(0, 8),
    /** Timestamp, side and key: the records of a left or outer join that have found no partner yet. */
    OUTER_JOIN(9, 0),
    /** A zero byte, timestamp, key and sequence number: the buffer of a stream-table join with a grace period, which is refused. */
    JOIN_BUFFER(9, 4);

    /** As epoch milliseconds, this is in the year 2527. */
    private static final long LATEST_TIME = 1L << 44;

    private final int prefix;
    private final int suffix;

    StoreLayout(int prefix, int suffix) {
        this.prefix = prefix;
        this.suffix = suffix;
    }

    /** Returns the record's key, or null if the changelog's key cannot have this layout. */
    public byte @Nullable [] recordKey(byte[] changelogKey) {
        if (this == KEY_VALUE) {
            return changelogKey;
        }
        int end = changelogKey.length - suffix;
        return end > prefix && isWellFormed(ByteBuffer.wrap(changelogKey), end)
                ? Arrays.copyOfRange(changelogKey, prefix, end)
                : null;
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }

    private boolean isWellFormed(ByteBuffer key, int end) {
        return switch (this) {
            case KEY_VALUE -> true;
            case WINDOW -> isTime(key.getLong(end)) && key.getInt(end + 8) == 0;
            case JOIN_WINDOW -> isTime(key.getLong(end)) && key.getInt(end + 8) > 0;
            case SESSION ->
                isTime(key.getLong(end)) && isTime(key.getLong(end + 8)) && key.getLong(end + 8) <= key.getLong(end);
            case SUPPRESSED_WINDOW -> isTime(key.getLong(end));
            case OUTER_JOIN -> isTime(key.getLong(0)) && (key.get(8) == 0 || key.get(8) == 1);
            case JOIN_BUFFER -> key.get(0) == 0 && isTime(key.getLong(1)) && key.getInt(end) >= 0;
        };
    }

    private static boolean isTime(long millis) {
        return millis >= 0 && millis < LATEST_TIME;
    }
}
