package dev.ringroad.router.startup;

import dev.ringroad.cluster.Cluster;
import dev.ringroad.cluster.Replication;
import dev.ringroad.cluster.Topic;
import dev.ringroad.router.config.RouterNames;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.kafka.common.config.TopicConfig;

/** Finds topics that a router can work with, but that could lose its records. */
public final class TopicAudit {
    private final RouterNames names;
    private final Cluster cluster;

    public TopicAudit(RouterNames names, Cluster cluster) {
        this.names = names;
        this.cluster = cluster;
    }

    public List<String> warnings(Set<String> workers) {
        List<String> all = new ArrayList<>(workers);
        all.addAll(List.of(names.ringTopic(), names.changelogTopic(), names.bookmarkTopic(), names.deadLetterTopic()));
        int brokers = cluster.brokers().count();
        List<String> warnings = new ArrayList<>();
        for (Topic topic : cluster.topics().visible(all).values()) {
            Map<String, String> settings = cluster.topics().settings(topic.name());
            Replication.weakness(topic, settings, brokers).ifPresent(warnings::add);
            String policy = settings.getOrDefault(TopicConfig.CLEANUP_POLICY_CONFIG, "");
            if (workers.contains(topic.name()) && policy.contains(TopicConfig.CLEANUP_POLICY_COMPACT)) {
                warnings.add(
                        "Topic " + topic.name()
                                + " is compacted, so a worker that falls behind misses records; set its cleanup.policy to delete");
            }
            if (topic.name().equals(names.changelogTopic()) && policy.contains(TopicConfig.CLEANUP_POLICY_DELETE)) {
                warnings.add("Topic " + topic.name()
                        + " has retention, which can delete held records; set its cleanup.policy to compact");
            }
        }
        return warnings;
    }
}
