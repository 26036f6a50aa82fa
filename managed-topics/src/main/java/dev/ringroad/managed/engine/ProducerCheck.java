package dev.ringroad.managed.engine;

import dev.ringroad.managed.outcome.RefusedException;
import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.managed.protocol.World;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;

/** A {@link RollCall} by itself, with no change to follow. Not thread-safe. */
public final class ProducerCheck implements AutoCloseable {
    private final Set<String> topics;
    private final World world;
    private final RollCall rollCall;

    /** The world is closed with this. */
    public ProducerCheck(Supplier<World> world, ClusterFacts facts, TopicPlan plan, Duration span) {
        RollCall.requireInRange(span);
        Map<String, ClusterFacts.TopicFacts> existing = facts.topics(plan.topics());
        RefusedException.throwIfAny(
                new PlanInspection(facts, plan).deletedTopic(existing).stream().toList());
        this.topics = plan.topics();
        this.world = world.get();
        this.rollCall = new RollCall(this.world, PlanInspection.partitions(existing), span);
    }

    public Set<String> topics() {
        return topics;
    }

    /** Does what is due, and returns the findings once there are any. Leave a moment between two calls. */
    public Optional<RollCallFindings> advance() {
        return TopicChange.explained(rollCall::advance);
    }

    @Override
    public void close() {
        rollCall.close();
        world.close();
    }
}
