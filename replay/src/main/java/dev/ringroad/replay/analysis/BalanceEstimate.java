package dev.ringroad.replay.analysis;

import dev.ringroad.balance.Balancer;
import dev.ringroad.balance.CellMove;
import dev.ringroad.balance.Limits;
import dev.ringroad.balance.Load;
import dev.ringroad.balance.Measure;
import dev.ringroad.balance.Shares;
import dev.ringroad.balance.Spread;
import dev.ringroad.traffic.count.KeyStats;
import dev.ringroad.traffic.count.KeyTable;
import java.util.List;
import java.util.function.ToIntFunction;
import java.util.stream.IntStream;

/**
 * What balancing with the default limits would gain, at today's count. The names are those of the JSON report.
 *
 * @param rounds how many balances it takes, since no owner both gives and receives in one
 * @param leastPeak the peak that the hottest slot makes even alone, or 1 if that is less
 * @param loadBefore of each partition or worker
 */
public record BalanceEstimate(
        Measure by,
        double peakBefore,
        double peakAfter,
        double leastPeak,
        double movedShare,
        int rounds,
        long[] loadBefore,
        long[] loadAfter) {
    /** This fits in the heap that the counts leave. */
    private static final int MOST_CELLS = 500_000;

    private static final int MOST_ROUNDS = 5;

    /**
     * Plans balances, and measures it on the same keys.
     *
     * @param keyless the load that lies on all alike
     */
    public static BalanceEstimate of(
            Spread<?> spread, ToIntFunction<KeyStats> cells, KeyTable keys, long keyless, Measure by) {
        Load.Builder builder = new Load.Builder(MOST_CELLS);
        keys.forEach((key, keyWeight, loadWeight) ->
                builder.add(cells.applyAsInt(key), by.of(key.records(), key.bytes()) * loadWeight));
        Load load = builder.build(keyless);
        Shares before = spread.shares(load);
        Shares after = before;
        int rounds = 0;
        for (; rounds < MOST_ROUNDS; rounds++) {
            List<CellMove> moves = Balancer.plan(after, Limits.USUAL);
            Spread<?> next = spread.after(moves, load);
            Shares shares = moves.isEmpty() ? after : next.shares(load);
            if (after.movedTo(shares) == 0) {
                break;
            }
            spread = next;
            after = shares;
        }
        double least = before.tooHot(0).stream()
                .mapToDouble(Shares.HotCell::ratio)
                .max()
                .orElse(1);
        return new BalanceEstimate(
                by, before.peak(), after.peak(), least, before.movedTo(after), rounds, loads(before), loads(after));
    }

    private static long[] loads(Shares shares) {
        return IntStream.range(0, shares.owners()).mapToLong(shares::carriedBy).toArray();
    }
}
