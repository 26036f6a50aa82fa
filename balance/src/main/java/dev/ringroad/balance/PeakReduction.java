package dev.ringroad.balance;

/**
 * What a balance does to one load. The names are those of the commands' JSON.
 *
 * @param peakBefore the highest ratio of an owner's load to its fair share
 * @param movedShare the fraction of the load that moves
 */
public record PeakReduction(long records, double peakBefore, double peakAfter, double movedShare) {
    public static PeakReduction of(long records, Shares before, Shares after) {
        return new PeakReduction(records, before.peak(), after.peak(), before.movedTo(after));
    }
}
