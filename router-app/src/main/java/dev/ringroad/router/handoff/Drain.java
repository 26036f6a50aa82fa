package dev.ringroad.router.handoff;

import static java.util.stream.Collectors.toUnmodifiableSet;

import dev.ringroad.ring.Ring;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/**
 * The wait for the old owners.
 *
 * @param cut each old owner's end offsets; empty until all tasks have acknowledged this epoch
 * @param topicIds of the topics that the cut was taken in
 * @param evacuate the old owners whose backlog may be moved
 * @param evacuated for each evacuation that has begun, the offsets that it has reached
 */
public record Drain(
        OldOwners oldOwners,
        Map<String, List<Long>> cut,
        Map<String, String> topicIds,
        Set<String> evacuate,
        Map<String, List<Long>> evacuated) {
    static final Drain NONE = new Drain(OldOwners.NONE, Map.of(), Map.of(), Set.of(), Map.of());

    /** Returns whether an old owner is still waited for, and has a cut to reach. */
    public boolean awaits(String worker) {
        return oldOwners.workers().contains(worker) && cut.containsKey(worker);
    }

    public List<Long> cutOf(String worker) {
        return cut.getOrDefault(worker, List.of());
    }

    /** Returns whether an old owner's cut lies in the topic of this id, and not in an earlier one of its name. */
    public boolean cutLiesIn(String worker, String topicId) {
        return !cutOf(worker).isEmpty()
                && topicIds.getOrDefault(worker, topicId).equals(topicId);
    }

    /** Returns what would be waited for after a change from the given ring. */
    public Drain afterChange(Ring before, RingEvent.NewEpoch change) {
        Ring after = change.assignment().ring();
        OldOwners next = oldOwners.afterChange(before, after);
        Set<String> routed = WorkerAssignment.names(after);
        Set<String> leavers = Stream.concat(evacuate.stream(), change.evacuate().stream())
                .filter(worker -> next.workers().contains(worker) && !routed.contains(worker))
                .collect(toUnmodifiableSet());
        return new Drain(next, Map.of(), Map.of(), leavers, Map.of());
    }

    Drain withCut(RingEvent.Cut taken) {
        return new Drain(oldOwners, taken.ends(), taken.topicIds(), evacuate, evacuated);
    }

    Drain withEvacuated(String worker, List<Long> next) {
        if (next.equals(cutOf(worker))) {
            return without(Set.of(worker));
        }
        Map<String, List<Long>> progress = new HashMap<>(evacuated);
        progress.put(worker, next);
        return new Drain(oldOwners, cut, topicIds, evacuate, Map.copyOf(progress));
    }

    Drain without(Set<String> done) {
        Map<String, List<Long>> progress = new HashMap<>(evacuated);
        progress.keySet().removeAll(done);
        return new Drain(
                oldOwners.without(done),
                cut,
                topicIds,
                evacuate.stream().filter(worker -> !done.contains(worker)).collect(toUnmodifiableSet()),
                Map.copyOf(progress));
    }
}
