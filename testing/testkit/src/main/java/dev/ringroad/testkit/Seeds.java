package dev.ringroad.testkit;

import java.util.Random;
import java.util.concurrent.ThreadLocalRandom;

/** Randomness that can be played again: the seed is printed, and {@code -Dseed=N} fixes it. */
public final class Seeds {
    private Seeds() {}

    /** Returns a seed, and prints it beside its purpose. */
    public static long seed(String purpose) {
        long seed = Long.getLong("seed", ThreadLocalRandom.current().nextLong());
        System.err.println(purpose + ": -Dseed=" + seed);
        return seed;
    }

    /** Returns a generator, and prints its seed. */
    public static Random random(String purpose) {
        return new Random(seed(purpose));
    }
}
