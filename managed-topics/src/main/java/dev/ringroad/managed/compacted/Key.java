package dev.ringroad.managed.compacted;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** A record's key, as the key of a map. */
@SuppressWarnings("ArrayRecordComponent")
record Key(byte[] bytes) {
    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Key key && Arrays.equals(bytes, key.bytes);
    }

    @Override
    public int hashCode() {
        return Arrays.hashCode(bytes);
    }
}
