package dev.ringroad.managed.sizing;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** The loads of a topic since its last change, in bounded memory. Not thread-safe. */
public final class RecentLoads {
    /** Beyond a growth's span, loads only bear on a shrink. So they are merged into so many, each with the highest figures. */
    private static final int PARTS_OF_SHRINK_AFTER = 30;

    private final List<Load> loads = new ArrayList<>();

    /** How many of the first loads are older than a growth's span. */
    private int old;

    public void add(Load load, Policy policy) {
        if (!loads.isEmpty() && loads.get(loads.size() - 1).to() != load.from()) {
            clear();
        }
        loads.add(load);
        while (load.to() - loads.get(old).to() >= policy.growAfter().toMillis()) {
            Load next = loads.get(old);
            if (old > 0
                    && next.to() - loads.get(old - 1).from()
                            <= policy.shrinkAfter().toMillis() / PARTS_OF_SHRINK_AFTER) {
                loads.set(old - 1, highest(loads.get(old - 1), loads.remove(old)));
            } else {
                old++;
            }
        }
        while (old > 0 && load.to() - loads.get(0).to() >= policy.shrinkAfter().toMillis()) {
            loads.remove(0);
            old--;
        }
    }

    public void clear() {
        loads.clear();
        old = 0;
    }

    /** Returns them oldest first. */
    public List<Load> all() {
        return Collections.unmodifiableList(loads);
    }

    private static Load highest(Load first, Load next) {
        return new Load(
                first.from(),
                next.to(),
                Math.max(first.total(), next.total()),
                Math.max(first.fullest(), next.fullest()),
                Math.max(first.typical(), next.typical()),
                Math.max(first.members(), next.members()));
    }
}
