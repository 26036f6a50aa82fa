package dev.ringroad.testkit;

import java.util.Random;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.LongStream;

/** Randomness that can be played again: the seed is printed, and {@code -Dseed=N} fixes it. */
public final class Seeds {
    private Seeds() {}

    /** Returns a seed, and prints it beside its purpose. */
    public static long seed(String purpose) {
        long seed = Long.getLong("seed", ThreadLocalRandom.current().nextLong());
        System.err.println(purpose + ": -Dseed=" + seed);
        return seed;
    }

    /**
     * Returns the same seeds every time, for a test that must find one history with some fault. Among random seeds, such a test would
     * itself fail by chance.
     */
    public static LongStream toSearch() {
        return LongStream.range(0, 1_000);
    }

    /** Returns a generator, and prints its seed. */
    public static Random random(String purpose) {
        return new Random(seed(purpose));
    }
}
