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
    FNV1A,
    /** Filebeat's, and the "reference" partitioners of Sarama and kafka-go. */
    FNV1A_MASKED,
    /** The default of Platformatic's client. */
    MURMUR2_UNMASKED,
    /** The default of KafkaJS 1, and its {@code LegacyPartitioner} since. */
    KAFKAJS_LEGACY,
    /** {@link String#hashCode} of a UTF-8 key, as in Spring Cloud Stream and many custom partitioners. */
    JAVA_HASHCODE;

    /** Returns the 32 bits of the whole key's hash. */
    public int hash(byte[] key) {
        switch (this) {
            case CRC32:
                return crc32(key);
            case FNV1A:
            case FNV1A_MASKED:
                return fnv1a(key);
            case KAFKAJS_LEGACY:
                return KafkaJsLegacyHash.hash(key);
            case JAVA_HASHCODE:
                return JavaStringHash.hash(key);
            default:
                return Murmur2.hash(key, 0, key.length, Murmur2.KAFKA_SEED);
        }
    }

    /** Returns the partition that this modulo partitioner picks for a {@link #hash}. Each treats the sign its own way. */
    public int partition(int hash, int partitions) {
        switch (this) {
            case CRC32:
            case MURMUR2_UNMASKED:
                return Integer.remainderUnsigned(hash, partitions);
            case FNV1A:
                return Math.abs(hash % partitions);
            case JAVA_HASHCODE:
                return hash == Integer.MIN_VALUE ? 0 : Math.abs(hash) % partitions;
            default:
                return (hash & 0x7fffffff) % partitions;
        }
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
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }

    private static int crc32(byte[] key) {
        java.util.zip.CRC32 crc = new java.util.zip.CRC32();
        crc.update(key, 0, key.length);
        return (int) crc.getValue();
    }

    private static int fnv1a(byte[] key) {
        int h = 0x811c9dc5;
        for (byte b : key) {
            h = (h ^ (b & 0xff)) * 0x01000193;
        }
        return h;
    }
}
