package dev.ringroad.system.topics;

import dev.ringroad.system.fixture.RouterFixture;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.IntConsumer;

/** Does something again and again on a thread of its own, with a pause in between, until it is closed. */
final class Repeating implements AutoCloseable {
    private static final Duration LONGEST = Duration.ofMinutes(15);

    private final AtomicInteger turns = new AtomicInteger();
    private final CompletableFuture<?> running;
    private volatile boolean stopping;

    /** The action is given the number of its turn. */
    Repeating(Duration pause, IntConsumer action) {
        long deadline = System.nanoTime() + LONGEST.toNanos();
        running = CompletableFuture.runAsync(
                () -> {
                    while (!stopping && System.nanoTime() < deadline && turns.get() < 1_000_000) {
                        action.accept(turns.get());
                        turns.incrementAndGet();
                        LockSupport.parkNanos(pause.toNanos());
                    }
                },
                task -> new Thread(task, "repeating").start());
    }

    Repeating awaitTurns(int more) {
        int due = turns.get() + more;
        RouterFixture.patiently().until(() -> turns.get() >= due || running.isDone());
        running.getNow(null);
        return this;
    }

    /** Throws what the action threw. */
    @Override
    public void close() {
        stopping = true;
        running.join();
    }
}
