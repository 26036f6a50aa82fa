package dev.ringroad.ring;

import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A run of positions that one ring gives to one member, and another ring to another. */
public final class Move {
    private final Arc lost;
    private final String to;

    Move(long start, long end, String from, String to) {
        this.lost = new Arc(start, end, from);
        this.to = to;
    }

    /** Returns the first position that moves. */
    public long start() {
        return lost.start();
    }

    /** Returns the position after the last one that moves. */
    public long end() {
        return lost.end();
    }

    /** Returns the name of the old owner. */
    public String from() {
        return lost.owner();
    }

    /** Returns the name of the new owner. */
    public String to() {
        return to;
    }

    /** Returns the fraction of the ring that moves, which is also the expected fraction of all keys. */
    public double share() {
        return (double) (end() - start()) / Ring.POSITIONS;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Move && lost.equals(((Move) other).lost) && to.equals(((Move) other).to);
    }

    @Override
    public int hashCode() {
        return Objects.hash(lost, to);
    }

    @Override
    public String toString() {
        return lost + " -> " + to;
    }
}
