package dev.ringroad.ring;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Arrays;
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
        if (this == MURMUR2 || this == MURMUR2_UNMASKED) {
            return Murmur2.hash(key, 0, key.length, Murmur2.KAFKA_SEED);
        }
        if (this == FNV1A || this == FNV1A_MASKED) {
            return fnv1a(key);
        }
        if (this == CRC32) {
            return crc32(key);
        }
        return this == KAFKAJS_LEGACY ? kafkaJsLegacy(key) : stringHashCode(key);
    }

    /** Returns the partition that this modulo partitioner picks for a {@link #hash}. Each treats the sign its own way. */
    public int partition(int hash, int partitions) {
        if (this == CRC32 || this == MURMUR2_UNMASKED) {
            return Integer.remainderUnsigned(hash, partitions);
        }
        if (this == FNV1A) {
            return Math.abs(hash % partitions);
        }
        if (this == JAVA_HASHCODE) {
            return hash == Integer.MIN_VALUE ? 0 : Math.abs(hash) % partitions;
        }
        return (hash & 0x7fffffff) % partitions;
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

    /** No string gave a key that is not UTF-8. Each of its bytes counts as a character, which any language can copy. */
    private static int stringHashCode(byte[] key) {
        int ofBytes = 0;
        boolean ascii = true;
        for (byte b : key) {
            ofBytes = 31 * ofBytes + (b & 0xff);
            ascii &= b >= 0;
        }
        if (ascii) {
            return ofBytes;
        }
        String text = new String(key, UTF_8);
        return Arrays.equals(text.getBytes(UTF_8), key) ? text.hashCode() : ofBytes;
    }

    /** Murmur2 with the two slips of KafkaJS 1: products are rounded to doubles, and a short last block is mixed in twice. */
    private static int kafkaJsLegacy(byte[] key) {
        int h = Murmur2.KAFKA_SEED ^ key.length;
        int block = 0;
        for (int at = 0; at < key.length; at += 4) {
            block = 0;
            for (int i = Math.min(key.length, at + 4) - 1; i >= at; i--) {
                block = block << 8 | (key[i] & 0xff);
            }
            int k = timesAsDouble(block);
            h = timesAsDouble(h) ^ timesAsDouble(k ^ (k >>> 24));
        }
        if (key.length % 4 != 0) {
            h = timesAsDouble(h ^ block);
        }
        h = timesAsDouble(h ^ (h >>> 13));
        return h ^ (h >>> 15);
    }

    private static int timesAsDouble(int value) {
        return (int) (long) (value * (double) 0x5bd1e995);
    }
}
