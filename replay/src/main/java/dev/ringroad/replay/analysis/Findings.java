package dev.ringroad.replay.analysis;

import dev.ringroad.mapping.Mapping;
import dev.ringroad.traffic.Source;
import dev.ringroad.traffic.count.TrafficCounts;
import dev.ringroad.traffic.diagnosis.Diagnosis;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Everything that a replay found.
 *
 * @param keys the number of distinct keys
 * @param splitKeys how many of them lie in more than one partition
 * @param from the number of partitions or workers today
 * @param plan where the keys of a managed topic go
 * @param balanced null where it is not known how keys are placed today, or they cannot be balanced
 */
public record Findings(
        Source.Summary source,
        TrafficCounts traffic,
        long keys,
        long splitKeys,
        int from,
        Diagnosis diagnosis,
        List<ScenarioResult> targets,
        @Nullable Mapping plan,
        @Nullable BalanceEstimate balanced) {
    public boolean exact() {
        return traffic.keys().oneIn() == 1;
    }

    /** Returns the relative error of an estimated count of keys, at 95% confidence. */
    public double error(long count) {
        return count == 0 ? 0 : 1.96 * Math.sqrt((traffic.keys().oneIn() - 1.0) / count);
    }

    /** Returns the fewest keys that any even placement would move. */
    public long leastMoved(ScenarioResult target) {
        return Math.round(keys * target.scenario().leastShare());
    }

    /** Returns the largest fraction of keys that a chosen strategy moves. */
    public double mostMoved() {
        return keys == 0
                ? 0
                : (double) targets.stream()
                                .mapToLong(target -> target.outcome().movedKeys())
                                .max()
                                .orElseThrow()
                        / keys;
    }
}
