package dev.ringroad.managed.kafka;

import dev.ringroad.managed.compacted.StateWorld;
import dev.ringroad.managed.engine.GroupSurvey;
import dev.ringroad.managed.outcome.Refusal;
import dev.ringroad.managed.outcome.RefusedException;
import dev.ringroad.managed.plan.HistoryRecord;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.protocol.World;
import java.io.Reader;
import java.io.Writer;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** The {@link StateWorld} of a real cluster. Not thread-safe. */
public final class KafkaStateWorld extends KafkaStoredTopics implements StateWorld {
    private final ConsumerGroups groups;

    public KafkaStateWorld(Writers writers, PlanLog log, World world, Set<String> topics) {
        super(writers, log, world);
        this.groups = new ConsumerGroups(cluster, topics);
    }

    @Override
    public long epochMillis() {
        return world.epochMillis();
    }

    @Override
    public List<HistoryRecord> history(String topic) {
        return call(() -> log.sync().history().of(topic, describe(topic).id().toString()));
    }

    @Override
    public Reader reader(String topic, boolean committed) {
        return call(() -> new RowReader(cluster, topic, committed));
    }

    @Override
    public Writer writer(String topic, String transactionalId) {
        return call(() -> new RowWriter(writers, topic, transactionalId));
    }

    @Override
    public Map<String, World.Group> allReaders() {
        GroupSurvey survey = call(groups::survey);
        if (!survey.unreadable().isEmpty() || !call(() -> cluster.brokers().showAllGroups())) {
            throw new RefusedException(new Refusal.MayNotSeeAllGroups());
        }
        return survey.reading();
    }

    @Override
    public boolean isEmpty(PartitionId partition, long from, long to) {
        return world.isEmpty(partition, from, to);
    }
}
