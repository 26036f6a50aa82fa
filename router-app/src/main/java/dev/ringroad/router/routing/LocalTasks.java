package dev.ringroad.router.routing;

import dev.ringroad.router.handoff.RingState;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** What the tasks that run in this instance last reported. Thread-safe. */
public final class LocalTasks {
    /**
     * One task's report.
     *
     * @param idleAt the state under which it has nothing left to do, if there is one
     * @param absent the workers that it took to be absent
     */
    record TaskReport(
            int task,
            long heldRecords,
            long heldBytes,
            @Nullable RingState idleAt,
            Set<String> absent) {}

    /** By processor, not by task: one thread may open a task before another has closed it. */
    private final Map<Object, TaskReport> reports = new ConcurrentHashMap<>();

    private volatile boolean full;

    void report(Object processor, TaskReport report) {
        reports.put(processor, report);
    }

    void closed(Object processor) {
        reports.remove(processor);
    }

    /** Notes whether the limit on held records is reached. */
    public void setFull(boolean reached) {
        full = reached;
    }

    boolean areFull() {
        return full;
    }

    /** Returns whether this instance runs task 0. That one does the background jobs which need doing only once. */
    public boolean coordinates() {
        return reports.values().stream().anyMatch(report -> report.task() == 0);
    }

    public long heldRecords() {
        return reports.values().stream().mapToLong(TaskReport::heldRecords).sum();
    }

    public long heldBytes() {
        return reports.values().stream().mapToLong(TaskReport::heldBytes).sum();
    }

    /** Returns whether all assigned tasks have acted on this state. One that is being restored has no report. */
    @SuppressWarnings("ReferenceEquality")
    public boolean allIdleAt(RingState state, Set<String> absent, int assigned) {
        return reports.size() >= assigned
                && reports.values().stream()
                        .allMatch(report ->
                                report.idleAt() == state && report.absent().equals(absent));
    }
}
