package dev.ringroad.replay.analysis;

import java.util.List;

/**
 * What one strategy does to the keys. The names are those of the JSON report.
 *
 * @param movedKeys keys that it puts elsewhere than they are today
 * @param resizeMovedKeys keys that it would move if it had placed them all along
 * @param load the records of each partition or worker afterwards
 * @param flows the largest movements, largest first
 */
public record StrategyResult(
        long movedKeys,
        long movedRecords,
        long movedBytes,
        long resizeMovedKeys,
        double peakToMean,
        long[] load,
        List<Flow> flows) {
    /** Keys that go from one partition or worker to another, by its index. */
    public record Flow(int from, int to, long keys) {}
}
