package dev.ringroad.router.handoff;

import java.util.Arrays;
import java.util.function.LongPredicate;
import java.util.stream.LongStream;

/** An immutable set of positions on the ring. */
public final class PositionSet {
    public static final PositionSet NONE = new PositionSet(new long[0]);

    /** Ascending: where the first range starts, where it ends, where the second starts, and so on. */
    private final long[] bounds;

    private PositionSet(long[] bounds) {
        this.bounds = bounds;
    }

    /** Returns the positions from {@code start} to just before {@code end}. */
    static PositionSet range(long start, long end) {
        return new Builder().add(start, end).build();
    }

    public boolean isEmpty() {
        return bounds.length == 0;
    }

    public boolean contains(long position) {
        int found = Arrays.binarySearch(bounds, position);
        int boundsAtOrBelow = found >= 0 ? found + 1 : -found - 1;
        return boundsAtOrBelow % 2 == 1;
    }

    int ranges() {
        return bounds.length / 2;
    }

    long start(int range) {
        return bounds[2 * range];
    }

    long end(int range) {
        return bounds[2 * range + 1];
    }

    PositionSet union(PositionSet other) {
        return combine(other, position -> contains(position) || other.contains(position));
    }

    PositionSet minus(PositionSet other) {
        return combine(other, position -> contains(position) && !other.contains(position));
    }

    private PositionSet combine(PositionSet other, LongPredicate keep) {
        if (other.isEmpty()) {
            return this;
        }
        long[] all = LongStream.concat(Arrays.stream(bounds), Arrays.stream(other.bounds))
                .sorted()
                .toArray();
        Builder result = new Builder();
        for (int i = 0; i + 1 < all.length; i++) {
            if (keep.test(all[i])) {
                result.add(all[i], all[i + 1]);
            }
        }
        return result.build();
    }

    /** Takes ranges in ascending order. They may touch or overlap. */
    public static final class Builder {
        private long[] bounds = new long[8];
        private int size;

        public Builder add(long start, long end) {
            if (size > 0 && start <= bounds[size - 1]) {
                bounds[size - 1] = Math.max(bounds[size - 1], end);
            } else if (start < end) {
                bounds = size == bounds.length ? Arrays.copyOf(bounds, 2 * size) : bounds;
                bounds[size++] = start;
                bounds[size++] = end;
            }
            return this;
        }

        public PositionSet build() {
            return new PositionSet(Arrays.copyOf(bounds, size));
        }
    }
}
