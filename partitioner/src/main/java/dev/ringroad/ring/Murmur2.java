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
        int length = to - from;
        int h = seed ^ length;
        // Most keys are short, and entering a counted loop costs as much as hashing them.
        if (length < 16) {
            h = length >= 4 ? mix(h, data, from) : h;
            h = length >= 8 ? mix(h, data, from + 4) : h;
            h = length >= 12 ? mix(h, data, from + 8) : h;
        } else {
            for (int i = from; i <= to - 4; i += 4) {
                h = mix(h, data, i);
            }
        }
        if ((length & 3) != 0) {
            h = (h ^ tail(data, to, length)) * M;
        }
        h = (h ^ (h >>> 13)) * M;
        return h ^ (h >>> 15);
    }

    private static int mix(int h, byte[] data, int at) {
        int k = (int) INTS.get(data, at) * M;
        return (h * M) ^ ((k ^ (k >>> 24)) * M);
    }

    /** Returns the last {@code length % 4} bytes as a little-endian number, in one read where there is room for it. */
    private static int tail(byte[] data, int to, int length) {
        if (length >= 4) {
            return (int) INTS.get(data, to - 4) >>> (32 - 8 * (length & 3));
        }
        int tail = 0;
        for (int i = 1; i <= length; i++) {
            tail = tail << 8 | (data[to - i] & 0xff);
        }
        return tail;
    }
}
