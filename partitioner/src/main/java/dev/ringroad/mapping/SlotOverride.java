package dev.ringroad.mapping;

/** Sends the keys that the ring gives to one partition, within a range of slots, to another partition. */
public final class SlotOverride {
    public final int from;
    public final int firstSlot;
    public final int lastSlot;
    public final int to;

    public SlotOverride(int from, int firstSlot, int lastSlot, int to) {
        this.from = from;
        this.firstSlot = firstSlot;
        this.lastSlot = lastSlot;
        this.to = to;
    }

    public int firstCell() {
        return CellId.of(from, firstSlot);
    }

    public int lastCell() {
        return CellId.of(from, lastSlot);
    }

    /** Returns it as a plan spells it. */
    @Override
    public String toString() {
        return from + ":" + firstSlot + "-" + lastSlot + ":" + to;
    }
}
