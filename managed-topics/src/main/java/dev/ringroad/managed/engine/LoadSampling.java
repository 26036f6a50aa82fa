package dev.ringroad.managed.engine;

import dev.ringroad.balance.PartitionSpread;
import dev.ringroad.balance.Proposal;
import dev.ringroad.balance.Sample;
import dev.ringroad.mapping.Mapping;
import dev.ringroad.traffic.Source;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;

/** Measures a balance's load, and plans for it. An hour of records can take minutes to read, so it has a thread of its own. */
final class LoadSampling implements AutoCloseable {
    /** The notes are about the records that were read. */
    record Result(Proposal<Mapping> proposal, List<String> notes) {}

    private final CompletableFuture<Result> result;
    private volatile double fractionDone;
    private volatile boolean closed;

    LoadSampling(Source records, Mapping mapping, Goal.Balanced goal) {
        result = CompletableFuture.supplyAsync(() -> measure(records, new PartitionSpread(mapping), goal), work -> {
            Thread thread = new Thread(work, "ringroad-load-sampling");
            thread.setDaemon(true);
            thread.start();
        });
    }

    /** Returns the result once there is one, or throws what the reading has thrown. */
    Optional<Result> result() {
        try {
            return result.isDone() ? Optional.of(result.join()) : Optional.empty();
        } catch (CompletionException e) {
            throw e.getCause() instanceof RuntimeException cause ? cause : e;
        }
    }

    double fractionDone() {
        return fractionDone;
    }

    /** Makes the reading end at its next record or report of progress. */
    @Override
    public void close() {
        closed = true;
    }

    private Result measure(Source records, PartitionSpread spread, Goal.Balanced goal) {
        Sample sample = new Sample(spread, goal.by());
        Source.Summary summary = records.read(
                (key, partition, bytes, timestamp) -> {
                    stopIfClosed();
                    sample.add(key, bytes, timestamp);
                },
                fraction -> {
                    stopIfClosed();
                    fractionDone = fraction;
                });
        return new Result(new Proposal<>(spread, sample, goal.limits()), summary.notes());
    }

    private void stopIfClosed() {
        if (closed) {
            throw new CancellationException();
        }
    }
}
