package dev.ringroad.ring;

import java.util.Locale;

/** How a ring is shared out. Each layout's mapping is frozen: it is the same in every release. */
public enum Layout {
    /** 65,536 equal slots, dealt out by quota. Shares are exact to a slot, and a lookup is one array read. */
    SLOTS,
    /** The classic ring of hashed points. It depends on its members alone, but shares are only roughly even. */
    VNODES,
    /** Like {@link #SLOTS}, with Redis Cluster's 16,384 slots and slot function. For partitions only. */
    REDIS;

    /** Returns the name that settings use, such as {@code slots}. */
    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
