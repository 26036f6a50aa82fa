package dev.ringroad.mapping;

import dev.ringroad.ring.Layout;
import dev.ringroad.ring.Ring;
import org.jspecify.annotations.Nullable;

/** A ring that all topics of one size and layout share. */
final class SharedRing {
    final Ring ring;

    /** The owner of each slot, under the default layout. Reading it directly saves a lookup a third of its time. */
    final char @Nullable [] slots;

    SharedRing(Layout layout, int partitions, int vnodes) {
        ring = Ring.ofPartitions(layout, partitions, vnodes);
        slots = layout == Layout.SLOTS ? table(ring) : null;
    }

    private static char[] table(Ring ring) {
        char[] table = new char[Ring.SLOTS];
        for (int slot = 0; slot < table.length; slot++) {
            table[slot] = (char) ring.indexAt((long) slot << 16);
        }
        return table;
    }
}
