package dev.ringroad.managed.plan;

import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Every way in which one revision of a plan may follow another. {@link TopicPlan} makes no other, and the diagram in
 * docs/internals/resize.md is tested against this table. Null stands for a plan with no open change.
 */
public enum Transition {
    BEGIN(null, Step.SHUTTING),
    /** Stores a gate's attempt or its offsets, or a new driver. */
    UPDATE_GATE(Step.SHUTTING, Step.SHUTTING),
    CALL_OFF(Step.SHUTTING, Step.OPENING),
    /** The switch is timed from this revision's timestamp, so no second revision may be at that step. */
    ANNOUNCE(Step.SHUTTING, Step.ANNOUNCED),
    SWITCH(Step.ANNOUNCED, Step.SWITCHED),
    /** All the topics have been deleted, so there is no producer to switch. */
    ABANDON(Step.ANNOUNCED, Step.OPENING),
    /** Stores a flaw, or a new driver. */
    UPDATE_DRAIN(Step.SWITCHED, Step.SWITCHED),
    /** The groups have drained, or the gate is lost or released. */
    OPEN(Step.SWITCHED, Step.OPENING),
    /** Stores a flaw, or a new driver. */
    UPDATE_VERDICT(Step.OPENING, Step.OPENING),
    CLOSE(Step.OPENING, null);

    final @Nullable Step from;
    final @Nullable Step to;

    Transition(@Nullable Step from, @Nullable Step to) {
        this.from = from;
        this.to = to;
    }

    /** Throws unless the table has a row for the steps. */
    static void require(@Nullable Step from, @Nullable Step to) {
        if (Stream.of(values()).noneMatch(row -> row.from == from && row.to == to)) {
            throw new IllegalStateException("A change cannot go from " + from + " to " + to);
        }
    }
}
