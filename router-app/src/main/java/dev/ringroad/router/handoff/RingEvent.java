package dev.ringroad.router.handoff;

import java.util.List;
import java.util.Map;
import java.util.Set;

/** A record of the ring topic. Anyone may append one; {@link RingState#accepts} decides whether it counts. */
public sealed interface RingEvent {
    /**
     * Starts the epoch after the one that it follows. The first ring follows epoch 0.
     *
     * @param evacuate workers outside the new ring whose backlog is to be moved, rather than waited for
     */
    record NewEpoch(long follows, long at, WorkerAssignment assignment, Set<String> evacuate) implements RingEvent {}

    /** A task holds what this epoch moves, and all that it sent to old owners is committed. */
    record Ack(long epoch, int task) implements RingEvent {}

    /**
     * Each old owner's end offsets, by partition, taken after all tasks had acknowledged. A deleted topic has none.
     *
     * @param topicIds of the topics that they lie in, where known
     */
    record Cut(long epoch, int tasks, Map<String, List<Long>> ends, Map<String, String> topicIds)
            implements RingEvent {}

    /** An old owner has processed everything before the cut. */
    record Drained(long epoch, String worker) implements RingEvent {}

    /** An old owner's backlog is with the new owners, up to these offsets. It is written in their transaction. */
    record Evacuated(long epoch, String worker, List<Long> next) implements RingEvent {}

    /** An operator gave up waiting for these old owners, and with that on the order of their keys. */
    record Forced(long epoch, Set<String> workers) implements RingEvent {}

    /** A task holds nothing for a handoff any more. */
    record Released(long epoch, int task) implements RingEvent {}

    /** The records before this one were restored from an export, which may be older than what tasks have seen. */
    record Restored(long at) implements RingEvent {}
}
