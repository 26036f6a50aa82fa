package dev.ringroad.mapping;

import dev.ringroad.ring.Ring;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Where the keys of a topic go. It is a value, and cheap to make; a {@link Placer} is what looks keys up. */
public final class Mapping {
    /** An exception: the keys that the ring gives to one partition, within a range of slots, go to another. */
    public static final class Detour {
        public final int from;
        public final int firstSlot;
        public final int lastSlot;
        public final int to;

        public Detour(int from, int firstSlot, int lastSlot, int to) {
            this.from = from;
            this.firstSlot = firstSlot;
            this.lastSlot = lastSlot;
            this.to = to;
        }

        /** Returns it as a plan spells it. */
        @Override
        public String toString() {
            return from + ":" + firstSlot + "-" + lastSlot + ":" + to;
        }
    }

    public final Rule rule;

    /** The partition count that the ring is built for, and that exceptions go by. */
    public final int ring;

    /** How many partitions take records. The keys of any others go to their slot's owner on a ring of this many. */
    public final int active;

    /** By partition and then by slot. No two overlap. */
    public final List<Detour> exceptions;

    public Mapping(Rule rule, int partitions) {
        this(rule, partitions, partitions, List.of());
    }

    /** Throws an {@link IllegalArgumentException} unless the parts fit together. */
    public Mapping(Rule rule, int ring, int active, List<Detour> exceptions) {
        if (active < 1 || active > ring || ring > Ring.MAX_PARTITIONS || rule.adoptedAt > ring) {
            throw new IllegalArgumentException("its partition counts do not fit together");
        }
        long last = -1;
        for (Detour detour : exceptions) {
            long base = (long) detour.from * Ring.SLOTS;
            if (base + detour.firstSlot <= last
                    || detour.firstSlot > detour.lastSlot
                    || detour.lastSlot >= Ring.SLOTS
                    || detour.from >= ring
                    || detour.to >= ring) {
                throw new IllegalArgumentException("its exception " + detour + " is out of order or out of range");
            }
            last = base + detour.lastSlot;
        }
        this.rule = rule;
        this.ring = ring;
        this.active = active;
        this.exceptions = List.copyOf(exceptions);
    }

    /**
     * Returns the mapping for another count. Keys move only into the partitions that come into use, or out of those that
     * go out of use. Exceptions stay, so a count that comes back brings its placement back, unless the ring has grown.
     */
    public Mapping resized(int partitions) {
        boolean plain = exceptions.isEmpty() && (ring == active || ring == rule.adoptedAt);
        return new Mapping(rule, Math.max(partitions, plain ? rule.adoptedAt : ring), partitions, exceptions);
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
                + (exceptions.isEmpty()
                        ? ""
                        : ", with " + exceptions.size() + (exceptions.size() == 1 ? " exception" : " exceptions"));
    }

    private List<Object> fields() {
        return List.of(rule, ring, active, exceptions.toString());
    }
}
