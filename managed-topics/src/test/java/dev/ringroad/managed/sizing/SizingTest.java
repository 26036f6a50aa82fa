package dev.ringroad.managed.sizing;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.balance.Measure;
import dev.ringroad.testkit.Seeds;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.LongToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.Test;

/** The policy, in single cases and through a simulated month. */
class SizingTest {
    private static final double TARGET = 2_000;
    private static final Policy POLICY =
            new Policy(2, 200, Measure.RECORDS, TARGET, Policy.USUAL_GROW_AFTER, Policy.USUAL_SHRINK_AFTER, true, true);
    private static final long STEP_MS = 5_000;
    private static final long DAY_MS = Duration.ofDays(1).toMillis();

    /** From a decision until the keys have moved. */
    private static final long CHANGE_MS = 30_000;

    private final Random random = Seeds.random("sizing");

    /** What came of a run. */
    private record Outcome(List<Advice> changes, double shareOverTarget, double timesNeeded) {
        long count(Advice.Action action) {
            return changes.stream().filter(advice -> advice.action() == action).count();
        }
    }

    @Test
    void aMonthOfDailyCyclesBurstsAndNoiseStaysUnderTheTargetWithFewPartitions() {
        // Each day has two bursts, of up to three times the load for up to half an hour.
        NavigableMap<Long, Double> bursts = new TreeMap<>(Map.of(0L, 1.0));
        for (long from = 0; from < 30 * DAY_MS; from += DAY_MS / 2) {
            long start = from + random.nextLong(DAY_MS / 3);
            bursts.put(start, 1.2 + 1.8 * random.nextDouble());
            bursts.put(start + random.nextLong(10_000, 1_800_000), 1.0);
        }

        Outcome month = run(
                30,
                16,
                time -> 30_000
                        * (1 + 0.7 * Math.sin(2 * Math.PI * time / DAY_MS))
                        * bursts.floorEntry(time).getValue(),
                0);

        System.out.printf(
                "Over the target %.2f%% of the time, with %.2f times the partitions needed, in %d changes%n",
                100 * month.shareOverTarget, month.timesNeeded, month.changes.size());
        assertThat(month.shareOverTarget).isLessThan(0.02);
        assertThat(month.timesNeeded).isLessThanOrEqualTo(1.5);
    }

    @Test
    void aSteadyLoadCausesNoChange() {
        assertThat(run(30, 16, time -> 23_000, 0).changes).isEmpty();
    }

    @RepeatedTest(10)
    void anySteadyLoadSettles() {
        double load = 1_000 + random.nextInt(100_000);

        assertThat(run(1, 16, time -> load, 0).changes).hasSizeLessThanOrEqualTo(2);
    }

    @Test
    void oneHotKeyCausesNoGrowth() {
        Outcome month = run(30, 16, time -> 23_000, 5 * TARGET);

        assertThat(month.count(Advice.Action.BALANCE)).isOne();
        assertThat(month.changes).hasSize(1);
    }

    @Test
    void aRiseIsActedOnOnceItHasLastedForGrowAfter() {
        assertThat(advise(POLICY, 11, 0, 9_000, 9_000, 9_000).action()).isEqualTo(Advice.Action.NOTHING);
        assertThat(advise(POLICY, 12, 0, 9_000, 9_000, 9_000))
                .extracting(Advice::action, Advice::partitions)
                .containsExactly(Advice.Action.GROW, 18);
    }

    @Test
    void aGroupsMembersMakeItGrowAndKeepItFromShrinking() {
        assertThat(advise(POLICY, 12, 7, 10, 10, 10).partitions()).isEqualTo(7);
        assertThat(advise(POLICY, 360, 3, 10, 10, 10).action()).isEqualTo(Advice.Action.NOTHING);
        assertThat(advise(POLICY, 360, 0, 10, 10, 10).partitions()).isEqualTo(POLICY.min());
    }

    @Test
    void skewIsBalancedAndNeitherThatNorAShrinkIsDoneWithoutConsent() {
        Policy cautious =
                new Policy(2, 3, Measure.RECORDS, TARGET, POLICY.growAfter(), POLICY.shrinkAfter(), false, false);

        assertThat(advise(POLICY, 12, 0, 3_000, 500, 500).action()).isEqualTo(Advice.Action.BALANCE);
        assertThat(advise(cautious, 12, 0, 3_000, 500, 500).reason()).contains("skewed");
        assertThat(advise(cautious, 360, 0, 10, 10, 10).reason()).contains("visible-gate");
        assertThat(advise(cautious, 12, 0, 9_000, 9_000, 9_000).reason()).contains("maximum");
    }

    private static Advice advise(Policy policy, int steps, int members, double... rates) {
        RecentLoads loads = new RecentLoads();
        LongStream.range(0, steps)
                .forEach(step -> loads.add(Load.of(step * STEP_MS, (step + 1) * STEP_MS, rates, members), policy));
        assertThat(loads.all()).hasSizeLessThan(50);
        return Sizing.advise(policy, rates.length, loads.all(), true);
    }

    /** The whole load varies by 3% from one measurement to the next, and each partition's by 2% more. No balance helps against the hot key. */
    private Outcome run(int days, int firstCount, LongToDoubleFunction load, double hotKey) {
        RecentLoads loads = new RecentLoads();
        List<Advice> changes = new ArrayList<>();
        int partitions = firstCount;
        long changedAt = -1;
        long over = 0;
        long used = 0;
        double needed = 0;
        for (long time = 0; time < days * DAY_MS; time += STEP_MS) {
            partitions = time == changedAt ? changes.get(changes.size() - 1).partitions() : partitions;
            double each = load.applyAsDouble(time) * (1 + 0.03 * random.nextGaussian()) / partitions;
            double[] rates = IntStream.range(0, partitions)
                    .mapToDouble(index -> each * (1 + 0.02 * random.nextGaussian()))
                    .toArray();
            rates[0] += hotKey;
            Load measured = Load.of(time, time + STEP_MS, rates, 0);
            over += measured.fullest() > TARGET ? 1 : 0;
            used += partitions;
            needed += Math.ceil(measured.total() / TARGET);
            if (time >= changedAt) {
                loads.add(measured, POLICY);
                Advice advice = Sizing.advise(
                        POLICY,
                        partitions,
                        loads.all(),
                        changes.stream().limit(1).noneMatch(done -> done.action() == Advice.Action.BALANCE));
                if (advice.action() != Advice.Action.NOTHING) {
                    changes.add(advice);
                    changedAt = time + CHANGE_MS;
                }
            }
        }
        return new Outcome(changes, (double) over * STEP_MS / (days * DAY_MS), used / needed);
    }
}
