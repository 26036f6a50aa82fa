package dev.ringroad.ring;

/** Murmur2 with the two slips of KafkaJS 1: products are rounded to doubles, and a short last block is mixed in twice. */
final class KafkaJsLegacyHash {
    private static final double M = 0x5bd1e995;

    private KafkaJsLegacyHash() {}

    static int hash(byte[] key) {
        int h = Murmur2.KAFKA_SEED ^ key.length;
        int block = 0;
        for (int at = 0; at < key.length; at += 4) {
            block = 0;
            for (int i = Math.min(key.length, at + 4) - 1; i >= at; i--) {
                block = block << 8 | (key[i] & 0xff);
            }
            int k = timesM(block);
            h = timesM(h) ^ timesM(k ^ (k >>> 24));
        }
        if (key.length % 4 != 0) {
            h = timesM(h ^ block);
        }
        h = timesM(h ^ (h >>> 13));
        return h ^ (h >>> 15);
    }

    private static int timesM(int value) {
        return (int) (long) (value * M);
    }
}
