package dev.ringroad.managed.kafka;

import static java.util.Objects.requireNonNull;

import dev.ringroad.cluster.Groups;
import dev.ringroad.managed.plan.OpenChange;
import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.managed.protocol.World;
import dev.ringroad.managed.state.Row;
import dev.ringroad.managed.streams.StreamsWorld;
import dev.ringroad.text.Failure;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The {@link StreamsWorld} of a real cluster. It opens no client until it needs one. Not thread-safe. */
final class KafkaStreamsWorld extends KafkaStoredTopics implements StreamsWorld {
    private @Nullable RowReader reader;
    private @Nullable RowWriter writer;
    private int partitionsInUse;

    KafkaStreamsWorld(Writers writers, PlanLog log, World world) {
        super(writers, log, world);
    }

    @Override
    public TopicPlan read() {
        TopicPlan plan = super.read();
        partitionsInUse = plan.mapping().active;
        return plan;
    }

    @Override
    public Map<Integer, Long> readRows(
            String topic, Map<Integer, Long> from, Map<Integer, Long> to, long millis, Consumer<Row> each) {
        reader = reader != null ? reader : call(() -> new RowReader(cluster, true));
        return reader.read(topic, from, to, millis, row -> {
            each.accept(row);
            return true;
        });
    }

    @Override
    public void startWriting(Set<String> topics, String transactionalId) {
        closeWriter();
        writer = call(() -> new RowWriter(writers, topics, transactionalId));
    }

    @Override
    public void commit(String topic, List<Row> rows) {
        var unused = requireNonNull(writer).write(topic, rows);
        writer.commit();
    }

    @Override
    public long epochMillis() {
        return world.epochMillis();
    }

    @Override
    public Presence presence(String application) {
        Groups.Membership members = call(() -> cluster.groups().answering(Set.of(application)))
                .getOrDefault(application, Groups.Membership.NONE);
        if (members.error() != null) {
            throw new Failure("Cannot see the members of group " + application + ": " + members.error());
        }
        if (Set.of(GroupLock.NAME).containsAll(members.clientIds())) {
            return Presence.NOBODY;
        }
        return members.partitions().isEmpty() ? Presence.JOINING : Presence.RUNNING;
    }

    @Override
    public Optional<Lock> lockOut(String application) {
        return call(() -> GroupLock.take(cluster, application));
    }

    @Override
    public void letIn(String application) {
        KafkaCalls.run(cluster, () -> cluster.groups().removeStaticMember(application, GroupLock.NAME));
    }

    @Override
    public boolean gateHolds(OpenChange change) {
        World.Health health = world.health(change.movement(), change.gate());
        return health.ongoing() && health.receiversWithoutGate().isEmpty();
    }

    @Override
    public void close() {
        closeWriter();
        if (reader != null) {
            reader.close();
        }
    }

    /** A changelog has no plan, but has grown along with the topics that do. */
    @Override
    int leastPartitions(String topic) {
        return partitionsInUse;
    }

    private void closeWriter() {
        if (writer != null) {
            writer.close();
            writer = null;
        }
    }
}
