package dev.ringroad.managed.kafka;

import static java.util.stream.Collectors.toMap;

import dev.ringroad.cluster.Cluster;
import dev.ringroad.cluster.Topic;
import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.managed.protocol.World;
import dev.ringroad.managed.state.KeyIndex;
import dev.ringroad.managed.state.StoredTopics;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.TopicPartition;

/** The {@link StoredTopics} of a real cluster. Not thread-safe. */
class KafkaStoredTopics implements StoredTopics {
    final Writers writers;
    final Cluster cluster;
    final PlanLog log;
    final World world;

    /** It leaves to the world of the same topics what both have. */
    KafkaStoredTopics(Writers writers, PlanLog log, World world) {
        this.writers = writers;
        this.cluster = writers.cluster();
        this.log = log;
        this.world = world;
    }

    @Override
    public long now() {
        return world.now();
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
    public Map<Integer, Long> starts(String topic) {
        return offsets(topic, OffsetSpec.earliest(), IsolationLevel.READ_UNCOMMITTED);
    }

    @Override
    public Map<Integer, Long> ends(String topic, boolean committed) {
        return offsets(
                topic,
                OffsetSpec.latest(),
                committed ? IsolationLevel.READ_COMMITTED : IsolationLevel.READ_UNCOMMITTED);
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
    private List<TopicPartition> partitions(String name) {
        Topic topic = describe(name);
        if (topic.partitionCount() < leastPartitions(name)) {
            throw new World.Unavailable("A broker does not know all partitions of topic " + name + " yet");
        }
        return topic.partitions();
    }

    /** Returns how many partitions a topic is known to have by now. */
    int leastPartitions(String topic) {
        return log.plan(topic).map(plan -> plan.mapping().active).orElse(0);
    }

    private Map<Integer, Long> offsets(String topic, OffsetSpec which, IsolationLevel isolation) {
        return call(() -> cluster.offsets().find(partitions(topic), which, isolation)).entrySet().stream()
                .collect(toMap(offset -> offset.getKey().partition(), Map.Entry::getValue));
    }

    final Topic describe(String name) {
        return cluster.topics()
                .find(name)
                .orElseThrow(() -> new World.Unavailable("Topic " + name + " seems to have been deleted"));
    }

    final <T> T call(Supplier<T> action) {
        return KafkaCalls.call(cluster, action);
    }
}
