package dev.ringroad.managed.kafka;

import dev.ringroad.managed.compacted.StateWorld;
import dev.ringroad.managed.engine.Operator;
import dev.ringroad.managed.engine.Worlds;
import dev.ringroad.managed.plan.Timeouts;
import dev.ringroad.managed.protocol.World;
import dev.ringroad.managed.streams.StreamsWorld;
import java.util.Set;

/** The {@link Worlds} of some topics that are managed together, on a real cluster. */
public record KafkaWorlds(Writers writers, PlanLog log, UserRecords records, Set<String> managed, Operator operator)
        implements Worlds {
    @Override
    public World ofChange(Set<String> topics, Timeouts timeouts) {
        return new KafkaWorld(writers, log, records, topics, timeouts.gate(), operator);
    }

    @Override
    public StateWorld ofCompactedTopics(World world) {
        return new KafkaStateWorld(writers, log, world, managed);
    }

    @Override
    public StreamsWorld ofStreams(World world) {
        return new KafkaStreamsWorld(writers, log, world);
    }
}
