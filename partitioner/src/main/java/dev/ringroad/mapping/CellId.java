package dev.ringroad.mapping;

/**
 * Packs a partition and a slot into one int, which names a <em>cell</em>: the keys of that slot which the ring, or
 * adoption, gives to that partition. A cell is the least that a slot override can move. Cells sort by partition and then by
 * slot. On a ring of workers the partition is always 0, so there a cell is just a slot.
 */
public final class CellId {
    private static final int SLOT_BITS = 16;

    private CellId() {}

    public static int of(int partition, int slot) {
        return partition << SLOT_BITS | slot;
    }

    /** Returns the partition that has the cell's keys unless a slot override moves them. */
    public static int partition(int cell) {
        return cell >>> SLOT_BITS;
    }

    public static int slot(int cell) {
        return cell & ((1 << SLOT_BITS) - 1);
    }

    /** Returns the slot in which a position on the ring lies. */
    public static int slotAt(long position) {
        return (int) (position >>> (Integer.SIZE - SLOT_BITS));
    }

    /** Returns the position on the ring at which a cell's slot begins. */
    public static long firstPosition(int cell) {
        return (long) slot(cell) << (Integer.SIZE - SLOT_BITS);
    }
}
