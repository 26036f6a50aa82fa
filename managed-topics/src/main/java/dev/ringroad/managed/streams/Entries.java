package dev.ringroad.managed.streams;

import dev.ringroad.managed.plan.Store;
import dev.ringroad.managed.state.Row;
import java.nio.ByteBuffer;
import java.util.List;

/** What the rows of a changelog say about its store's entries. */
final class Entries {
    /** In a versioned store a tombstone is a version like any other, so one that stands for "moved away" has this header. */
    private static final Row.Header MOVED_AWAY = new Row.Header("ringroad.moved", new byte[0]);

    private Entries() {}

    /** Returns what two rows have in common if the later replaces the earlier. */
    static byte[] identity(Store store, Row row) {
        return ByteBuffer.allocate(12 + row.key().length)
                .putInt(row.partition())
                .putLong(store.isVersioned() ? row.timestamp() : 0)
                .put(row.key())
                .array();
    }

    /** Returns what the rows of one key in one partition have in common. */
    static byte[] keyInPartition(Row row) {
        return ByteBuffer.allocate(4 + row.key().length)
                .putInt(row.partition())
                .put(row.key())
                .array();
    }

    /** Returns whether a row is an entry, and not the removal of one. */
    static boolean isEntry(Store store, Row row) {
        return row.value() != null
                || (store.isVersioned()
                        && row.headers().stream()
                                .noneMatch(header -> header.name().equals(MOVED_AWAY.name())));
    }

    /** It has the entry's timestamp, since any other would add to a versioned store's history. */
    static Row removalOf(Store store, Row entry) {
        return new Row(
                entry.partition(),
                -1,
                entry.key(),
                null,
                entry.timestamp(),
                store.isVersioned() ? List.of(MOVED_AWAY) : List.of());
    }
}
