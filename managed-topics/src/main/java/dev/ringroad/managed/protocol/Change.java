package dev.ringroad.managed.protocol;

import dev.ringroad.mapping.Mapping;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * An open change: all that another command needs to carry it on.
 *
 * @param driver the one command that may act on it
 * @param timing what its driver allows, or null if that is release 0.2, which did not store it
 * @param marks the offsets from which records have not been judged; from {@link Step#OPENING} on, the cut
 * @param epochs the {@link World.Health#giverEpochs} at its start, which show a later fault
 * @param switchAt epoch milliseconds, or 0 until {@link Step#SWITCHED}
 */
public record Change(
        String id,
        String driver,
        Step step,
        Shift shift,
        Set<String> groups,
        @Nullable Timing timing,
        Gate gate,
        Map<Part, Long> marks,
        long epochs,
        long switchAt) {
    /** How long before the switch it is announced. */
    public static final int LEAD_MS = 3_000;

    /** In their order. A change that is called off goes from the first to the last. */
    public enum Step {
        SHUTTING,
        ANNOUNCED,
        SWITCHED,
        OPENING;

        @Override
        public String toString() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    public Mapping from() {
        return shift.from();
    }

    public Mapping to() {
        return shift.to();
    }

    public boolean calledOff() {
        return step == Step.OPENING && switchAt == 0;
    }

    Change drivenBy(String command, Set<String> waitedFor, Timing allowed) {
        return new Change(id, command, step, shift, waitedFor, allowed, gate, marks, epochs, switchAt);
    }

    Change with(Gate another) {
        return new Change(id, driver, step, shift, groups, timing, another, marks, epochs, switchAt);
    }

    Change at(Step next, Map<Part, Long> offsets) {
        return new Change(id, driver, next, shift, groups, timing, gate, offsets, epochs, switchAt);
    }

    Change switchedAt(long time) {
        return new Change(id, driver, Step.SWITCHED, shift, groups, timing, gate, marks, epochs, time);
    }
}
