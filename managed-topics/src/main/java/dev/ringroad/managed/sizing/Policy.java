package dev.ringroad.managed.sizing;

import dev.ringroad.balance.Measure;
import java.time.Duration;

/**
 * What may be done to a topic with no person acting.
 *
 * @param target the most that one partition should get in a second, in the measure. It is infinite if the count is not to follow the load.
 * @param mayShrink whether there is consent to the visible gate that a shrink takes
 */
public record Policy(
        int min,
        int max,
        Measure measure,
        double target,
        Duration growAfter,
        Duration shrinkAfter,
        boolean mayShrink,
        boolean balances) {
    public static final Duration USUAL_GROW_AFTER = Duration.ofMinutes(1);
    public static final Duration USUAL_SHRINK_AFTER = Duration.ofMinutes(30);

    public boolean followsLoad() {
        return Double.isFinite(target);
    }

    /** Returns the nearest count that it allows. */
    public int clamp(long partitions) {
        return (int) Math.max(min, Math.min(max, partitions));
    }
}
