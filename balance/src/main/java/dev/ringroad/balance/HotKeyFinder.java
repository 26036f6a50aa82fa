package dev.ringroad.balance;

import dev.ringroad.mapping.CellId;
import dev.ringroad.ring.Ring;
import java.util.Arrays;
import java.util.Optional;

/** Names hot cells. A majority vote in each slot finds the key that has most of its load, if one does, in fixed memory. */
final class HotKeyFinder {
    private static final int MOST_BYTES = 256;

    private final byte[][] keys = new byte[Ring.SLOTS][];
    private final int[] cells = new int[Ring.SLOTS];
    private final long[] voteMargins = new long[Ring.SLOTS];

    void offer(int cell, byte[] key, long amount) {
        int slot = CellId.slot(cell);
        int length = Math.min(key.length, MOST_BYTES);
        boolean same = voteMargins[slot] > 0
                && cells[slot] == cell
                && Arrays.equals(keys[slot], 0, keys[slot].length, key, 0, length);
        voteMargins[slot] += same ? amount : -amount;
        if (voteMargins[slot] < 0) {
            keys[slot] = Arrays.copyOf(key, length);
            cells[slot] = cell;
            voteMargins[slot] = -voteMargins[slot];
        }
    }

    /** Returns the first bytes of the key that leads in a cell. */
    Optional<byte[]> of(int cell) {
        int slot = CellId.slot(cell);
        return voteMargins[slot] > 0 && cells[slot] == cell ? Optional.of(keys[slot]) : Optional.empty();
    }
}
