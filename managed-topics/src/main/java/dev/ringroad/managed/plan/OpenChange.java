package dev.ringroad.managed.plan;

import dev.ringroad.mapping.Mapping;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * An open change: all that another command needs to carry it on.
 *
 * @param driver the one command that may act on it
 * @param groups the consumer groups that it waits for
 * @param timeouts what its driver allows, or null if that is release 0.2, which did not store them
 * @param rollCall null if none could be held, and then no producer confirms it
 * @param checkedTo the offsets before which every record has been checked against the mappings
 * @param cut in each giver, the offset just past its last record of a moved key. Empty until the cut is final.
 * @param giverEpochs the sum of the givers' leader epochs at its start, which shows a later broker fault
 * @param switchAt epoch milliseconds, or 0 until {@link Step#SWITCHED}
 */
public record OpenChange(
        String id,
        String driver,
        Step step,
        KeyMovement movement,
        Set<String> groups,
        @Nullable Timeouts timeouts,
        @Nullable HeldRollCall rollCall,
        Gate gate,
        Map<PartitionId, Long> checkedTo,
        Map<PartitionId, Long> cut,
        long giverEpochs,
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
        return new OpenChange(
                id, command, step, movement, waitedFor, allowed, rollCall, gate, checkedTo, cut, giverEpochs, switchAt);
    }

    public OpenChange with(Gate another) {
        return new OpenChange(
                id, driver, step, movement, groups, timeouts, rollCall, another, checkedTo, cut, giverEpochs, switchAt);
    }

    public OpenChange announced(Map<PartitionId, Long> checked) {
        return at(Step.ANNOUNCED, checked, cut, switchAt);
    }

    public OpenChange switchedAt(long time) {
        return at(Step.SWITCHED, checkedTo, cut, time);
    }

    /** Returns it at {@link Step#OPENING}, with no record of a moved key in its old partition from the offsets on. */
    public OpenChange cutAt(Map<PartitionId, Long> offsets) {
        Map<PartitionId, Long> ofGivers = new HashMap<>(offsets);
        ofGivers.keySet().removeIf(partition -> !movement.givers().contains(partition.index()));
        return at(Step.OPENING, offsets, ofGivers, switchAt);
    }

    /** Returns it at {@link Step#OPENING} with no cut, as when it is called off or released. */
    public OpenChange endedEarly() {
        return at(Step.OPENING, checkedTo, cut, switchAt);
    }

    private OpenChange at(Step next, Map<PartitionId, Long> checked, Map<PartitionId, Long> newCut, long time) {
        return new OpenChange(
                id, driver, next, movement, groups, timeouts, rollCall, gate, checked, newCut, giverEpochs, time);
    }
}
