package dev.ringroad.managed.kafka;

import dev.ringroad.cluster.Cluster;
import dev.ringroad.cluster.Topic;
import dev.ringroad.managed.compacted.KeyIndex;
import dev.ringroad.managed.compacted.StateWorld;
import dev.ringroad.managed.engine.GroupSurvey;
import dev.ringroad.managed.outcome.Refusal;
import dev.ringroad.managed.outcome.RefusedException;
import dev.ringroad.managed.plan.HistoryRecord;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.managed.protocol.World;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;

/** The {@link StateWorld} of a real cluster. Not thread-safe. */
public final class KafkaStateWorld implements StateWorld {
    private final Writers writers;
    private final Cluster cluster;
    private final PlanLog log;
    private final World world;
    private final ConsumerGroups groups;

    /** It leaves to the world of the same topics what both have. */
    public KafkaStateWorld(Writers writers, PlanLog log, World world, Set<String> topics) {
        this.writers = writers;
        this.cluster = writers.cluster();
        this.log = log;
        this.world = world;
        this.groups = new ConsumerGroups(cluster, topics);
    }

    @Override
    public long now() {
        return world.now();
    }

    @Override
    public long epochMillis() {
        return world.epochMillis();
    }

    @Override
    public TopicPlan read() {
        return world.read();
    }

    @Override
    public boolean write(TopicPlan next) {
        return world.write(next);
    }

    @Override
    public List<HistoryRecord> history(String topic) {
        return call(() -> log.sync().history().of(topic, describe(topic).id().toString()));
    }

    @Override
    public Map<Integer, Long> starts(String topic) {
        return PartitionId.ofTopic(topic, world.starts(partitions(topic)));
    }

    @Override
    public Map<Integer, Long> ends(String topic, boolean committed) {
        return PartitionId.ofTopic(topic, world.ends(partitions(topic), committed));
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
    public Map<String, String> settings(String topic) {
        Map<String, String> settings = call(() -> cluster.topics().settings(topic));
        if (settings.isEmpty()) {
            throw new World.Unavailable("The settings of topic " + topic + " cannot be read");
        }
        return settings;
    }

    /** A topic that does not show its settings must not be taken to have none of its own. */
    @Override
    public Map<String, String> settingsOnTopic(String topic) {
        Map<String, String> own = call(() -> cluster.settingsOnTopic(topic));
        return own.isEmpty() && !settings(topic).isEmpty() ? call(() -> cluster.settingsOnTopic(topic)) : own;
    }

    @Override
    public void configure(String topic, Map<String, String> set, Set<String> removed) {
        KafkaCalls.run(cluster, () -> cluster.upkeep().configure(topic, set, removed));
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

    @Override
    public boolean allInSync(String topic) {
        return call(() -> cluster.replicas().of(Set.of(topic))).values().stream()
                .allMatch(state -> state.epoch() >= 0 && state.inSync() == state.replicas());
    }

    @Override
    public void trim(String topic, Map<Integer, Long> offsets) {
        if (!call(() -> cluster.upkeep().trim(topic, offsets))) {
            throw new World.Unavailable("A leader of topic " + topic + " does not know its new cleanup.policy yet");
        }
    }

    @Override
    public long mostKeys() {
        return KeyIndex.capacity(Runtime.getRuntime().maxMemory());
    }

    /** A broker that lags may show fewer partitions than the plan uses. */
    private List<PartitionId> partitions(String name) {
        int count = call(() -> describe(name)).partitionCount();
        if (count < log.plan(name).orElseThrow().mapping().active) {
            throw new World.Unavailable("A broker does not know all partitions of topic " + name + " yet");
        }
        return PartitionId.range(List.of(name), 0, count);
    }

    private Topic describe(String name) {
        return cluster.topics()
                .find(name)
                .orElseThrow(() -> new World.Unavailable("Topic " + name + " seems to have been deleted"));
    }

    private <T> T call(Supplier<T> action) {
        return KafkaCalls.call(cluster, action);
    }
}
