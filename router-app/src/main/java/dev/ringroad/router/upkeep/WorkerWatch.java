package dev.ringroad.router.upkeep;

import dev.ringroad.router.handoff.Failover;
import dev.ringroad.router.handoff.RingEvent;
import dev.ringroad.router.handoff.RingState;
import dev.ringroad.router.handoff.WorkerHealth;
import dev.ringroad.router.ringlog.RingLog;
import dev.ringroad.router.workers.WorkerProbe;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Looks at the workers again and again, for the metrics and, if it is on, for failover. */
public final class WorkerWatch implements Runnable {
    private static final Logger LOG = LoggerFactory.getLogger(WorkerWatch.class);

    private final RingLog log;
    private final BooleanSupplier coordinates;

    private final WorkerProbe probe;
    private final Optional<Failover> failover;
    private volatile Map<String, WorkerHealth> health = Map.of();
    private volatile Optional<String> refusal = Optional.empty();

    /**
     * Starts with nothing known.
     *
     * @param coordinates whether this instance is the one to act
     */
    public WorkerWatch(RingLog log, WorkerProbe probe, Optional<Duration> failoverAfter, BooleanSupplier coordinates) {
        this.log = log;
        this.probe = probe;
        this.failover = failoverAfter.map(Failover::new);
        this.coordinates = coordinates;
    }

    /** Returns what the last look showed, which is nothing if it failed. */
    public Map<String, WorkerHealth> health() {
        return health;
    }

    /** Returns whether failover is holding back because too many workers are down. */
    public boolean refusing() {
        return refusal.isPresent();
    }

    @Override
    public void run() {
        RingState state = log.state();
        Map<String, WorkerHealth> before = health;
        try {
            health = probe.look(state.workers());
        } catch (RuntimeException e) {
            health = Map.of();
            failover.ifPresent(Failover::blind);
            throw e;
        }
        health.forEach((worker, now) -> {
            if (now != before.getOrDefault(worker, now) && now != WorkerHealth.REBALANCING) {
                LOG.info("Worker {} is {}", worker, now);
            }
        });
        if (failover.isPresent()) {
            long now = TimeUnit.NANOSECONDS.toMillis(System.nanoTime());
            act(state, failover.get().look(state, health, now, System.currentTimeMillis()));
        }
    }

    private void act(RingState state, Failover.WeightChange decision) {
        if (!decision.refusal().equals(refusal)) {
            refusal = decision.refusal();
            refusal.ifPresent(why -> LOG.warn("Not failing over: {}", why));
        }
        RingEvent.NewEpoch change = decision.change().orElse(null);
        if (change != null && coordinates.getAsBoolean() && log.append(change)) {
            LOG.warn(
                    "Failover: the failed-over workers were {} and are now {}; evacuating {}",
                    state.assignment().failed(),
                    change.assignment().failed(),
                    change.evacuate());
        }
    }
}
