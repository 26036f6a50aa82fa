package dev.ringroad.cli.watch;

import static java.util.stream.Collectors.joining;

import dev.ringroad.cli.output.Wording;
import dev.ringroad.managed.ManagedTopics;
import dev.ringroad.managed.engine.ChangeOptions;
import dev.ringroad.managed.engine.Goal;
import dev.ringroad.managed.engine.Operator;
import dev.ringroad.managed.engine.TopicChange;
import dev.ringroad.managed.outcome.Decision;
import dev.ringroad.managed.outcome.Progress;
import dev.ringroad.managed.outcome.Refusal;
import dev.ringroad.managed.outcome.RefusedException;
import dev.ringroad.text.Failure;
import dev.ringroad.text.Printable;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Drives changes, each on a thread of its own. */
final class Changes implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Watcher.class);
    private static final int MOST_AT_ONCE = 4;

    /** Less than the 30 s that Kubernetes and Compose are told to wait. */
    private static final Duration TO_FINISH = Duration.ofSeconds(20);

    /** How a change ended. */
    enum End {
        DONE,
        /** A balance found nothing to gain. */
        NEEDLESS,
        REFUSED,
        FLAWED,
        FAILED,
        /** Somebody else has it now, or will. */
        LEFT
    }

    /** The findings are its refusals or flaws. The count of unclaimed records is null if it held no roll call. */
    record Result(
            End end,
            List<?> findings,
            String words,
            @Nullable Long unclaimed) {}

    private final ManagedTopics engine;
    private final ExecutorService threads = Executors.newCachedThreadPool(task -> {
        Thread thread = new Thread(task, "ringroad-change");
        thread.setDaemon(true);
        return thread;
    });
    private final AtomicInteger running = new AtomicInteger();
    private volatile boolean allowed;
    private volatile boolean closing;

    Changes(ManagedTopics engine) {
        this.engine = engine;
    }

    static String explain(Throwable error) {
        return error instanceof RefusedException refused
                ? String.join(". ", Wording.ofEach(refused.refusals()))
                : Printable.escape(Failure.reason(error));
    }

    /** While they are not allowed, they stop where they are, for another instance to carry on. */
    void allow(boolean now) {
        allowed = now;
    }

    boolean hasRoom() {
        return running.get() < MOST_AT_ONCE;
    }

    CompletableFuture<Result> start(Set<String> topics, Goal goal, ChangeOptions options) {
        running.incrementAndGet();
        return CompletableFuture.supplyAsync(
                () -> {
                    try (ManagedTopics own = engine.another();
                            TopicChange change = own.change(topics, goal, options, Operator.WATCHER)) {
                        return drive(change);
                    } catch (RuntimeException e) {
                        return failed(e, null);
                    } finally {
                        running.decrementAndGet();
                    }
                },
                threads);
    }

    @Override
    public void close() {
        closing = true;
        threads.shutdown();
        try {
            if (!threads.awaitTermination(TO_FINISH.toSeconds(), TimeUnit.SECONDS)) {
                LOG.warn(
                        "A change is still open, and its gate holds consumers until a watcher or a command carries it on");
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        allowed = false;
    }

    private Result drive(TopicChange change) {
        Result result = new Result(End.NEEDLESS, List.of(), "there is nothing to do", null);
        boolean decided = false;
        while (allowed && (decided || !closing)) {
            Progress progress = change.advance();
            if (progress instanceof Progress.Working working) {
                LockSupport.parkNanos(working.pause().toNanos());
            } else if (progress instanceof Progress.Measured load) {
                result = new Result(
                        End.NEEDLESS,
                        List.of(),
                        Printable.escape(Stream.concat(
                                        Stream.of(load.forecast().reason()),
                                        load.forecast().hotKeys().stream().map(key -> key.sentence("partition")))
                                .collect(joining(". "))),
                        null);
            } else if (progress instanceof Progress.Decided next) {
                decided = true;
                result = next.decision() instanceof Decision.Begin begin ? check(change, begin) : result;
                if (result.end() == End.REFUSED) {
                    return result;
                }
            } else if (progress instanceof Progress.Verdict verdict) {
                result = verdict.isFlawless()
                        ? new Result(End.DONE, List.of(), "done", result.unclaimed())
                        : new Result(
                                End.FLAWED,
                                verdict.flaws(),
                                (verdict.calledOff() ? "called off. " : "done, with a flaw. ")
                                        + String.join(". ", Wording.ofEach(verdict.flaws())),
                                result.unclaimed());
            } else if (progress instanceof Progress.Failed failure) {
                return failed(failure.error(), result.unclaimed());
            } else if (progress instanceof Progress.Finished) {
                return result;
            } else {
                break;
            }
        }
        return new Result(End.LEFT, List.of(), "left to whoever drives it now", result.unclaimed());
    }

    private static Result check(TopicChange change, Decision.Begin begin) {
        Wording.ofEach(begin.warnings())
                .forEach(warning -> LOG.info("{}: {}", String.join(", ", change.topics()), warning));
        List<Refusal> refusals = begin.refusals();
        Long unclaimed = begin.attendance() == null
                ? null
                : begin.attendance().unclaimed().count();
        return refusals.isEmpty()
                ? new Result(End.DONE, List.of(), "done", unclaimed)
                : failed(new RefusedException(refusals), unclaimed);
    }

    static Result failed(RuntimeException error, @Nullable Long unclaimed) {
        // The next try will check a group that came late, so nobody needs to be called for that.
        if (!(error instanceof RefusedException refused)
                || refused.refusals().stream().allMatch(Refusal.GroupCameLate.class::isInstance)) {
            return new Result(End.FAILED, List.of(), "failed. " + explain(error), unclaimed);
        }
        return refused.refusals().stream()
                        .anyMatch(refusal -> refusal instanceof Refusal.PlanChangedMeanwhile
                                || refusal instanceof Refusal.AnotherChangeOpen)
                ? new Result(End.LEFT, List.of(), "left to another command", unclaimed)
                : new Result(End.REFUSED, refused.refusals(), "refused. " + explain(error), unclaimed);
    }
}
