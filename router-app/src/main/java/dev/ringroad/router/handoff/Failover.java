package dev.ringroad.router.handoff;

import static java.util.stream.Collectors.toUnmodifiableSet;

import java.time.Duration;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** Decides from a series of looks at the workers when to fail one over, and when to give its slots back. */
public final class Failover {
    /** A longer gap between two looks could hide a restart, so the clocks start again. */
    private static final long MAX_GAP_MS = 5_000;

    /** A worker that fails again within this many delays of its return is flapping. */
    private static final int FLAP_WINDOW = 10;

    private static final int MAX_PENALTY = 16;

    /**
     * What to do now.
     *
     * @param refusal why workers that are due stay in the ring, if any do
     */
    public record WeightChange(Optional<RingEvent.NewEpoch> change, Optional<String> refusal) {}

    private static final class History {
        boolean up;

        @Nullable
        Long since;

        boolean failedOver;

        @Nullable
        Long returnedAt;

        int penalty = 1;

        boolean lasted(long now, long duration) {
            return since != null && now - since >= duration;
        }
    }

    private final long delayMs;
    private final Map<String, History> workers = new HashMap<>();
    private long lastLook;

    public Failover(Duration delay) {
        this.delayMs = delay.toMillis();
    }

    /** Returns why so many workers may not be failed over, if they may not. */
    public static Optional<String> tooMany(Collection<String> down, int listed) {
        return 2 * down.size() <= listed
                ? Optional.empty()
                : Optional.of(
                        down.size() + " of " + listed + " workers are down (" + String.join(", ", down)
                                + "), and failover never takes more than half or the last one. Restart them, or remove them with workers apply --evacuate");
    }

    /** Notes a look that failed. Time without an answer from the broker counts neither for nor against a worker. */
    public void blind() {
        workers.values().forEach(history -> history.since = null);
    }

    /**
     * Notes a look at the workers.
     *
     * @param now a monotonic time in milliseconds
     * @param wallClock the time to put in a change
     */
    public WeightChange look(RingState state, Map<String, WorkerHealth> seen, long now, long wallClock) {
        note(state, seen, now);
        Set<String> listed = WorkerAssignment.names(state.assignment().intended());
        Set<String> failed = state.assignment().failed();
        SortedSet<String> dead = new TreeSet<>();
        SortedSet<String> down = new TreeSet<>();
        workers.forEach((worker, history) -> {
            WorkerHealth health = seen.get(worker);
            if (health == WorkerHealth.UP && history.lasted(now, delayMs * history.penalty)) {
                failed.remove(worker);
            } else if (health == WorkerHealth.DOWN && history.lasted(now, delayMs)) {
                dead.add(worker);
            }
            if (listed.contains(worker) && (failed.contains(worker) || (!history.up && history.since != null))) {
                down.add(worker);
            }
        });

        List<String> due = dead.stream()
                .filter(worker -> listed.contains(worker) && !failed.contains(worker))
                .toList();
        Optional<String> refusal = due.isEmpty() ? Optional.empty() : tooMany(down, listed.size());
        if (refusal.isEmpty()) {
            failed.addAll(due);
        }
        Set<String> evacuate = dead.stream()
                .filter(worker -> due.contains(worker)
                        ? refusal.isEmpty()
                        : state.drain().oldOwners().workers().contains(worker)
                                && !state.drain().evacuate().contains(worker))
                .collect(toUnmodifiableSet());
        boolean act = state.drain().evacuated().isEmpty()
                && !(evacuate.isEmpty() && failed.equals(state.assignment().failed()));
        return new WeightChange(
                act
                        ? Optional.of(new RingEvent.NewEpoch(
                                state.epoch(), wallClock, state.assignment().withFailed(failed), evacuate))
                        : Optional.empty(),
                refusal);
    }

    private void note(RingState state, Map<String, WorkerHealth> seen, long now) {
        if (now - lastLook > MAX_GAP_MS) {
            blind();
        }
        lastLook = now;
        workers.keySet().retainAll(seen.keySet());
        Set<String> failed = state.assignment().failed();
        seen.forEach((worker, health) -> {
            History history = workers.computeIfAbsent(worker, unused -> new History());
            if (health == WorkerHealth.NO_GROUP || health == WorkerHealth.UNKNOWN) {
                history.since = null;
            } else if (health != WorkerHealth.REBALANCING
                    && (history.since == null || history.up != (health == WorkerHealth.UP))) {
                history.up = health == WorkerHealth.UP;
                history.since = now;
            }
            if (failed.contains(worker) && !history.failedOver) {
                boolean flapping = history.returnedAt != null && now - history.returnedAt < FLAP_WINDOW * delayMs;
                history.penalty = flapping ? Math.min(MAX_PENALTY, 2 * history.penalty) : 1;
            } else if (!failed.contains(worker) && history.failedOver) {
                history.returnedAt = now;
            }
            history.failedOver = failed.contains(worker);
        });
    }
}
