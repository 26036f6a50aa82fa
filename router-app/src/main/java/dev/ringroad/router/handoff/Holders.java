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
 * For each position that is on the move, the one worker that may still have unprocessed records of it.
 *
 * <p>The invariant of the whole protocol is here. No record of a moving position is sent anywhere, so its holder stays
 * the same however often its destination changes. It stops moving when the holder is done, or becomes its owner again.
 */
public final class Holders {
    static final Holders NONE = new Holders(new TreeMap<>());

    private final SortedMap<String, Positions> byWorker;
    private final Positions moving;

    private Holders(SortedMap<String, Positions> byWorker) {
        byWorker.values().removeIf(Positions::isEmpty);
        this.byWorker = byWorker;
        this.moving = byWorker.values().stream().reduce(Positions.NONE, Positions::union);
    }

    public Set<String> workers() {
        return Collections.unmodifiableSet(byWorker.keySet());
    }

    public Positions moving() {
        return moving;
    }

    Holders afterChange(Ring before, Ring after) {
        Map<String, Positions.Builder> lost = new HashMap<>();
        Map<String, Positions.Builder> gained = new HashMap<>();
        for (Move move : before.diff(after)) {
            lost.computeIfAbsent(move.from(), unused -> new Positions.Builder()).add(move.start(), move.end());
            gained.computeIfAbsent(move.to(), unused -> new Positions.Builder()).add(move.start(), move.end());
        }
        SortedMap<String, Positions> next = new TreeMap<>(byWorker);
        lost.forEach((worker, positions) -> next.merge(worker, positions.build().minus(moving), Positions::union));
        gained.forEach(
                (worker, positions) -> next.computeIfPresent(worker, (unused, held) -> held.minus(positions.build())));
        return new Holders(next);
    }

    Holders without(Set<String> done) {
        SortedMap<String, Positions> next = new TreeMap<>(byWorker);
        next.keySet().removeAll(done);
        return new Holders(next);
    }
}
