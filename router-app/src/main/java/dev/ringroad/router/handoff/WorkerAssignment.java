package dev.ringroad.router.handoff;

import static java.util.stream.Collectors.toCollection;

import dev.ringroad.ring.Arc;
import dev.ringroad.ring.Layout;
import dev.ringroad.ring.Member;
import dev.ringroad.ring.Ring;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.stream.Stream;

/**
 * The workers, as the operator wants them and as they are.
 *
 * @param intended the ring of all listed workers
 * @param ring the ring that routes: the intended one, with the slots of failed-over workers lent to the others
 */
public record WorkerAssignment(Ring intended, Ring ring) {
    /** Stands for the failed workers while their slots are dealt out. No topic can have this name. */
    private static final Member NOBODY = Member.of("?");

    public static WorkerAssignment of(Ring ring) {
        return new WorkerAssignment(ring, ring);
    }

    /** Returns the workers that are listed but failed over. */
    public Set<String> failed() {
        Set<String> failed = names(intended);
        failed.removeAll(names(ring));
        return failed;
    }

    /** Returns whether this is the given list, in any order. */
    public boolean lists(Layout layout, List<Member> workers) {
        return intended.layout() == layout && Set.copyOf(intended.members()).equals(Set.copyOf(workers));
    }

    /** Returns the nearest assignment with another list. Workers that are failed over stay so, unless no other is left. */
    public WorkerAssignment withWorkers(Layout layout, List<Member> workers) {
        if (lists(layout, workers)) {
            return this;
        }
        Ring next = layout == intended.layout()
                ? change(intended, workers, BalancedRings.isBalanced(intended))
                : Ring.ofWorkers(layout, workers);
        return cover(next, failed().containsAll(names(next)) ? Set.of() : failed());
    }

    /** Returns the assignment in which exactly these workers are failed over. One that is back gets exactly its old slots. */
    WorkerAssignment withFailed(Set<String> failed) {
        return failed.equals(failed()) ? this : cover(intended, failed);
    }

    /** Each live worker has its intended slots. A failed worker's slot stays where it is lent, if that worker lives. */
    private WorkerAssignment cover(Ring next, Set<String> failed) {
        List<Member> alive = next.members().stream()
                .filter(member -> !failed.contains(member.name()))
                .toList();
        if (alive.size() == next.members().size() || next.layout() == Layout.VNODES) {
            return new WorkerAssignment(next, next.withMembers(alive));
        }
        Map<String, Integer> indexes = new HashMap<>();
        alive.forEach(member -> indexes.put(member.name(), indexes.size()));
        int[] owners = new int[Ring.SLOTS];
        for (int slot = 0; slot < owners.length; slot++) {
            long position = slot * (Ring.POSITIONS / Ring.SLOTS);
            owners[slot] = indexes.getOrDefault(
                    ownerAt(next, position), indexes.getOrDefault(ownerAt(ring, position), alive.size()));
        }
        Ring lent = Ring.ofWorkerSlots(
                Stream.concat(alive.stream(), Stream.of(NOBODY)).toList(), owners);
        return new WorkerAssignment(next, change(lent, alive, BalancedRings.isBalanced(next)));
    }

    private static Ring change(Ring ring, List<Member> members, boolean balanced) {
        return balanced ? BalancedRings.withMembers(ring, members) : ring.withMembers(members);
    }

    /** Returns the positions that are routed to some workers. */
    PositionSet positionsOf(Set<String> workers) {
        if (workers.isEmpty()) {
            return PositionSet.NONE;
        }
        PositionSet.Builder positions = new PositionSet.Builder();
        for (Arc arc : ring.arcs()) {
            if (workers.contains(ownerAt(arc.start()))) {
                positions.add(arc.start(), arc.end());
            }
        }
        return positions.build();
    }

    /** Returns the worker that a position is routed to. */
    public String ownerAt(long position) {
        return ownerAt(ring, position);
    }

    private static String ownerAt(Ring ring, long position) {
        return ring.members().get(ring.indexAt(position)).name();
    }

    /** Returns a new, sorted set of a ring's names. */
    public static SortedSet<String> names(Ring ring) {
        return ring.members().stream().map(Member::name).collect(toCollection(TreeSet::new));
    }
}
