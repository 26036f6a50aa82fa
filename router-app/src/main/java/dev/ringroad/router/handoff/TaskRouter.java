package dev.ringroad.router.handoff;

import java.util.Set;

/**
 * One task's part in the protocol: it sends each record to its owner or holds it, and answers each change.
 *
 * <p>All that it does to its held records and outputs must commit together. After an abort, make a new one.
 *
 * @param <R> a record
 */
public final class TaskRouter<R> {
    /** What a task writes. */
    public interface Outputs<R> {
        void send(String worker, R record);

        void log(RingEvent event);
    }

    private final int task;
    private final HeldRecords<R> held;
    private final Outputs<R> outputs;
    private RingState state;
    private boolean acked;
    private boolean released;

    private Set<String> absent;

    /** The positions of the absent workers. */
    private PositionSet undeliverable;

    /** The positions that must wait, or may still have held records. A new record of one queues behind those. */
    private PositionSet queued;

    /**
     * Starts a task.
     *
     * @param state no older than any that an earlier run of this task acted on
     * @param absent the workers that cannot be sent to, whose records are held too
     * @param heldPositions a superset of the positions that have held records
     */
    public TaskRouter(
            int task,
            RingState state,
            Set<String> absent,
            HeldRecords<R> held,
            PositionSet heldPositions,
            Outputs<R> outputs) {
        this.task = task;
        this.held = held;
        this.outputs = outputs;
        this.state = state;
        this.absent = absent;
        this.undeliverable = state.assignment().positionsOf(absent);
        this.queued = heldPositions.union(waiting());
        this.acked = state.taskAcks().acked().contains(task);
        this.released = state.taskAcks().released().contains(task);
    }

    /** Returns whether a record of this position would be held. */
    public boolean holds(long position) {
        return queued.contains(position);
    }

    public void route(long position, R record) {
        if (holds(position)) {
            held.add(position, record);
        } else {
            outputs.send(state.assignment().ownerAt(position), record);
        }
    }

    /**
     * Takes up the latest state, and forwards some of the records that need not wait any longer.
     *
     * @return whether nothing more can be done until the state or the absent workers change
     */
    public boolean advance(RingState latest, Set<String> absentNow, BatchBudget budget) {
        boolean changed = !latest.version().equals(state.version());
        state = latest;
        if (changed || !absentNow.equals(absent)) {
            absent = absentNow;
            undeliverable = state.assignment().positionsOf(absent);
            queued = queued.union(waiting());
        }
        if (changed) {
            acked = false;
            released = false;
        }
        if (!acked) {
            outputs.log(new RingEvent.Ack(state.epoch(), task));
            acked = true;
        }
        boolean idle = release(budget);
        if (idle && state.moving().isEmpty() && !released) {
            outputs.log(new RingEvent.Released(state.epoch(), task));
            released = true;
        }
        return idle;
    }

    private PositionSet waiting() {
        return state.moving().union(undeliverable);
    }

    private boolean release(BatchBudget budget) {
        PositionSet waiting = waiting();
        PositionSet free = queued.minus(waiting);
        for (int range = 0; range < free.ranges(); range++) {
            long reached = held.take(
                    free.start(range),
                    free.end(range),
                    budget,
                    (record, position) -> outputs.send(state.assignment().ownerAt(position), record));
            if (reached < free.end(range)) {
                queued = waiting.union(free.minus(PositionSet.range(0, reached)));
                return false;
            }
        }
        queued = waiting;
        return true;
    }
}
