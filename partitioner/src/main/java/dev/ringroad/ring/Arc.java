package dev.ringroad.ring;

import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A run of positions with one owner. */
public final class Arc {
    private final long start;
    private final long end;
    private final String owner;

    Arc(long start, long end, String owner) {
        this.start = start;
        this.end = end;
        this.owner = owner;
    }

    /** Returns the first position of the arc. */
    public long start() {
        return start;
    }

    /** Returns the position after the last one; at most {@link Ring#POSITIONS}. */
    public long end() {
        return end;
    }

    /** Returns the name of the member that owns the arc. */
    public String owner() {
        return owner;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        if (!(other instanceof Arc)) {
            return false;
        }
        Arc arc = (Arc) other;
        return start == arc.start && end == arc.end && owner.equals(arc.owner);
    }

    @Override
    public int hashCode() {
        return Objects.hash(start, end, owner);
    }

    @Override
    public String toString() {
        return "[" + start + ", " + end + ") " + owner;
    }
}
