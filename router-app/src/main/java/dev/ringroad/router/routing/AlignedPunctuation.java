package dev.ringroad.router.routing;

import java.time.Duration;
import java.time.Instant;
import org.apache.kafka.streams.processor.Cancellable;
import org.apache.kafka.streams.processor.PunctuationType;
import org.apache.kafka.streams.processor.api.ProcessorContext;

/**
 * Calls a task on the wall clock, so that one with no input takes part in a handoff too.
 *
 * <p>Streams visits every task in each turn of its loop, and halves the records for each turn whenever one of them has
 * ticked. So all tasks tick at the same instants, and seldom unless they have records to release.
 */
final class AlignedPunctuation {
    private static final long SLOW_MS = 200;
    private static final long FAST_MS = 10;

    private final ProcessorContext<?, ?> context;
    private final Runnable tick;
    private boolean fast;
    private Cancellable schedule;

    AlignedPunctuation(ProcessorContext<?, ?> context, Runnable tick) {
        this.context = context;
        this.tick = tick;
        this.schedule = every(SLOW_MS);
    }

    /** Only the task's own callbacks may call this. */
    void hurry(boolean wanted) {
        if (wanted != fast) {
            fast = wanted;
            schedule.cancel();
            schedule = every(fast ? FAST_MS : SLOW_MS);
        }
    }

    void cancel() {
        schedule.cancel();
    }

    private Cancellable every(long millis) {
        Instant first = Instant.ofEpochMilli((context.currentSystemTimeMs() / millis + 1) * millis);
        return context.schedule(first, Duration.ofMillis(millis), PunctuationType.WALL_CLOCK_TIME, now -> tick.run());
    }
}
