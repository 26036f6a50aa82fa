package dev.ringroad.traffic.count;

import dev.ringroad.ring.Layout;
import dev.ringroad.ring.ModuloHash;
import dev.ringroad.ring.Ring;
import java.util.function.ToLongFunction;

/** Works out a key's hashes. The position comes from the given function, since workers and partitions hash apart. */
public record KeyHasher(ToLongFunction<byte[]> position) {
    private static final Ring REDIS = Ring.ofPartitions(Layout.REDIS, 1);

    /** The hashing of a topic's partitions. */
    public static final KeyHasher PARTITIONS =
            new KeyHasher(key -> Integer.toUnsignedLong(ModuloHash.MURMUR2.hash(key)));

    /** Returns a key with no records, outside any table. */
    public KeyStats of(byte[] bytes, int partition) {
        KeyStats key = new KeyStats();
        key.init(murmurAndCrc(bytes), ModuloHash.FNV1A.hash(bytes), redisPosition(bytes), partition);
        key.initWide(bytes);
        return key;
    }

    long murmurAndCrc(byte[] key) {
        return position.applyAsLong(key) << 32 | Integer.toUnsignedLong(ModuloHash.CRC32.hash(key));
    }

    static long redisPosition(byte[] key) {
        return REDIS.position(key);
    }
}
