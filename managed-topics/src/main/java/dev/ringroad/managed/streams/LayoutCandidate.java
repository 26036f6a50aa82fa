package dev.ringroad.managed.streams;

import dev.ringroad.managed.plan.StoreLayout;
import dev.ringroad.managed.state.Row;
import dev.ringroad.mapping.Placer;
import java.nio.ByteBuffer;
import java.util.HashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One way in which a changelog's keys might be spelt and placed, and how well its rows bear that out. Not thread-safe. */
final class LayoutCandidate {
    private static final int SAMPLED_KEYS = 200;

    /** Keys that lie at random pass for placed in fewer than one store of a million. */
    private static final double CONVINCING = Math.log(1e6);

    final StoreLayout layout;
    final Placer placer;

    /** Whether the placement is the one that changes. */
    final boolean moves;

    /** Whether every entry that has not been removed lies as this says. */
    boolean possible = true;

    long movingEntries;
    long movingBytes;
    private final Set<ByteBuffer> sampleOfPartition = new HashSet<>();
    private long sampled;
    private long fitting;

    LayoutCandidate(StoreLayout layout, Placer placer, boolean moves) {
        this.layout = layout;
        this.placer = placer;
        this.moves = moves;
    }

    /** Returns a row's record key if the row lies where that belongs, and else null. */
    byte @Nullable [] placedKey(Row row) {
        byte[] key = layout.recordKey(row.key());
        boolean fits = key != null && placer.partition(key) == row.partition();
        // The rows of one key are not independent evidence, and a partition out of use has only what has left it.
        if (sampleOfPartition.size() < SAMPLED_KEYS
                && row.partition() < placer.mapping.active
                && sampleOfPartition.add(ByteBuffer.wrap(key != null ? key : row.key()))) {
            sampled++;
            fitting += fits ? 1 : 0;
        }
        return fits ? key : null;
    }

    void endPartition() {
        sampleOfPartition.clear();
    }

    boolean fitsWholeSample() {
        return fitting == sampled;
    }

    /** Some rows may not fit, since they are from before an earlier move. The bound on chance is Chernoff's. */
    boolean isConvincing() {
        double byChance = 1.0 / placer.mapping.active;
        double share = (double) fitting / sampled;
        return share > byChance
                && sampled * (divergence(share, byChance) + divergence(1 - share, 1 - byChance)) > CONVINCING;
    }

    private static double divergence(double seen, double expected) {
        return seen == 0 ? 0 : seen * Math.log(seen / expected);
    }
}
