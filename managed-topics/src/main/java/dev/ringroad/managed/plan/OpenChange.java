package dev.ringroad.managed.plan;

import dev.ringroad.managed.protocol.World;
import dev.ringroad.mapping.Mapping;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * An open change: all that another command needs to carry it on.
 *
 * @param driver the one command that may act on it
 * @param timeouts what its driver allows, or null if that is release 0.2, which did not store it
 * @param marks the offsets from which records have not been judged; from {@link Step#OPENING} on, the cut
 * @param epochs the {@link World.Health#giverEpochs} at its start, which show a later fault
 * @param switchAt epoch milliseconds, or 0 until {@link Step#SWITCHED}
 */
public record OpenChange(
        String id,
        String driver,
        Step step,
        KeyMovement movement,
        Set<String> groups,
        @Nullable Timeouts timeouts,
        Gate gate,
        Map<PartitionId, Long> marks,
        long epochs,
        long switchAt) {
    /** How long before the switch it is announced. */
    public static final int LEAD_MS = 3_000;

    public Mapping from() {
        return movement.from();
    }

    public Mapping to() {
        return movement.to();
    }

    public boolean calledOff() {
        return step == Step.OPENING && switchAt == 0;
    }

    public OpenChange drivenBy(String command, Set<String> waitedFor, Timeouts allowed) {
        return new OpenChange(id, command, step, movement, waitedFor, allowed, gate, marks, epochs, switchAt);
    }

    public OpenChange with(Gate another) {
        return new OpenChange(id, driver, step, movement, groups, timeouts, another, marks, epochs, switchAt);
    }

    public OpenChange at(Step next, Map<PartitionId, Long> offsets) {
        return new OpenChange(id, driver, next, movement, groups, timeouts, gate, offsets, epochs, switchAt);
    }

    public OpenChange switchedAt(long time) {
        return new OpenChange(id, driver, Step.SWITCHED, movement, groups, timeouts, gate, marks, epochs, time);
    }
}
