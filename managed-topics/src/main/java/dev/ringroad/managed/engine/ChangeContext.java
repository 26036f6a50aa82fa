package dev.ringroad.managed.engine;

import static java.util.stream.Collectors.toCollection;

import dev.ringroad.managed.compacted.StateWorld;
import dev.ringroad.managed.plan.Timeouts;
import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.managed.protocol.World;
import dev.ringroad.managed.streams.StreamsWorld;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

/**
 * What every part of one {@link TopicChange} works from.
 *
 * @param plan as it was when the run began
 * @param timeouts those that hold, whether given, stored or usual
 * @param applications none unless a new change is to move state
 */
record ChangeContext(
        World world,
        StateWorld stateWorld,
        StreamsWorld streamsWorld,
        ClusterFacts facts,
        TopicPlan plan,
        Goal goal,
        ChangeOptions options,
        Timeouts timeouts,
        List<StreamsApplication> applications,
        Repartitions repartitions,
        Operator operator) {
    String newId() {
        return operator.newId();
    }

    /** Returns the plan's topics, and those that would join it. */
    Set<String> topics() {
        return Stream.concat(plan.topics().stream(), repartitions.joining().stream())
                .collect(toCollection(TreeSet::new));
    }

    boolean isStrict() {
        return options.strict() || plan.strict();
    }

    PlanInspection inspection() {
        return new PlanInspection(facts, plan);
    }
}
