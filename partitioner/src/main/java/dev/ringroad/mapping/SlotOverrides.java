package dev.ringroad.mapping;

import dev.ringroad.ring.Ring;

/**
 * Looks up a mapping's slot overrides, and finds a place for the keys of partitions that are not in use. Immutable.
 *
 * <p>Keys are hashed, so a lookup's cost is its cache misses and mispredicted branches. The tables are kept small, and
 * the usual lookup takes no branch that depends on the key.
 */
final class SlotOverrides {
    private static final int BUCKETS_PER_EXCEPTION = 2;

    /** Each slot override as {@link #pack} makes it, and after them one that lies beyond all cells. */
    private final long[] overrides;

    /** For each even share of the cells, the first slot override that does not end before it. */
    private final int[] buckets;

    private final int shift;
    private final int active;
    private final Ring inUse;

    SlotOverrides(Mapping mapping, Ring inUse) {
        this.active = mapping.active;
        this.inUse = inUse;
        int count = mapping.overrides.size();
        overrides = new long[count + 1];
        for (int i = 0; i < count; i++) {
            SlotOverride override = mapping.overrides.get(i);
            int base = override.from * Ring.SLOTS;
            overrides[i] = pack(base + override.firstSlot, base + override.lastSlot, override.to);
        }
        overrides[count] = pack(Integer.MAX_VALUE, Integer.MAX_VALUE, 0);

        int cells = mapping.ring * Ring.SLOTS;
        shift = 32 - Integer.numberOfLeadingZeros(cells / (BUCKETS_PER_EXCEPTION * (count + 1)));
        buckets = new int[(cells >>> shift) + 2];
        int next = 0;
        for (int bucket = 0; bucket < buckets.length; bucket++) {
            while (next < count && last(overrides[next]) < (long) bucket << shift) {
                next++;
            }
            buckets[bucket] = next;
        }
    }

    int partition(int cell) {
        int low = buckets[cell >>> shift];
        int high = buckets[(cell >>> shift) + 1];
        while (high - low > 1) {
            int middle = (low + high) >>> 1;
            if (last(overrides[middle]) < cell) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        long nearest = overrides[ifLess(last(overrides[low]), cell, low + 1, low)];
        int partition = ifLess(cell, first(nearest), cell >>> 16, to(nearest));
        return partition < active ? partition : inUse.indexAt((long) (cell & 0xffff) << 16);
    }

    /** Returns the last cell in 32 bits, then how many come before it in 16, and the partition in 16. */
    private static long pack(int first, int last, int to) {
        return (long) last << 32 | (long) (last - first) << 16 | to;
    }

    private static int first(long override) {
        return last(override) - (char) (override >>> 16);
    }

    private static int last(long override) {
        return (int) (override >>> 32);
    }

    private static int to(long override) {
        return (char) override;
    }

    /** Is {@code a < b ? then : otherwise} without a branch, where neither a nor b is negative. */
    private static int ifLess(int a, int b, int then, int otherwise) {
        int less = (a - b) >> 31;
        return (then & less) | (otherwise & ~less);
    }
}
