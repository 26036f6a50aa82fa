package dev.ringroad.balance;

import java.util.Comparator;
import java.util.List;
import java.util.function.IntUnaryOperator;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** How a {@link Load} lies on its owners. Immutable. */
public final class Shares {
    final Load load;
    private final int[] weights;

    /** The owner of each of the load's cells. */
    final int[] ownerOf;

    final double[] fairShare;
    final double[] carried;

    /** The load of each owner's heaviest cell. */
    final long[] heaviest;

    /**
     * Adds the load up.
     *
     * @param weights by owner
     * @param owner gives a cell's owner
     */
    public Shares(Load load, int[] weights, IntUnaryOperator owner) {
        this.load = load;
        this.weights = weights.clone();
        this.ownerOf = IntStream.of(load.cells).map(owner).toArray();
        double weight = IntStream.of(weights).asLongStream().sum();
        this.fairShare = IntStream.of(weights)
                .mapToDouble(own -> load.total() * (own / weight))
                .toArray();
        this.carried = IntStream.of(weights)
                .mapToDouble(own -> load.keyless * (own / weight))
                .toArray();
        this.heaviest = new long[weights.length];
        for (int i = 0; i < ownerOf.length; i++) {
            carried[ownerOf[i]] += load.amounts[i];
            heaviest[ownerOf[i]] = Math.max(heaviest[ownerOf[i]], load.amounts[i]);
        }
    }

    public int owners() {
        return fairShare.length;
    }

    public long carriedBy(int owner) {
        return Math.round(carried[owner]);
    }

    /** Returns the highest ratio of an owner's load to its fair share. */
    public double peak() {
        return load.total() == 0
                ? 1
                : IntStream.range(0, owners())
                        .mapToDouble(owner -> carried[owner] / fairShare[owner])
                        .max()
                        .orElseThrow();
    }

    /** Returns a sum of squares that falls with every move from a fuller owner to an emptier one, unlike the peak. */
    double unevenness() {
        return IntStream.range(0, owners())
                .mapToDouble(owner -> carried[owner] * carried[owner] / fairShare[owner])
                .sum();
    }

    /** Returns the fraction of the load that lies elsewhere under other owners. */
    public double movedTo(Shares after) {
        long moved = IntStream.range(0, ownerOf.length)
                .filter(i -> ownerOf[i] != after.ownerOf[i])
                .mapToLong(i -> load.amounts[i])
                .sum();
        return (double) moved / Math.max(1, load.total());
    }

    /**
     * A cell that is too heavy for any owner.
     *
     * @param share its fraction of all the load
     * @param ratio the peak that it makes even alone, on the owner of the greatest weight
     */
    public record HotCell(int cell, double share, double ratio) {}

    /** Returns the cells that no placement can bring within a tolerance, heaviest first. */
    public List<HotCell> tooHot(double tolerance) {
        double largest = DoubleStream.of(fairShare).max().orElseThrow();
        return IntStream.range(0, ownerOf.length)
                .filter(i -> load.amounts[i] > (1 + tolerance) * largest)
                .mapToObj(i ->
                        new HotCell(load.cells[i], (double) load.amounts[i] / load.total(), load.amounts[i] / largest))
                .sorted(Comparator.comparingDouble(HotCell::share).reversed())
                .toList();
    }

    /** Returns this load under the owners that some moves leave. */
    public Shares after(List<CellMove> moves) {
        int[] next = ownerOf.clone();
        for (CellMove move : moves) {
            for (int i = load.indexFrom(move.firstCell()); i < next.length && load.cells[i] <= move.lastCell(); i++) {
                next[i] = next[i] == move.from() ? move.to() : next[i];
            }
        }
        return new Shares(load, weights, cell -> next[load.indexFrom(cell)]);
    }
}
