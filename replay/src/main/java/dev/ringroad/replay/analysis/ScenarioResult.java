package dev.ringroad.replay.analysis;

import static java.util.Objects.requireNonNull;

import dev.ringroad.ring.Ring;
import dev.ringroad.traffic.diagnosis.Scheme;
import java.util.Map;
import java.util.Optional;

/**
 * A change, measured.
 *
 * @param today the load before it
 * @param chosen the strategy that the advice, the threshold and the list of moved keys are about
 * @param before the ring to draw for today
 * @param after the ring to draw for the chosen strategy
 */
public record ScenarioResult(
        Scenario scenario,
        StrategyResult today,
        Map<String, StrategyResult> outcomes,
        String chosen,
        Ring before,
        Ring after) {
    public StrategyResult outcome() {
        return requireNonNull(outcomes.get(chosen));
    }

    public Strategy strategy() {
        return requireNonNull(scenario.strategies().get(chosen));
    }

    /** Returns the partitioner of the chosen strategy, or nothing for a change of workers. */
    public Optional<Scheme> scheme() {
        return Optional.ofNullable(scenario.schemes().get(chosen));
    }

    public boolean ofWorkers() {
        return scenario.schemes().isEmpty();
    }

    /** Returns {@code partition} or {@code worker}. */
    public String unit() {
        return ofWorkers() ? "worker" : "partition";
    }
}
