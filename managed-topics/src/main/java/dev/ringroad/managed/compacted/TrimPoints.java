package dev.ringroad.managed.compacted;

import dev.ringroad.managed.outcome.Wait;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.protocol.World;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * How far a topic can be trimmed now, so that no group's position becomes invalid.
 *
 * @param waits none once the offsets leave no committed record below a floor
 */
record TrimPoints(Map<Integer, Long> offsets, List<Wait> waits) {
    static TrimPoints of(StateWorld world, String topic, Map<Integer, Long> floors, Map<String, World.Group> groups) {
        Map<Integer, Long> offsets = new HashMap<>(floors);
        List<Wait> waits = new ArrayList<>();
        groups.forEach((name, group) -> {
            long behind = 0;
            for (Map.Entry<Integer, Long> floor : floors.entrySet()) {
                PartitionId partition = new PartitionId(topic, floor.getKey());
                // A member that has committed elsewhere may be reading here from the start.
                boolean mayBeReading = group.assigned().contains(partition) && group.hasOffsetsIn(topic);
                long at = group.committed().getOrDefault(partition, mayBeReading ? 0 : Long.MAX_VALUE);
                if (at < floor.getValue()) {
                    // A group that stands before the last markers has had every record, and the trim stops where it
                    // stands.
                    offsets.merge(floor.getKey(), at, Math::min);
                    behind += behind > 0 || !world.isEmpty(partition, at, floor.getValue()) ? floor.getValue() - at : 0;
                }
            }
            if (behind > 0) {
                waits.add(
                        group.hasMembers()
                                ? new Wait.GroupToDrain(name, behind)
                                : new Wait.StoppedGroupToDrain(name, behind));
            }
        });
        // The copies must be on as many replicas as the originals were.
        if (!world.allInSync(topic)) {
            waits.add(new Wait.ReplicasInSync());
        }
        return new TrimPoints(offsets, waits);
    }
}
