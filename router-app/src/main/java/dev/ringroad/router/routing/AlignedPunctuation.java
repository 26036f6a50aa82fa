package dev.ringroad.router.routing;

import java.time.Duration;
import java.time.Instant;
import org.apache.kafka.streams.processor.Cancellable;
import org.apache.kafka.streams.processor.PunctuationType;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.internals.InternalProcessorContext;
import org.apache.kafka.streams.processor.internals.ProcessorNode;
import org.jspecify.annotations.Nullable;

/**
 * Calls a task on the wall clock, so that one with no input takes part in a handoff too. Only its stream thread may use it.
 *
 * <p>A tick is costly in Streams. It makes the task commit its store, whether or not that has changed, and it halves the records
 * that the thread takes in each turn of its loop. So a task ticks only while it has a reason to, and all tick at the same instants.
 */
final class AlignedPunctuation {
    /** How often a task ticks. */
    enum Pace {
        STOPPED(0),
        SLOW(200),
        FAST(10);

        private final long millis;

        Pace(long millis) {
            this.millis = millis;
        }
    }

    private final InternalProcessorContext<?, ?> context;
    private final ProcessorNode<?, ?, ?, ?> processor;
    private final Runnable tick;
    private Pace pace = Pace.STOPPED;
    private volatile @Nullable Cancellable schedule;

    /** Makes one that ticks slowly, in a processor's {@code init}. */
    AlignedPunctuation(ProcessorContext<?, ?> context, Runnable tick) {
        this.context = (InternalProcessorContext<?, ?>) context;
        this.processor = this.context.currentNode();
        this.tick = tick;
        setPace(Pace.SLOW);
    }

    /** Only the task's own callbacks may call this. */
    void setPace(Pace wanted) {
        if (wanted == pace) {
            return;
        }
        cancel();
        pace = wanted;
        if (pace != Pace.STOPPED) {
            Instant first = Instant.ofEpochMilli((context.currentSystemTimeMs() / pace.millis + 1) * pace.millis);
            schedule = context.schedule(
                    first, Duration.ofMillis(pace.millis), PunctuationType.WALL_CLOCK_TIME, now -> tick.run());
        }
    }

    boolean isStopped() {
        return pace == Pace.STOPPED;
    }

    /**
     * Starts one that has stopped, from anywhere on its thread. Streams' public API lets a processor schedule only from its own
     * callbacks, and a task with no input gets none.
     */
    void start() {
        ProcessorNode<?, ?, ?, ?> current = context.currentNode();
        context.setCurrentNode(processor);
        try {
            setPace(Pace.SLOW);
        } finally {
            context.setCurrentNode(current);
        }
    }

    /** Any thread may call this. */
    void cancel() {
        Cancellable running = schedule;
        if (running != null) {
            running.cancel();
        }
    }
}
