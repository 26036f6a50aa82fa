package dev.ringroad.balance;

import java.util.Arrays;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/**
 * What was measured in each cell that had any load. A cell is the least that can move: a slot of a worker ring, or a slot
 * of one partition. {@link dev.ringroad.mapping.CellId} numbers them. Immutable.
 */
public final class Load {
    /** In rising order. */
    final int[] cells;

    final long[] amounts;

    /** The load that has no key, and so lies on all owners alike. */
    final long keyless;

    private final long total;

    private Load(int[] cells, long[] amounts, long keyless) {
        this.cells = cells;
        this.amounts = amounts;
        this.keyless = keyless;
        this.total = LongStream.of(amounts).sum() + keyless;
    }

    /** Adds amounts up by cell. Past its limit it makes the cells coarser, each standing for some neighbouring slots. */
    public static final class Builder {
        private static final int FREE = -1;
        private final int mostCells;
        private int[] cells = {FREE, FREE};
        private long[] amounts = new long[cells.length];
        private int size;
        private int mask = -1;

        public Builder() {
            this(Integer.MAX_VALUE);
        }

        /** The limit must leave a cell for each partition. */
        public Builder(int mostCells) {
            this.mostCells = mostCells;
        }

        public Builder add(int cell, long amount) {
            if (amount > 0) {
                put(cell & mask, amount);
            }
            while (size > mostCells) {
                mask <<= 1;
                rebuild(cells.length);
            }
            if (size > cells.length / 2) {
                rebuild(2 * cells.length);
            }
            return this;
        }

        public Load build(long keyless) {
            int[] sorted =
                    IntStream.of(cells).filter(cell -> cell != FREE).sorted().toArray();
            return new Load(
                    sorted,
                    IntStream.of(sorted)
                            .mapToLong(cell -> amounts[placeOf(cell)])
                            .toArray(),
                    keyless);
        }

        private void put(int cell, long amount) {
            int place = placeOf(cell);
            size += cells[place] == FREE ? 1 : 0;
            cells[place] = cell;
            amounts[place] += amount;
        }

        private int placeOf(int cell) {
            int place = (cell * 0x9e3779b9) >>> (Integer.numberOfLeadingZeros(cells.length) + 1);
            while (cells[place] != FREE && cells[place] != cell) {
                place = (place + 1) & (cells.length - 1);
            }
            return place;
        }

        private void rebuild(int capacity) {
            int[] oldCells = cells;
            long[] oldAmounts = amounts;
            cells = new int[capacity];
            amounts = new long[capacity];
            size = 0;
            Arrays.fill(cells, FREE);
            for (int i = 0; i < oldCells.length; i++) {
                if (oldCells[i] != FREE) {
                    put(oldCells[i] & mask, oldAmounts[i]);
                }
            }
        }
    }

    public long total() {
        return total;
    }

    /** Returns whether nothing was measured from one cell to another. */
    boolean isEmpty(int firstCell, int lastCell) {
        int next = indexFrom(firstCell);
        return next == cells.length || cells[next] > lastCell;
    }

    /** Returns the index of the first cell that is not below the given one. */
    int indexFrom(int cell) {
        int found = Arrays.binarySearch(cells, cell);
        return found >= 0 ? found : -found - 1;
    }
}
