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
    private static final double HEAVY_FRACTION = 0.01;

    private enum CellState {
        UNDECIDED,
        KEPT,
        MOVED
    }

    /** Some neighbours among a giver's cells, by their places in its list. */
    private record CellRun(int first, int last, long load) {}

    private final Shares shares;
    private final long[] amounts;
    private final double[] fairShare;
    private final double[] carried;
    private final CellState[] states;
    private final double maxRatio;
    private final int[] receivers;

    /** The givers' cells, as indexes into the load. The fullest giver is first. */
    private final Map<Integer, List<Integer>> givers = new LinkedHashMap<>();

    /** The load of each giver's cells that are too heavy to move in this round. */
    private final double[] immovableLoad;

    private final List<CellMove> moves = new ArrayList<>();
    private final double targetRatio;
    private double budget;

    private Balancer(Shares shares, Limits limits) {
        this.shares = shares;
        amounts = shares.load.amounts;
        fairShare = shares.fairShare;
        carried = shares.carried.clone();
        states = new CellState[amounts.length];
        Arrays.fill(states, CellState.UNDECIDED);
        maxRatio = 1 + limits.tolerance();
        budget = limits.budget() * shares.load.total();

        IntStream.range(0, fairShare.length)
                .filter(this::isOver)
                .boxed()
                .sorted(Comparator.comparingDouble(this::ratio).reversed())
                .forEach(giver -> givers.put(giver, new ArrayList<>()));
        receivers = IntStream.range(0, fairShare.length)
                .filter(owner -> !isOver(owner))
                .toArray();
        for (int cell = 0; cell < amounts.length; cell++) {
            List<Integer> own = givers.get(shares.ownerOf[cell]);
            if (own != null) {
                own.add(cell);
            }
        }
        immovableLoad = new double[fairShare.length];
        givers.forEach(this::keepWhatCannotMove);
        targetRatio = lowestRatioFor(Math.min(budget, MARGIN * loadToMoveFor(maxRatio)));
    }

    /** Returns moves to be made in their order. Any first few of them keep the promises above too. */
    public static List<CellMove> plan(Shares shares, Limits limits) {
        return shares.load.total() == 0 ? List.of() : new Balancer(shares, limits).run();
    }

    private List<CellMove> run() {
        if (receivers.length == 0) {
            return List.of();
        }
        List<Integer> toMove = new ArrayList<>();
        givers.forEach((giver, cells) -> toMove.addAll(keepWhatFits(giver, cells)));
        toMove.sort(heaviestFirst());
        for (int cell : toMove) {
            moveAlone(cell);
        }
        givers.forEach(this::moveRuns);
        return List.copyOf(moves);
    }

    /** No budget is set aside for these cells, or a giver that is full of them would starve the others. */
    private void keepWhatCannotMove(int giver, List<Integer> cells) {
        for (int cell : cells) {
            if (!canMoveToAnyReceiver(cell)) {
                states[cell] = CellState.KEPT;
                immovableLoad[giver] += amounts[cell];
            }
        }
    }

    private boolean canMoveToAnyReceiver(int cell) {
        for (int receiver : receivers) {
            if (canMove(cell, receiver)) {
                return true;
            }
        }
        return false;
    }

    /** A cell can move if it fits the budget, and leaves the receiver less full than its giver is now. */
    private boolean canMove(int cell, int receiver) {
        return amounts[cell] <= budget
                && (carried[receiver] + amounts[cell]) / fairShare[receiver] < ratio(shares.ownerOf[cell]);
    }

    /** Returns the lowest ratio, from 1 up, to which the givers can all come by moving so much. */
    private double lowestRatioFor(double allowance) {
        double low = 1;
        double high = shares.peak();
        for (int i = 0; i < 50; i++) {
            double middle = (low + high) / 2;
            if (loadToMoveFor(middle) > allowance) {
                low = middle;
            } else {
                high = middle;
            }
        }
        return high;
    }

    private double loadToMoveFor(double ratio) {
        return givers.keySet().stream()
                .mapToDouble(giver ->
                        Math.max(0, carried[giver] - Math.max(ratio * fairShare[giver], lowestLoad(giver))))
                .sum();
    }

    /** No giver can go below its heaviest cell, or below those that cannot move. */
    private double lowestLoad(int giver) {
        return Math.max((double) shares.heaviest[giver], immovableLoad[giver]) + keylessLoad(giver);
    }

    /** Marks the heavy cells that stay, and returns the others. */
    private List<Integer> keepWhatFits(int giver, List<Integer> cells) {
        List<Integer> heavy = cells.stream()
                .filter(cell -> amounts[cell] > HEAVY_FRACTION * fairShare[giver])
                .sorted(heaviestFirst())
                .toList();
        List<Integer> toMove = new ArrayList<>();
        double kept = keylessLoad(giver);
        double undecided = carried[giver] - kept;
        for (int cell : heavy) {
            undecided -= amounts[cell];
            double ratioIfKept = (kept + amounts[cell]) / fairShare[giver];
            boolean needed = (kept + undecided) / fairShare[giver] < targetRatio;
            boolean nowhereBetter =
                    cell == heavy.get(0) && fairShare[bestReceiverFor((double) amounts[cell])] <= fairShare[giver];
            if (ratioIfKept <= targetRatio
                    || (needed && ratioIfKept <= maxRatio)
                    || nowhereBetter
                    || states[cell] == CellState.KEPT) {
                states[cell] = CellState.KEPT;
                kept += amounts[cell];
            } else {
                toMove.add(cell);
            }
        }
        return toMove;
    }

    /** A receiver that this takes over the tolerance sheds its own cells in the next round. */
    private boolean moveAlone(int cell) {
        int receiver = bestReceiverFor((double) amounts[cell]);
        boolean helps = canMove(cell, receiver);
        if (helps) {
            move(List.of(cell), receiver, amounts[cell]);
        } else {
            states[cell] = CellState.KEPT;
        }
        return helps;
    }

    private void moveRuns(int giver, List<Integer> cells) {
        double enough = Math.max(targetRatio, (targetRatio + maxRatio) / 2);
        while (ratio(giver) > enough) {
            int receiver = bestReceiverFor(HEAVY_FRACTION * fairShare[giver]);
            double room = Math.max(
                    fairShare[receiver] - carried[receiver], (maxRatio * fairShare[receiver] - carried[receiver]) / 2);
            CellRun run = fullestRun(
                    cells, Math.min(Math.min(room, budget), carried[giver] - targetRatio * fairShare[giver]));
            if (run.load() > 0) {
                move(cells.subList(run.first(), run.last() + 1), receiver, run.load());
                continue;
            }
            Optional<Integer> lightest = cells.stream()
                    .filter(cell -> states[cell] == CellState.UNDECIDED)
                    .max(heaviestFirst());
            if (ratio(giver) <= Math.max(targetRatio, maxRatio) || lightest.isEmpty() || !moveAlone(lightest.get())) {
                return;
            }
        }
    }

    /** Returns the run with the most load up to a limit. It passes over cells that have moved, but not those that stay. */
    private CellRun fullestRun(List<Integer> cells, double limit) {
        CellRun best = new CellRun(0, 0, 0);
        int first = 0;
        long load = 0;
        for (int last = 0; last < cells.size() && best.load() + 1 <= limit; last++) {
            int cell = cells.get(last);
            if (states[cell] == CellState.KEPT
                    || (first < last && ringPartitionOf(cells.get(first)) != ringPartitionOf(cell))) {
                first = states[cell] == CellState.KEPT ? last + 1 : last;
                load = 0;
            }
            load += undecidedLoad(cell);
            while (first <= last && (load > limit || states[cells.get(first)] == CellState.MOVED)) {
                load -= undecidedLoad(cells.get(first++));
            }
            if (load > best.load()) {
                best = new CellRun(first, last, load);
            }
        }
        return best;
    }

    private void move(List<Integer> cells, int receiver, long load) {
        int giver = shares.ownerOf[cells.get(0)];
        moves.add(new CellMove(
                shares.load.cells[cells.get(0)],
                shares.load.cells[cells.get(cells.size() - 1)],
                giver,
                receiver,
                load));
        cells.forEach(cell -> states[cell] = CellState.MOVED);
        carried[giver] -= load;
        carried[receiver] += load;
        budget -= load;
    }

    /** Returns the receiver that would be the least full with so much more. */
    private int bestReceiverFor(double load) {
        int best = receivers[0];
        for (int receiver : receivers) {
            if ((carried[receiver] + load) * fairShare[best] < (carried[best] + load) * fairShare[receiver]) {
                best = receiver;
            }
        }
        return best;
    }

    private Comparator<Integer> heaviestFirst() {
        return Comparator.<Integer>comparingLong(cell -> amounts[cell]).reversed();
    }

    private long undecidedLoad(int cell) {
        return states[cell] == CellState.UNDECIDED ? amounts[cell] : 0;
    }

    private int ringPartitionOf(int cell) {
        return CellId.partition(shares.load.cells[cell]);
    }

    private double keylessLoad(int owner) {
        return shares.load.keyless * fairShare[owner] / shares.load.total();
    }

    private boolean isOver(int owner) {
        return ratio(owner) > maxRatio;
    }

    private double ratio(int owner) {
        return carried[owner] / fairShare[owner];
    }
}
