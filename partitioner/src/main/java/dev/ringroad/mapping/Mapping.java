package dev.ringroad.mapping;

import dev.ringroad.ring.Ring;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Where the keys of a topic go. It is a value, and cheap to make; a {@link Placer} is what looks keys up. */
public final class Mapping {
    public final Rule rule;

    /** The partition count that the ring is built for, and that slot overrides go by. */
    public final int ring;

    /** How many partitions take records. The keys of any others go to their slot's owner on a ring of this many. */
    public final int active;

    /** By partition and then by slot. No two overlap. */
    public final List<SlotOverride> overrides;

    public Mapping(Rule rule, int partitions) {
        this(rule, partitions, partitions, List.of());
    }

    /** Throws an {@link IllegalArgumentException} unless the parts fit together. */
    public Mapping(Rule rule, int ring, int active, List<SlotOverride> overrides) {
        if (active < 1 || active > ring || ring > Ring.MAX_PARTITIONS || rule.adoptedAt > ring) {
            throw new IllegalArgumentException("its partition counts do not fit together");
        }
        int previousCell = -1;
        for (SlotOverride override : overrides) {
            boolean inRange = Math.max(override.from, override.to) < ring
                    && override.firstSlot <= override.lastSlot
                    && override.lastSlot < Ring.SLOTS;
            if (!inRange || override.firstCell() <= previousCell) {
                throw new IllegalArgumentException(
                        "its slot override " + override + " is out of order or out of range");
            }
            previousCell = override.lastCell();
        }
        this.rule = rule;
        this.ring = ring;
        this.active = active;
        this.overrides = List.copyOf(overrides);
    }

    /**
     * Returns the mapping for another count. Keys move only into the partitions that come into use, or out of those that
     * go out of use. Slot overrides stay, so a count that comes back brings its placement back, unless the ring has grown.
     */
    public Mapping resized(int partitions) {
        boolean plain = overrides.isEmpty() && (ring == active || ring == rule.adoptedAt);
        return new Mapping(rule, Math.max(partitions, plain ? rule.adoptedAt : ring), partitions, overrides);
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Mapping && fields().equals(((Mapping) other).fields());
    }

    @Override
    public int hashCode() {
        return fields().hashCode();
    }

    /** Describes it for people. */
    @Override
    public String toString() {
        return rule.describe(active + (active == 1 ? " partition" : " partitions"))
                + (overrides.isEmpty()
                        ? ""
                        : ", with " + overrides.size()
                                + (overrides.size() == 1 ? " slot override" : " slot overrides"));
    }

    private List<Object> fields() {
        return List.of(rule, ring, active, overrides.toString());
    }
}
