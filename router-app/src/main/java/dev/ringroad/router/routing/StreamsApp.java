package dev.ringroad.router.routing;

import dev.ringroad.text.Failure;
import java.time.Duration;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.apache.kafka.streams.CloseOptions;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.errors.StreamsUncaughtExceptionHandler;
import org.apache.kafka.streams.errors.StreamsUncaughtExceptionHandler.StreamThreadExceptionResponse;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Runs the Streams application of one instance. Streams' clients do not get over a topic that is deleted under them, so
 * it can be stopped and started afresh. Thread-safe.
 */
public final class StreamsApp implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(StreamsApp.class);
    private static final Duration CLOSE_TIMEOUT = Duration.ofSeconds(20);

    private final Supplier<RouteTopology.Built> builder;
    private final String job;

    private final Consumer<Failure> fatal;
    private volatile RouteTopology.@Nullable Built running;
    private volatile StreamsUncaughtExceptionHandler afterDeath =
            error -> StreamThreadExceptionResponse.SHUTDOWN_CLIENT;
    private boolean closed;

    /**
     * Starts nothing yet.
     *
     * @param job what it does, for the log
     */
    public StreamsApp(Supplier<RouteTopology.Built> builder, String job, Consumer<Failure> fatal) {
        this.builder = builder;
        this.job = job;

        this.fatal = fatal;
    }

    /** Sets what decides on a stream thread's death. */
    public void afterDeath(StreamsUncaughtExceptionHandler handler) {
        afterDeath = handler;
    }

    /** Starts, unless it is running or closed. */
    public synchronized void start() {
        if (running != null || closed) {
            return;
        }
        RouteTopology.Built built = builder.get();
        built.streams().setUncaughtExceptionHandler(error -> onDeath(built, error));
        built.streams().setStateListener((now, before) -> {
            if (now == KafkaStreams.State.RUNNING) {
                LOG.info("Routing {}", job);
            } else if (now == KafkaStreams.State.ERROR && built.equals(running)) {
                fatal.accept(new Failure("Kafka Streams stopped; the log above says why"));
            }
        });
        running = built;
        built.streams().start();
    }

    /** Stops without waiting for what is being written. The open transaction is lost, and its input is read again. */
    public synchronized void abandon() {
        RouteTopology.Built built = running;
        if (built != null) {
            running = null;
            built.streams().close(leaving(Duration.ZERO));
            built.clients().abandon();
            built.streams().close(leaving(CLOSE_TIMEOUT));
        }
    }

    /** Returns the application, unless it is stopped. */
    public Optional<KafkaStreams> streams() {
        return Optional.ofNullable(running).map(RouteTopology.Built::streams);
    }

    /** Returns what Streams is doing instead of running, if it is not. */
    public Optional<String> notRunning() {
        KafkaStreams.State state = streams().map(KafkaStreams::state).orElse(KafkaStreams.State.NOT_RUNNING);
        return state == KafkaStreams.State.RUNNING ? Optional.empty() : Optional.of("Kafka Streams is " + state);
    }

    /** Commits, and leaves the group. */
    @Override
    public synchronized void close() {
        closed = true;
        streams().ifPresent(streams -> streams.close(leaving(CLOSE_TIMEOUT)));
    }

    /** Runs on the dying thread. */
    private StreamThreadExceptionResponse onDeath(RouteTopology.Built built, Throwable error) {
        // Streams logs the error and throws it again, which it silences only for the threads that it began with.
        Thread.currentThread().setUncaughtExceptionHandler((thread, logged) -> {});
        // Once it is stopping, Streams ignores the wish for a new thread.
        return built.equals(running) ? afterDeath.handle(error) : StreamThreadExceptionResponse.REPLACE_THREAD;
    }

    private static CloseOptions leaving(Duration timeout) {
        return CloseOptions.timeout(timeout)
                .withGroupMembershipOperation(CloseOptions.GroupMembershipOperation.LEAVE_GROUP);
    }
}
