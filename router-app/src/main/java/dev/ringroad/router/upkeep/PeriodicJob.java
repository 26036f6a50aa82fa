package dev.ringroad.router.upkeep;

import dev.ringroad.text.Failure;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.apache.kafka.common.KafkaException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Work that repeats on a thread of its own. A failure is logged once, and the work is tried again. */
public final class PeriodicJob implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(PeriodicJob.class);

    private final Thread thread;
    private volatile boolean closed;
    private volatile Optional<String> problem = Optional.empty();

    PeriodicJob(String name, Duration pause, Runnable work, Consumer<Failure> fatal) {
        thread = new Thread(
                () -> {
                    while (!closed) {
                        attempt(name, work);
                        LockSupport.parkNanos(pause.toNanos());
                    }
                },
                "ringroad-" + name);
        thread.setUncaughtExceptionHandler(
                (dead, error) -> fatal.accept(new Failure("The " + name + " background job died of " + error, error)));
        thread.setDaemon(true);
        thread.start();
    }

    /** Returns why the last attempt failed, if it did. */
    public Optional<String> problem() {
        return problem;
    }

    @Override
    public void close() {
        closed = true;
        thread.interrupt();
    }

    private void attempt(String name, Runnable work) {
        try {
            work.run();
            problem = Optional.empty();
        } catch (RuntimeException e) {
            Optional<String> now = Optional.of(Failure.reason(e));
            if (!closed && !now.equals(problem)) {
                LOG.warn(
                        "The {} background job failed, and will be tried again: {}",
                        name,
                        now.get(),
                        e instanceof Failure || e instanceof KafkaException ? null : e);
            }
            problem = now;
        }
    }
}
