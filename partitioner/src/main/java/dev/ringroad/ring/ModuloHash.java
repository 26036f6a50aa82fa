package dev.ringroad.ring;

import java.util.Locale;
import java.util.zip.CRC32;

/** The hashes of the common {@code hash % partitions} partitioners, from which a topic can adopt the ring. */
public enum ModuloHash {
    /** The Java client's default. */
    MURMUR2,
    /** The default of librdkafka, and so of the Python, .NET and other clients built on it. */
    CRC32,
    /** The default of Sarama, and kafka-go's {@code Hash} balancer. */
    FNV1A;

    /** Returns the 32 bits of the whole key's hash. */
    public int hash(byte[] key) {
        if (this == MURMUR2) {
            return Murmur2.hash(key, 0, key.length, Murmur2.KAFKA_SEED);
        }
        if (this == CRC32) {
            java.util.zip.CRC32 crc = new java.util.zip.CRC32();
            crc.update(key, 0, key.length);
            return (int) crc.getValue();
        }
        int h = 0x811c9dc5;
        for (byte b : key) {
            h = (h ^ (b & 0xff)) * 0x01000193;
        }
        return h;
    }

    /** Returns the partition that this modulo partitioner picks for a {@link #hash}. Each treats the sign its own way. */
    public int partition(int hash, int partitions) {
        if (this == MURMUR2) {
            return (hash & 0x7fffffff) % partitions;
        }
        return this == CRC32 ? Integer.remainderUnsigned(hash, partitions) : Math.abs(hash % partitions);
    }

    /**
     * Returns a key's partition on a topic that left this partitioner for the ring. The key stays where modulo put it
     * unless the ring gives it to a partition that was added since.
     *
     * @param hash the key's {@link #hash}
     * @param adoptedAt the topic's partition count when it left the modulo partitioner
     * @param ringOwner the key's partition on the ring at today's count
     */
    public int adopted(int hash, int adoptedAt, int ringOwner) {
        return ringOwner < adoptedAt ? partition(hash, adoptedAt) : ringOwner;
    }

    /** Returns the name that settings use, such as {@code murmur2}. */
    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
