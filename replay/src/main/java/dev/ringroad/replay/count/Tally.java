package dev.ringroad.replay.count;

import dev.ringroad.replay.source.Source;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** All that one pass over the records learns. Totals of records and bytes are always exact. */
public final class Tally implements Source.Sink {
    private final KeyTable keys;
    private final HotKeys hotKeys = new HotKeys();
    private long records;
    private long bytes;
    private long nullKeys;
    private long emptyKeys;

    public Tally(KeyTable keys) {
        this.keys = keys;
    }

    @Override
    public void accept(byte @Nullable [] key, int partition, long size, long timestamp) {
        records++;
        bytes += size;
        if (key == null) {
            nullKeys++;
            return;
        }
        if (key.length == 0) {
            emptyKeys++;
        }
        Key counted = keys.add(key, partition, size, timestamp);
        if (counted != null) {
            hotKeys.offer(key, counted);
        }
    }

    public KeyTable keys() {
        return keys;
    }

    public List<HotKeys.Hot> hotKeys() {
        return hotKeys.hottestFirst();
    }

    public long records() {
        return records;
    }

    public long bytes() {
        return bytes;
    }

    /** Returns the number of records with no key. */
    public long nullKeys() {
        return nullKeys;
    }

    /** Returns the number of records whose key has no bytes. They hash like any other. */
    public long emptyKeys() {
        return emptyKeys;
    }
}
