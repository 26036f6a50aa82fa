package dev.ringroad.managed.engine;

import dev.ringroad.balance.Limits;
import dev.ringroad.balance.Measure;

/** What some topics that are managed together should become. */
public sealed interface Goal {
    /** Returns whether it asks to see a change through, and not to end it by hand. */
    default boolean isToFinish() {
        return this instanceof Partitions || this instanceof Balanced;
    }

    /** To have so many partitions that take records. */
    record Partitions(int count) implements Goal {}

    /** To have their load spread evenly. They share one mapping, so their loads add up. */
    record Balanced(Measure by, Limits limits) implements Goal {}

    /** To have no change open, by calling it off before its switch is announced. */
    record Cancelled() implements Goal {}

    /** To have no change open, by opening its gate whether the groups have drained or not. */
    record Released() implements Goal {}
}
