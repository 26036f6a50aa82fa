package dev.ringroad.managed.protocol;

import static java.util.Objects.requireNonNull;

import dev.ringroad.managed.plan.Gate;
import dev.ringroad.managed.plan.PartitionId;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.function.BooleanSupplier;

/**
 * Gives consumer groups an offset in each receiver of one gate. A group without one could reset to the latest after the
 * gate has opened, and skip all that waited there. No offset that is given here passes over a user's record.
 */
final class StartingOffsets {
    private final World world;
    private final Gate gate;
    private final Set<String> applications;
    private final BooleanSupplier stillDriving;

    /** The first offset of each receiver that has a user's record before the gate. */
    private final Map<PartitionId, Long> used;

    /** A member that came before its offset keeps committing a lower one, so each group is moved forward only once. */
    private final Set<String> served = new HashSet<>();

    /** The applications are those whose state will move. They must read committed, and start at the record to show it. */
    StartingOffsets(World world, Gate gate, Set<String> applications, BooleanSupplier stillDriving) {
        this.applications = applications;
        this.world = world;
        this.gate = gate;
        this.stillDriving = stillDriving;
        this.used = world.used(gate.offsets());
    }

    boolean isFor(Gate other) {
        return gate.equals(other);
    }

    /** Returns the groups that lacked an offset. They are certain to have it only once a later call leaves them out. */
    Set<String> give(Map<String, World.Group> groups, Set<String> waitedFor) {
        Map<String, Map<PartitionId, Long>> offsets = new LinkedHashMap<>();
        // Groups with members come first, since they are about to ask for theirs.
        groups.entrySet().stream()
                .filter(group -> group.getValue().mayCommit() || waitedFor.contains(group.getKey()))
                .sorted(Comparator.comparing(group -> !group.getValue().hasMembers()))
                .forEach(group -> offsets.put(
                        group.getKey(), lacking(group.getKey(), group.getValue(), waitedFor.contains(group.getKey()))));
        offsets.values().removeIf(Map::isEmpty);
        if (!offsets.isEmpty()) {
            world.giveOffsets(gate.id(), offsets, stillDriving);
            served.addAll(offsets.keySet());
        }
        return offsets.keySet();
    }

    private Map<PartitionId, Long> lacking(String name, World.Group group, boolean waitedFor) {
        Map<PartitionId, Long> lacking = new HashMap<>();
        for (PartitionId receiver : gate.offsets().keySet()) {
            // A group that never commits would go back to a given offset whenever a member restarted.
            boolean wantsOne = waitedFor ? group.reads(receiver.topic()) : group.hasOffsetsIn(receiver.topic());
            // The broker answers a committed fetch from past the gate at once, so a member that is held there spins.
            long atGate = group.client() == World.Client.ROUTER || applications.contains(name)
                    ? requireNonNull(gate.offsets().get(receiver))
                    : gate.limit(receiver);
            long start = used.getOrDefault(receiver, atGate);
            Long own = group.committed().get(receiver);
            if (wantsOne && (own == null || (own < start && !served.contains(name)))) {
                lacking.put(receiver, start);
            }
        }
        return lacking;
    }
}
