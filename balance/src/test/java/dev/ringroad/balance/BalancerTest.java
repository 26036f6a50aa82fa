package dev.ringroad.balance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.ringroad.mapping.CellId;
import dev.ringroad.testkit.Seeds;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class BalancerTest {
    private final Random random = Seeds.random("balancer");

    @Test
    void onSkewedLoadsEachRoundKeepsItsPromisesAndTheRoundsComeToRest() {
        int reachedAtOnce = 0;
        for (int trial = 0; trial < 1_500; trial++) {
            int[] weights = random.ints(1 + random.nextInt(24), 1, random.nextBoolean() ? 2 : 5)
                    .toArray();
            Limits limits = new Limits(random.nextInt(20) / 100.0, (1 + random.nextInt(60)) / 100.0);
            Shares shares = skewed(weights, 1 + random.nextInt(2_000), 1.4 * random.nextDouble());
            for (int round = 0; ; round++) {
                List<CellMove> moves = Balancer.plan(shares, limits);
                assertThat(moves.isEmpty() || shares.peak() > 1 + limits.tolerance())
                        .as("trial %d moves only over the tolerance", trial)
                        .isTrue();
                if (moves.isEmpty()) {
                    reachedAtOnce += round == 1 && shares.peak() <= 1 + limits.tolerance() ? 1 : 0;
                    break;
                }
                Shares after = shares.after(moves);
                assertThat(round).as("rounds of trial %d", trial).isLessThan(200);
                assertThat(after.peak()).as("trial %d", trial).isLessThanOrEqualTo(shares.peak() + 1e-9);
                assertThat(shares.movedTo(after)).as("trial %d", trial).isLessThanOrEqualTo(limits.budget() + 1e-9);
                assertThat(moves.stream().mapToLong(CellMove::load).sum())
                        .isEqualTo(Math.round(shares.movedTo(after) * shares.load.total()));
                assertThat(moves.stream().map(CellMove::from))
                        .doesNotContainAnyElementsOf(
                                moves.stream().map(CellMove::to).toList());
                shares = after;
            }
        }
        assertThat(reachedAtOnce).isGreaterThan(300);
    }

    @Test
    void whereNoKeyIsLargeOneRoundReachesTheToleranceWithLittleToSpare() {
        for (int trial = 0; trial < 200; trial++) {
            int[] weights = random.ints(3 + random.nextInt(10), 2, 4).toArray();
            Shares shares = skewed(weights, 5_000, 0.55);
            Shares after = shares.after(Balancer.plan(shares, new Limits(0.02, 1)));
            assertThat(after.peak()).isLessThanOrEqualTo(1.02);
            assertThat(shares.movedTo(after) * shares.load.total())
                    .isLessThanOrEqualTo(1.15 * loadAbove(1.02, shares) + 0.002 * shares.load.total());
        }
    }

    @Test
    void keysThatAreTooHotEachGetAnOwnerToThemselves() {
        Load.Builder load = new Load.Builder();
        IntStream.range(0, 8_000).forEach(cell -> load.add(cell, cell == 800 || cell == 1_600 ? 4_000 : 1));
        Shares shares = new Shares(load.build(0), even(8), cell -> cell % 8);
        assertThat(shares.tooHot(0.05)).extracting(Shares.HotCell::cell).containsExactly(800, 1_600);

        for (int round = 0; round < 2; round++) {
            shares = shares.after(Balancer.plan(shares, new Limits(0.05, 0.5)));
        }
        assertThat(shares.peak()).isEqualTo(shares.tooHot(0.05).get(0).ratio());
        assertThat(IntStream.range(0, 8).mapToLong(shares::carriedBy))
                .filteredOn(carried -> carried > 2_100)
                .containsExactly(4_000L, 4_000L);
    }

    @Test
    void aSmallBudgetGoesToTheFullest() {
        Load.Builder load = new Load.Builder();
        IntStream.range(0, 4_000)
                .forEach(cell -> load.add(cell, List.of(20, 12, 4, 4).get(cell % 4)));
        Shares shares = new Shares(load.build(0), even(4), cell -> cell % 4);
        List<CellMove> moves = Balancer.plan(shares, new Limits(0.05, 0.1));
        assertThat(moves).hasSizeLessThan(4).allMatch(move -> move.from() == 0);
        assertThat(shares.after(moves).peak()).isCloseTo(1.6, within(0.01));
    }

    /** The three fullest have two cells each, too heavy for the budget in one case and for any receiver in the other. */
    @ParameterizedTest
    @CsvSource({"9000, 125, 0.05", "7000, 112, 0.08"})
    void ownersThatCannotGiveLeaveTheBudgetToOneThatCan(int heavy, int light, double budget) {
        Load.Builder load = new Load.Builder();
        IntStream.of(0, 1, 2, 10, 11, 12).forEach(cell -> load.add(cell, heavy));
        IntStream.range(0, 1_000)
                .filter(cell -> cell % 10 >= 3)
                .forEach(cell -> load.add(cell, cell % 10 == 3 ? light : 78));
        Shares shares = new Shares(load.build(0), even(10), cell -> cell % 10);
        List<CellMove> moves = Balancer.plan(shares, new Limits(0.05, budget));
        assertThat(moves).extracting(CellMove::from).containsOnly(3);
        assertThat(shares.after(moves).carried[3] / shares.fairShare[3]).isLessThanOrEqualTo(1.05);
    }

    @Test
    void recordsWithNoKeyEvenTheLoadOut() {
        Load.Builder load = new Load.Builder().add(0, 50).add(2, 50);
        assertThat(Balancer.plan(new Shares(load.build(0), even(2), cell -> 0), new Limits(0.05, 1)))
                .hasSize(1);
        assertThat(Balancer.plan(new Shares(load.build(10_000), even(2), cell -> 0), new Limits(0.05, 1)))
                .isEmpty();
    }

    private Shares skewed(int[] weights, int keys, double exponent) {
        Map<Integer, Long> cells = new TreeMap<>();
        for (int rank = 1; rank <= keys; rank++) {
            cells.merge(
                    random.nextInt(CellId.of(3, 0)), (long) Math.ceil(10_000 / Math.pow(rank, exponent)), Long::sum);
        }
        Load.Builder load = new Load.Builder();
        cells.forEach(load::add);
        return new Shares(load.build(random.nextInt(4) == 0 ? 5_000 : 0), weights, cell -> cell / 7 % weights.length);
    }

    private static int[] even(int owners) {
        return IntStream.generate(() -> 1).limit(owners).toArray();
    }

    /** Returns the load that lies above a ratio, which is the least that must move for all owners to be within it. */
    private static double loadAbove(double ratio, Shares shares) {
        return IntStream.range(0, shares.owners())
                .mapToDouble(owner -> Math.max(0, shares.carried[owner] - ratio * shares.fairShare[owner]))
                .sum();
    }
}
