package dev.ringroad.managed.engine;

import dev.ringroad.managed.compacted.StateWorld;
import dev.ringroad.managed.plan.Timeouts;
import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.managed.protocol.World;
import java.util.Set;

/**
 * What every part of one {@link TopicChange} works from.
 *
 * @param plan as it was when the run began
 * @param timeouts those that hold, whether given, stored or usual
 */
record ChangeContext(
        World world,
        StateWorld stateWorld,
        ClusterFacts facts,
        TopicPlan plan,
        Goal goal,
        ChangeOptions options,
        Timeouts timeouts) {
    Set<String> topics() {
        return plan.topics();
    }

    boolean isStrict() {
        return options.strict() || plan.strict();
    }

    PlanInspection inspection() {
        return new PlanInspection(facts, plan);
    }
}
