package dev.ringroad.rollcall;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Base64;
import java.util.zip.CRC32;
import org.jspecify.annotations.Nullable;

/**
 * A list of records' fingerprints, which can be thinned to a sample. Since a fingerprint itself decides whether it is in the
 * sample, all who sample at one level keep the same records. Not thread-safe.
 */
public final class Fingerprints {
    /** So many fit in a record of Kafka's default size. */
    public static final int MOST_IN_AN_ANSWER = 1 << 17;

    public static final int HIGHEST_LEVEL = 20;

    private int[] kept = new int[16];
    private int size;
    private int level;

    /** Returns a record's fingerprint, and leaves the value's position at its end. */
    public static int of(byte[] key, @Nullable ByteBuffer value) {
        CRC32 crc = new CRC32();
        crc.update(key);
        if (value != null) {
            crc.update(value);
        }
        return (int) crc.getValue();
    }

    /** One in 2 to the power of the level is in the sample. */
    public static boolean isSampled(int fingerprint, int level) {
        return Integer.numberOfTrailingZeros(fingerprint) >= level;
    }

    /** Adds one if it is in the sample, and thins the sample if it would otherwise have more than the most. */
    public void add(int fingerprint, int most) {
        while (size >= most && level < HIGHEST_LEVEL && isSampled(fingerprint, level)) {
            thinTo(level + 1);
        }
        if (size < most && isSampled(fingerprint, level)) {
            kept = size < kept.length ? kept : Arrays.copyOf(kept, 2 * size);
            kept[size++] = fingerprint;
        }
    }

    /** Raises the level of sampling, unless it is that high already. */
    public void thinTo(int wanted) {
        if (wanted <= level) {
            return;
        }
        level = wanted;
        int before = size;
        size = 0;
        for (int i = 0; i < before; i++) {
            if (isSampled(kept[i], level)) {
                kept[size++] = kept[i];
            }
        }
    }

    public int size() {
        return size;
    }

    public int level() {
        return level;
    }

    public int[] toArray() {
        return Arrays.copyOf(kept, size);
    }

    /** Spells them as the words of an answer's line. */
    @Override
    public String toString() {
        ByteBuffer bytes = ByteBuffer.allocate(size * Integer.BYTES);
        bytes.asIntBuffer().put(kept, 0, size);
        return level + (size == 0 ? "" : " " + Base64.getEncoder().encodeToString(bytes.array()));
    }
}
