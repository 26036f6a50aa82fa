package dev.ringroad.managed.engine;

import dev.ringroad.managed.compacted.StateWorld;
import dev.ringroad.managed.plan.Timeouts;
import dev.ringroad.managed.protocol.World;
import dev.ringroad.managed.streams.StreamsWorld;
import java.util.Set;

/** Makes what a {@link TopicChange} acts on the cluster through. It closes them. */
public interface Worlds {
    /** Returns for whom they act. */
    Operator operator();

    /** The first of the topics has a plan. */
    World ofChange(Set<String> topics, Timeouts timeouts);

    StateWorld ofCompactedTopics(World world);

    StreamsWorld ofStreams(World world);
}
