package dev.ringroad.ring;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/** 32-bit MurmurHash2, bit for bit as Kafka computes it. Kafka's own is not public API and takes no seed. */
final class Murmur2 {
    static final int KAFKA_SEED = 0x9747b28c;

    private static final int M = 0x5bd1e995;
    private static final VarHandle INTS = MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.LITTLE_ENDIAN);

    private Murmur2() {}

    static int hash(byte[] data, int from, int to, int seed) {
        int h = seed ^ (to - from);
        int i = from;
        for (; i <= to - 4; i += 4) {
            int k = (int) INTS.get(data, i) * M;
            h = (h * M) ^ ((k ^ (k >>> 24)) * M);
        }
        if (i < to) {
            for (int shift = 0; i < to; i++, shift += 8) {
                h ^= (data[i] & 0xff) << shift;
            }
            h *= M;
        }
        h = (h ^ (h >>> 13)) * M;
        return h ^ (h >>> 15);
    }
}
