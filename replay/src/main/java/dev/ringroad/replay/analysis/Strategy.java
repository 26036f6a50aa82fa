package dev.ringroad.replay.analysis;

import dev.ringroad.traffic.count.KeyStats;
import dev.ringroad.traffic.count.KeyTable;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.function.ToIntFunction;
import java.util.stream.IntStream;

/**
 * A change to measure. Partitions and workers are given by index.
 *
 * @param today where each key is
 * @param before where this strategy puts it before the change
 * @param after where this strategy puts it after the change
 * @param places the number of indexes that either side uses
 * @param takers the indexes that get records after the change
 */
public record Strategy(
        ToIntFunction<KeyStats> today,
        ToIntFunction<KeyStats> before,
        ToIntFunction<KeyStats> after,
        int places,
        int[] takers) {
    private static final int MAX_FLOWS = 200;
    private static final int MAX_FLOW_PLACES = 1_024;

    /** Returns the strategy that leaves every key where it is. */
    public static Strategy unchanged(ToIntFunction<KeyStats> today, int places, int[] takers) {
        return new Strategy(today, today, today, places, takers);
    }

    /** Measures it. Records with no key count as spread evenly. */
    public StrategyResult measure(KeyTable keys, long keylessRecords) {
        Sums sums = new Sums();
        keys.forEach(sums);
        for (int i = 0; i < takers.length; i++) {
            sums.load[takers[i]] += keylessRecords / takers.length + (i < keylessRecords % takers.length ? 1 : 0);
        }
        LongSummaryStatistics load = Arrays.stream(sums.load).summaryStatistics();
        double peakToMean = load.getSum() == 0 ? 1 : (double) load.getMax() * takers.length / load.getSum();
        List<StrategyResult.Flow> flows = IntStream.range(0, sums.flows.length)
                .filter(pair -> sums.flows[pair] > 0)
                .mapToObj(pair -> new StrategyResult.Flow(pair / places, pair % places, sums.flows[pair]))
                .sorted(Comparator.comparingLong(StrategyResult.Flow::keys).reversed())
                .limit(MAX_FLOWS)
                .toList();
        long[] used = Arrays.copyOf(sums.load, Arrays.stream(takers).max().orElseThrow() + 1);
        return new StrategyResult(sums.keys, sums.records, sums.bytes, sums.resizeKeys, peakToMean, used, flows);
    }

    private final class Sums implements KeyTable.Visitor {
        final long[] load = new long[places];
        final long[] flows = new long[places <= MAX_FLOW_PLACES ? places * places : 0];
        long keys;
        long records;
        long bytes;
        long resizeKeys;

        @Override
        public void visit(KeyStats key, long keyWeight, long loadWeight) {
            int from = today.applyAsInt(key);
            int to = after.applyAsInt(key);
            load[to] += key.records() * loadWeight;
            if (before.applyAsInt(key) != to) {
                resizeKeys += keyWeight;
            }
            if (from != to) {
                keys += keyWeight;
                records += key.records() * loadWeight;
                bytes += key.bytes() * loadWeight;
                if (flows.length > 0) {
                    flows[from * places + to] += keyWeight;
                }
            }
        }
    }
}
