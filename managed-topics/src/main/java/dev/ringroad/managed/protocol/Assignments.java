package dev.ringroad.managed.protocol;

import static java.util.stream.Collectors.toSet;

import dev.ringroad.managed.plan.PartitionId;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** Follows which running groups have yet to be assigned the receivers. Moved keys would pile up unread for such a group. */
final class Assignments {
    /** Since when each group has had members, but none on some receiver. */
    private final Map<String, Long> unassignedSince = new TreeMap<>();

    /** The groups that were seen with members on all receivers. A later rebalance of theirs is nothing to wait for. */
    private final Set<String> assigned = new HashSet<>();

    void update(Map<String, World.Group> groups, List<PartitionId> receivers, long now) {
        groups.forEach((name, group) -> {
            if (!assigned.contains(name) && lacksAssignment(group, receivers)) {
                unassignedSince.putIfAbsent(name, now);
            } else {
                unassignedSince.remove(name);
                if (group.hasMembers()) {
                    assigned.add(name);
                }
            }
        });
    }

    Set<String> unassigned() {
        return unassignedSince.keySet();
    }

    /** Returns the groups that have been unassigned since before a time. */
    List<String> unassignedBefore(long time) {
        return unassignedSince.entrySet().stream()
                .filter(group -> group.getValue() < time)
                .map(Map.Entry::getKey)
                .toList();
    }

    private static boolean lacksAssignment(World.Group group, List<PartitionId> receivers) {
        Set<String> topics = group.assigned().stream().map(PartitionId::topic).collect(toSet());
        return group.rebalancing()
                || receivers.stream()
                        .anyMatch(partition -> topics.contains(partition.topic())
                                && !group.assigned().contains(partition));
    }
}
