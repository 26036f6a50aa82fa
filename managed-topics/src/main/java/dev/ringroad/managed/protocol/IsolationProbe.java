package dev.ringroad.managed.protocol;

import static java.util.Objects.requireNonNull;

import dev.ringroad.managed.plan.Flaw;
import dev.ringroad.managed.plan.Gate;
import dev.ringroad.managed.plan.PartitionId;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/**
 * Finds out before the switch whether Streams applications read committed. One that does not would process moved keys with none of
 * their state. Such an application starts at the gate's record, so its next commit gives it away. Not thread-safe.
 */
final class IsolationProbe {
    /** Beyond the usual commit.interval.ms of Streams, for an application that has nothing to commit. */
    private static final long LONGEST_MS = 35_000;

    /** A whole commit interval lies between two commits of one partition, and every instance has committed within it. */
    private static final int COMMITS = 2;

    /** What one application has done since it was seen on the receivers. */
    private record Watch(long since, Map<PartitionId, Long> committed, Map<PartitionId, Integer> commits) {
        boolean isOver(long now) {
            return now - since >= LONGEST_MS || commits.values().stream().anyMatch(count -> count >= COMMITS);
        }
    }

    private final Set<String> applications;
    private final Map<String, Watch> watches = new TreeMap<>();

    IsolationProbe(Set<String> applications) {
        this.applications = applications;
    }

    List<Flaw> passed(Map<String, World.Group> groups, Gate gate) {
        return applications.stream()
                .filter(name -> groups.containsKey(name)
                        && PartitionId.anyBelow(gate.offsets(), groups.get(name).committed()))
                .map(name -> Flaw.of(Flaw.Kind.PASSED_GATE, name))
                .toList();
    }

    /** Takes the groups while all are assigned the receivers, and returns the applications that cannot be judged yet. */
    List<String> unjudged(Map<String, World.Group> groups, long now) {
        groups.forEach((name, group) -> {
            if (applications.contains(name) && group.hasMembers()) {
                Watch watch = watches.computeIfAbsent(name, unused -> new Watch(now, new HashMap<>(), new HashMap<>()));
                group.committed().forEach((partition, offset) -> {
                    Long before = watch.committed.put(partition, offset);
                    if (before != null && before < offset) {
                        watch.commits.merge(partition, 1, Integer::sum);
                    }
                });
            }
        });
        // One whose members have gone since may have died of the gate's record.
        return watches.entrySet().stream()
                .filter(watch -> !watch.getValue().isOver(now)
                        || !requireNonNull(groups.get(watch.getKey())).hasMembers())
                .map(Map.Entry::getKey)
                .toList();
    }
}
