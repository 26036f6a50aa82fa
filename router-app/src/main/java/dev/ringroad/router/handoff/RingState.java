package dev.ringroad.router.handoff;

import java.util.Set;
import java.util.SortedSet;

/**
 * What the ring topic says: a pure fold over its records, so all who have read equally far agree without a leader.
 *
 * @param changedAt when the handoff began, or the first of several that are stacked
 */
public record RingState(
        RingVersion version, WorkerAssignment assignment, long changedAt, TaskAcks taskAcks, Drain drain) {
    /** How far the latest change has come. */
    public enum Phase {
        /** Waiting for tasks to acknowledge. */
        HOLDING,
        /** Waiting for old owners. */
        DRAINING,
        /** Waiting for tasks to forward what they held. */
        RELEASING,
        SETTLED
    }

    /** Returns the state after the log's first record. */
    public static RingState first(RingEvent.NewEpoch seed) {
        return new RingState(new RingVersion(0, 1), seed.assignment(), seed.at(), TaskAcks.EMPTY, Drain.NONE);
    }

    public long epoch() {
        return version.epoch();
    }

    /** Returns the positions whose records tasks must hold. */
    public PositionSet moving() {
        return drain.oldOwners().moving();
    }

    /** Returns the phase, given the input's partition count. */
    public Phase phase(int partitions) {
        if (!moving().isEmpty()) {
            return drain.cut().isEmpty() ? Phase.HOLDING : Phase.DRAINING;
        }
        return epoch() == 1 || taskAcks.missingReleases(partitions).isEmpty() ? Phase.SETTLED : Phase.RELEASING;
    }

    /** Returns every worker that is listed or still waited for. */
    public SortedSet<String> workers() {
        SortedSet<String> workers = WorkerAssignment.names(assignment.intended());
        workers.addAll(drain.oldOwners().workers());
        return workers;
    }

    /** Returns whether an event counts. One that lost a race, or was written on an old view, does not. */
    public boolean accepts(RingEvent event) {
        // Half-way through an evacuation a key's records are with two workers, so only an operator's force may move
        // them.
        Set<String> evacuating = drain.evacuated().keySet();
        if (event instanceof RingEvent.NewEpoch change) {
            return change.follows() == epoch() && evacuating.isEmpty();
        } else if (event instanceof RingEvent.Ack ack) {
            return ack.epoch() == epoch();
        } else if (event instanceof RingEvent.Cut cut) {
            return cut.epoch() == epoch()
                    && drain.cut().isEmpty()
                    && taskAcks.missingAcks(cut.tasks()).isEmpty();
        } else if (event instanceof RingEvent.Drained drained) {
            return drained.epoch() == epoch()
                    && drain.awaits(drained.worker())
                    && !evacuating.contains(drained.worker());
        } else if (event instanceof RingEvent.Evacuated evacuated) {
            return evacuated.epoch() == epoch()
                    && drain.awaits(evacuated.worker())
                    && drain.evacuate().contains(evacuated.worker());
        } else if (event instanceof RingEvent.Forced forced) {
            return forced.epoch() == epoch();
        } else if (event instanceof RingEvent.Released released) {
            return released.epoch() == epoch();
        }
        return true;
    }

    /** Returns the state after an event, which is this one if the event does not count. */
    public RingState apply(RingEvent event) {
        if (!accepts(event)) {
            return this;
        } else if (event instanceof RingEvent.NewEpoch change) {
            return new RingState(
                    new RingVersion(version.restoredAt(), epoch() + 1),
                    change.assignment(),
                    moving().isEmpty() ? change.at() : changedAt,
                    taskAcks.next(),
                    drain.afterChange(assignment.ring(), change));
        } else if (event instanceof RingEvent.Ack ack) {
            return with(taskAcks.withAck(ack.task()), drain);
        } else if (event instanceof RingEvent.Cut cut) {
            return with(taskAcks, drain.withCut(cut));
        } else if (event instanceof RingEvent.Drained drained) {
            return with(taskAcks, drain.without(Set.of(drained.worker())));
        } else if (event instanceof RingEvent.Evacuated evacuated) {
            return with(taskAcks, drain.withEvacuated(evacuated.worker(), evacuated.next()));
        } else if (event instanceof RingEvent.Forced forced) {
            return with(taskAcks, drain.without(forced.workers()));
        } else if (event instanceof RingEvent.Released released) {
            return with(taskAcks.withRelease(released.task()), drain);
        }
        long at = Math.max(((RingEvent.Restored) event).at(), version.restoredAt() + 1);
        return new RingState(new RingVersion(at, epoch()), assignment, at, TaskAcks.EMPTY, drain);
    }

    private RingState with(TaskAcks nextAcks, Drain nextDrain) {
        return new RingState(version, assignment, changedAt, nextAcks, nextDrain);
    }
}
