package dev.ringroad.router.handoff;

import dev.ringroad.ring.Move;
import dev.ringroad.ring.Ring;
import java.util.Collections;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * For each position that is on the move, its old owner: the one worker that may still have unprocessed records of it.
 *
 * <p>The invariant of the whole protocol is here. No record of a moving position is sent anywhere, so its old owner stays
 * the same however often its destination changes. It stops moving when the old owner is done, or becomes its owner again.
 */
public final class OldOwners {
    static final OldOwners NONE = new OldOwners(new TreeMap<>());

    private final SortedMap<String, PositionSet> byWorker;
    private final PositionSet moving;

    private OldOwners(SortedMap<String, PositionSet> byWorker) {
        byWorker.values().removeIf(PositionSet::isEmpty);
        this.byWorker = byWorker;
        this.moving = byWorker.values().stream().reduce(PositionSet.NONE, PositionSet::union);
    }

    public Set<String> workers() {
        return Collections.unmodifiableSet(byWorker.keySet());
    }

    public PositionSet moving() {
        return moving;
    }

    OldOwners afterChange(Ring before, Ring after) {
        Map<String, PositionSet.Builder> lost = new HashMap<>();
        Map<String, PositionSet.Builder> gained = new HashMap<>();
        for (Move move : before.diff(after)) {
            lost.computeIfAbsent(move.from(), unused -> new PositionSet.Builder())
                    .add(move.start(), move.end());
            gained.computeIfAbsent(move.to(), unused -> new PositionSet.Builder())
                    .add(move.start(), move.end());
        }
        SortedMap<String, PositionSet> next = new TreeMap<>(byWorker);
        lost.forEach((worker, positions) -> next.merge(worker, positions.build().minus(moving), PositionSet::union));
        gained.forEach(
                (worker, positions) -> next.computeIfPresent(worker, (unused, held) -> held.minus(positions.build())));
        return new OldOwners(next);
    }

    OldOwners without(Set<String> done) {
        SortedMap<String, PositionSet> next = new TreeMap<>(byWorker);
        next.keySet().removeAll(done);
        return new OldOwners(next);
    }
}
