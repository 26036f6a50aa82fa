package dev.ringroad.router.routing;

import dev.ringroad.router.handoff.BatchBudget;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.LongSupplier;

/**
 * Shares one stream thread's time between its input and its tasks that release. Streams reads next to nothing while ticks
 * are due, and waits for input while they have more to do.
 */
final class ReleaseScheduler {
    private static final ThreadLocal<ReleaseScheduler> OF_THREAD =
            ThreadLocal.withInitial(() -> new ReleaseScheduler(System::nanoTime));

    /** What the tasks release in a round, between them, and the least for which a task's turn pays. */
    private static final int ROUND_RECORDS = 10_000;

    private static final int LEAST_RECORDS = 250;
    private static final int BYTES_EACH = 1_024;

    /** A record may cost a call to the registry, or a wait for a quota, so a round is bounded in time as well. */
    private static final Duration ROUND_TIME = Duration.ofSeconds(1);

    private static final Duration BRIEF_POLL = Duration.ofMillis(2);

    /** Another thread may close a task. */
    private final Set<Turn> busy = ConcurrentHashMap.newKeySet();

    private final LongSupplier nanos;
    private boolean inputWaits;

    ReleaseScheduler(LongSupplier nanos) {
        this.nanos = nanos;
    }

    static ReleaseScheduler ofThisThread() {
        return OF_THREAD.get();
    }

    /** One task's share. */
    final class Turn implements AutoCloseable {
        private boolean resting;
        private long began;
        private long restUntil = nanos.getAsLong();

        /**
         * Returns what the task may release now, which is nothing while it gives way to the input.
         *
         * @param urgent whether more input would only pile up
         */
        BatchBudget begin(HeldStore store, boolean urgent) {
            began = nanos.getAsLong();
            resting = inputWaits && !urgent && began - restUntil < 0;
            if (resting) {
                return new BatchBudget(0, 0);
            }
            int sharers = Math.max(1, busy.size());
            // A task starts with one record, since it cannot know yet how many others have some to release.
            int records = busy.contains(this) ? Math.max(LEAST_RECORDS, ROUND_RECORDS / sharers) : 1;
            long deadline = began + ROUND_TIME.toNanos() / sharers;
            return store.budget(records, (long) records * BYTES_EACH, () -> nanos.getAsLong() - deadline > 0);
        }

        /** Leaves the input as much time as a round takes, unless this one turn met a stall. */
        void end(boolean more) {
            if (!more) {
                close();
            } else if (!resting) {
                busy.add(this);
                long now = nanos.getAsLong();
                restUntil = now + Math.min(2 * ROUND_TIME.toNanos(), (2L * busy.size() - 1) * (now - began));
            }
        }

        @Override
        public void close() {
            busy.remove(this);
        }
    }

    Duration pollTime(Duration usual) {
        return busy.isEmpty() || usual.compareTo(BRIEF_POLL) < 0 ? usual : BRIEF_POLL;
    }

    void polled(boolean anyRecords) {
        inputWaits = anyRecords;
    }
}
