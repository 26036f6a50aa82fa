package dev.ringroad.router.upkeep;

import dev.ringroad.text.Failure;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/** All that a router has opened and started, and how it ends. */
public final class Lifecycle implements AutoCloseable {
    private final Deque<Runnable> closers = new ArrayDeque<>();

    /** Completes with the error that stopped the router, or with nothing when it is asked to stop. */
    private final CompletableFuture<Optional<Failure>> end = new CompletableFuture<>();

    /** Closes a resource at the end, before all that was owned earlier. */
    public synchronized <T> T own(T resource, Consumer<T> close) {
        closers.push(() -> close.accept(resource));
        return resource;
    }

    /** Starts a background job that lasts until the end. */
    public PeriodicJob every(String name, long pauseMs, Runnable work) {
        return own(new PeriodicJob(name, Duration.ofMillis(pauseMs), work, this::fail), PeriodicJob::close);
    }

    public void fail(Failure failure) {
        end.complete(Optional.of(failure));
    }

    public void requestStop() {
        end.complete(Optional.empty());
    }

    /** Returns why the router has failed, if it has. */
    public Optional<String> failure() {
        return end.getNow(Optional.empty()).map(Failure::reason);
    }

    /** Waits until a stop is requested, or throws the failure that came first. */
    public void awaitEnd() {
        Optional<Failure> failure = end.join();
        if (failure.isPresent()) {
            throw failure.get();
        }
    }

    @Override
    public synchronized void close() {
        requestStop();
        while (!closers.isEmpty()) {
            closers.pop().run();
        }
    }
}
