package dev.ringroad.managed.sizing;

import java.util.Arrays;

/**
 * What the partitions in use got in a second, between two times in milliseconds.
 *
 * @param typical the rate of the middle partition, which no hot key can raise
 * @param members the most members of any group that these partitions could occupy
 */
public record Load(long from, long to, double total, double fullest, double typical, int members) {
    public static Load of(long from, long to, double[] rates, int members) {
        double[] sorted = rates.clone();
        Arrays.sort(sorted);
        return new Load(
                from,
                to,
                Arrays.stream(sorted).sum(),
                sorted[sorted.length - 1],
                sorted[(sorted.length - 1) / 2],
                members);
    }

    /** Returns the fullest partition's rate over an even share. */
    public double skew(int partitions) {
        return total == 0 ? 1 : fullest * partitions / total;
    }
}
