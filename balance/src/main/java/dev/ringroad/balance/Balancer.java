package dev.ringroad.balance;

import dev.ringroad.mapping.CellId;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * Finds one round of moves. The owners that are over the tolerance give, and all others may receive, so none does both.
 *
 * <p>Each giver keeps its heaviest cells as far as they fit. The heavy cells that are left over are dealt out first,
 * the largest while there is the most room. Light cells then go in runs of neighbours, so that one move can carry
 * thousands of keys, and with them the keys that were not measured.
 *
 * <p>A move leaves its receiver below where its giver stood. So the peak never rises, and repeated rounds come to rest.
 */
public final class Balancer {
    /** Moving a tenth more than the least takes the givers inside the tolerance, from where chance does not bring them back. */
    private static final double MARGIN = 1.1;

    /** A cell is heavy from this fraction of its owner's fair share. */
    private static final double HEAVY = 0.01;

    private enum Fate {
        FREE,
        KEPT,
        MOVED
    }

    /** Some neighbours among a giver's cells, by their places in its list. */
    private record Run(int first, int last, long load) {}

    private final Shares shares;
    private final long[] amounts;
    private final double[] fair;
    private final double[] carried;
    private final Fate[] fates;
    private final double cap;
    private final int[] receivers;

    /** The givers' cells, as indexes into the load. The fullest giver is first. */
    private final Map<Integer, List<Integer>> givers = new LinkedHashMap<>();

    /** The load of each giver's cells that are too heavy to move in this round. */
    private final double[] stuck;

    private final List<Move> moves = new ArrayList<>();
    private final double aim;
    private double budget;

    private Balancer(Shares shares, Limits limits) {
        this.shares = shares;
        amounts = shares.load.amounts;
        fair = shares.fair;
        carried = shares.carried.clone();
        fates = new Fate[amounts.length];
        Arrays.fill(fates, Fate.FREE);
        cap = 1 + limits.tolerance();
        budget = limits.budget() * shares.load.total();

        IntStream.range(0, fair.length)
                .filter(this::isOver)
                .boxed()
                .sorted(Comparator.comparingDouble(this::ratio).reversed())
                .forEach(giver -> givers.put(giver, new ArrayList<>()));
        receivers =
                IntStream.range(0, fair.length).filter(owner -> !isOver(owner)).toArray();
        for (int cell = 0; cell < amounts.length; cell++) {
            List<Integer> own = givers.get(shares.ownerOf[cell]);
            if (own != null) {
                own.add(cell);
            }
        }
        stuck = new double[fair.length];
        givers.forEach(this::keepWhatCannotMove);
        aim = lowestRatioFor(Math.min(budget, MARGIN * toShed(cap)));
    }

    /** Returns moves to be made in their order. Any first few of them keep the promises above too. */
    public static List<Move> plan(Shares shares, Limits limits) {
        return shares.load.total() == 0 ? List.of() : new Balancer(shares, limits).run();
    }

    private List<Move> run() {
        if (receivers.length == 0) {
            return List.of();
        }
        List<Integer> unwanted = new ArrayList<>();
        givers.forEach((giver, cells) -> unwanted.addAll(keepWhatFits(giver, cells)));
        unwanted.sort(heaviestFirst());
        for (int cell : unwanted) {
            moveAlone(cell);
        }
        givers.forEach(this::shedRuns);
        return List.copyOf(moves);
    }

    /** No budget is set aside for these cells, or a giver that is full of them would starve the others. */
    private void keepWhatCannotMove(int giver, List<Integer> cells) {
        double ratio = ratio(giver);
        double room = 0;
        for (int i = 0; i < receivers.length && room <= shares.heaviest[giver]; i++) {
            room = Math.max(room, ratio * fair[receivers[i]] - carried[receivers[i]]);
        }
        for (int cell : cells) {
            if (amounts[cell] > budget || amounts[cell] >= room) {
                fates[cell] = Fate.KEPT;
                stuck[giver] += amounts[cell];
            }
        }
    }

    /** Returns the lowest ratio, from 1 up, to which the givers can all come by moving so much. */
    private double lowestRatioFor(double allowance) {
        double low = 1;
        double high = shares.peak();
        for (int i = 0; i < 50; i++) {
            double middle = (low + high) / 2;
            if (toShed(middle) > allowance) {
                low = middle;
            } else {
                high = middle;
            }
        }
        return high;
    }

    private double toShed(double ratio) {
        return givers.keySet().stream()
                .mapToDouble(giver -> Math.max(0, carried[giver] - Math.max(ratio * fair[giver], floor(giver))))
                .sum();
    }

    /** No giver can go below its heaviest cell, or below those that cannot move. */
    private double floor(int giver) {
        return Math.max((double) shares.heaviest[giver], stuck[giver]) + keyless(giver);
    }

