package dev.ringroad.router.operator;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The ring, its workers and any open handoff. The names are those of {@code workers status --json}.
 *
 * @param handoff null when the latest change has finished
 */
public record RouterStatus(
        long epoch,
        String ringId,
        String layout,
        List<Worker> workers,
        @Nullable Handoff handoff,
        List<String> warnings) {
    /**
     * A worker that is listed or still waited for.
     *
     * @param weight 0 if it is no longer listed
     * @param lag its unprocessed records
     * @param exact false if there was no time to read them all, and the count includes transaction markers
     */
    public record Worker(
            String name,
            int weight,
            double share,
            String group,
            String health,
            boolean failedOver,
            long lag,
            boolean exact) {}

    /**
     * An open handoff.
     *
     * @param phase {@code holding}, {@code draining} or {@code releasing}
     * @param waitingForTasks the router tasks, by input partition, that have not answered in this phase
     */
    public record Handoff(
            String phase, long ageMs, List<Integer> waitingForTasks, List<AwaitedWorker> waitingForWorkers) {}

    /**
     * An old owner, and the records that it must process, or have evacuated, before its keys can go on.
     *
     * @param hint why it may never get there, if there is a sign of that
     */
    public record AwaitedWorker(
            String worker,
            String group,
            long records,
            boolean exact,
            boolean evacuating,
            @Nullable String hint) {}
}
