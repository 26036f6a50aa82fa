package dev.ringroad.managed.kafka;

import dev.ringroad.managed.compacted.StateWorld;
import dev.ringroad.managed.engine.GroupSurvey;
import dev.ringroad.managed.outcome.Refusal;
import dev.ringroad.managed.outcome.RefusedException;
import dev.ringroad.managed.plan.HistoryRecord;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.protocol.World;
import dev.ringroad.managed.state.Row;
import java.io.Reader;
import java.io.Writer;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;

/** The {@link StateWorld} of a real cluster. Not thread-safe. */
final class KafkaStateWorld extends KafkaStoredTopics implements StateWorld {
    private final ConsumerGroups groups;

    KafkaStateWorld(Writers writers, PlanLog log, World world, Set<String> topics) {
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
        RowReader rows = call(() -> new RowReader(cluster, committed));
        return new Reader() {
            @Override
            public Map<Integer, Long> read(
                    Map<Integer, Long> from, Map<Integer, Long> to, long millis, Predicate<Row> take) {
                return rows.read(topic, from, to, millis, take);
            }

            @Override
            public void close() {
                rows.close();
            }
        };
    }

    @Override
    public Writer writer(String topic, String transactionalId) {
        RowWriter writer = call(() -> new RowWriter(writers, Set.of(topic), transactionalId));
        return new Writer() {
            @Override
            public List<Long> write(List<Row> rows) {
                return writer.write(topic, rows);
            }

            @Override
            public void commit() {
                writer.commit();
            }

            @Override
            public void abort() {
                writer.abort();
            }

            @Override
            public void close() {
                writer.close();
            }
        };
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
