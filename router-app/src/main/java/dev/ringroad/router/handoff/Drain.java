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
 * @param evacuate the old owners whose backlog may be moved
 * @param evacuated for each evacuation that has begun, the offsets that it has reached
 */
public record Drain(
        Holders holders, Map<String, List<Long>> cut, Set<String> evacuate, Map<String, List<Long>> evacuated) {
    static final Drain NONE = new Drain(Holders.NONE, Map.of(), Set.of(), Map.of());

    /** Returns whether an old owner is still waited for, and has a cut to reach. */
    public boolean awaits(String worker) {
        return holders.workers().contains(worker) && cut.containsKey(worker);
    }

    public List<Long> cutOf(String worker) {
        return cut.getOrDefault(worker, List.of());
    }

    /** Returns what would be waited for after a change from the given ring. */
    public Drain afterChange(Ring before, Event.Change change) {
        Ring after = change.roster().ring();
        Holders next = holders.afterChange(before, after);
        Set<String> routed = Roster.names(after);
        Set<String> leavers = Stream.concat(evacuate.stream(), change.evacuate().stream())
                .filter(worker -> next.workers().contains(worker) && !routed.contains(worker))
                .collect(toUnmodifiableSet());
        return new Drain(next, Map.of(), leavers, Map.of());
    }

    Drain withCut(Map<String, List<Long>> ends) {
        return new Drain(holders, ends, evacuate, evacuated);
    }

    Drain withEvacuated(String worker, List<Long> next) {
        if (next.equals(cutOf(worker))) {
            return without(Set.of(worker));
        }
        Map<String, List<Long>> progress = new HashMap<>(evacuated);
        progress.put(worker, next);
        return new Drain(holders, cut, evacuate, Map.copyOf(progress));
    }

    Drain without(Set<String> done) {
        Map<String, List<Long>> progress = new HashMap<>(evacuated);
        progress.keySet().removeAll(done);
        return new Drain(
                holders.without(done),
                cut,
                evacuate.stream().filter(worker -> !done.contains(worker)).collect(toUnmodifiableSet()),
                Map.copyOf(progress));
    }
}