    /** Marks the heavy cells that stay, and returns the others. */
    private List<Integer> keepWhatFits(int giver, List<Integer> cells) {
        List<Integer> heavy = cells.stream()
                .filter(cell -> amounts[cell] > HEAVY * fair[giver])
                .sorted(heaviestFirst())
                .toList();
        List<Integer> unwanted = new ArrayList<>();
        double kept = keyless(giver);
        double undecided = carried[giver] - kept;
        for (int cell : heavy) {
            undecided -= amounts[cell];
            double with = (kept + amounts[cell]) / fair[giver];
            boolean needed = (kept + undecided) / fair[giver] < aim;
            boolean nowhereBetter = cell == heavy.get(0) && fair[bestFor((double) amounts[cell])] <= fair[giver];
            if (with <= aim || (needed && with <= cap) || nowhereBetter || fates[cell] == Fate.KEPT) {
                fates[cell] = Fate.KEPT;
                kept += amounts[cell];
            } else {
                unwanted.add(cell);
            }
        }
        return unwanted;
    }

    /** A receiver that this takes over the tolerance sheds its own cells in the next round. */
    private boolean moveAlone(int cell) {
        int giver = shares.ownerOf[cell];
        int receiver = bestFor((double) amounts[cell]);
        boolean helps = amounts[cell] <= budget && (carried[receiver] + amounts[cell]) / fair[receiver] < ratio(giver);
        if (helps) {
            move(List.of(cell), receiver, amounts[cell]);
        } else {
            fates[cell] = Fate.KEPT;
        }
        return helps;
    }

    private void shedRuns(int giver, List<Integer> cells) {
        double enough = Math.max(aim, (aim + cap) / 2);
        while (ratio(giver) > enough) {
            int receiver = bestFor(HEAVY * fair[giver]);
            double room = Math.max(fair[receiver] - carried[receiver], (cap * fair[receiver] - carried[receiver]) / 2);
            Run run = fullestRun(cells, Math.min(Math.min(room, budget), carried[giver] - aim * fair[giver]));
            if (run.load() > 0) {
                move(cells.subList(run.first(), run.last() + 1), receiver, run.load());
                continue;
            }
            Optional<Integer> lightest =
                    cells.stream().filter(cell -> fates[cell] == Fate.FREE).max(heaviestFirst());
            if (ratio(giver) <= Math.max(aim, cap) || lightest.isEmpty() || !moveAlone(lightest.get())) {
                return;
            }
        }
    }

    /** Returns the run with the most load up to a limit. It passes over cells that have moved, but not those that stay. */
    private Run fullestRun(List<Integer> cells, double limit) {
        Run best = new Run(0, 0, 0);
        int first = 0;
        long load = 0;
        for (int last = 0; last < cells.size() && best.load() + 1 <= limit; last++) {
            int cell = cells.get(last);
            if (fates[cell] == Fate.KEPT || (first < last && ringOf(cells.get(first)) != ringOf(cell))) {
                first = fates[cell] == Fate.KEPT ? last + 1 : last;
                load = 0;
            }
            load += free(cell);
            while (first <= last && (load > limit || fates[cells.get(first)] == Fate.MOVED)) {
                load -= free(cells.get(first++));
            }
            if (load > best.load()) {
                best = new Run(first, last, load);
            }
        }
        return best;
    }

    private void move(List<Integer> cells, int receiver, long load) {
        int giver = shares.ownerOf[cells.get(0)];
        moves.add(new Move(
                shares.load.cells[cells.get(0)],
                shares.load.cells[cells.get(cells.size() - 1)],
                giver,
                receiver,
                load));
        cells.forEach(cell -> fates[cell] = Fate.MOVED);
        carried[giver] -= load;
        carried[receiver] += load;
        budget -= load;
    }

    /** Returns the receiver that would be the least full with so much more. */
    private int bestFor(double load) {
        int best = receivers[0];
        for (int receiver : receivers) {
            if ((carried[receiver] + load) * fair[best] < (carried[best] + load) * fair[receiver]) {
                best = receiver;
            }
        }
        return best;
    }

    private Comparator<Integer> heaviestFirst() {
        return Comparator.<Integer>comparingLong(cell -> amounts[cell]).reversed();
    }

    private long free(int cell) {
        return fates[cell] == Fate.FREE ? amounts[cell] : 0;
    }

    private int ringOf(int cell) {
        return CellId.partition(shares.load.cells[cell]);
    }

    private double keyless(int owner) {
        return shares.load.keyless * fair[owner] / shares.load.total();
    }

    private boolean isOver(int owner) {
        return ratio(owner) > cap;
    }

    private double ratio(int owner) {
        return carried[owner] / fair[owner];
    }
}
