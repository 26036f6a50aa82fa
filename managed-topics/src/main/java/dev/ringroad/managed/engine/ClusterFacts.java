package dev.ringroad.managed.engine;

import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.traffic.Source;
import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What the engine asks of the cluster in order to decide. Nothing here changes anything. */
public interface ClusterFacts {
    /** The id is Kafka's, which tells a topic that was made again. */
    record TopicFacts(String id, int partitions) {}

    /** The brokers' answer to a request that they would not carry out. */
    record Denial(boolean unauthorized, boolean unsupported, String error) {}

    /**
     * What a group shows of its topics.
     *
     * @param read those that it is assigned or has offsets in
     * @param unconnected those of its topology that have no path to some given topics. Only the streams protocol shows any.
     */
    record GroupTopics(Set<String> read, Set<String> unconnected) {}

    /** Returns a topic that must exist. */
    TopicFacts topic(String name);

    /** Returns those of the topics that exist, and fails if this client may not see one. */
    Map<String, TopicFacts> topics(Set<String> names);

    /** Returns those of the topics that exist, and that this client may see. */
    Map<String, TopicFacts> visibleTopics(Set<String> names);

    Set<String> allTopicNames();

    /** Returns a topic's {@code cleanup.policy}, unless this client may not see it. */
    Optional<String> cleanupPolicy(String topic);

    /** Returns whether a topic is seen to be compacted. */
    default boolean isCompacted(String topic) {
        return cleanupPolicy(topic).orElse("").contains("compact");
    }

    Map<PartitionId, Long> starts(Collection<PartitionId> partitions);

    /** Returns the high watermarks. */
    Map<PartitionId, Long> ends(Collection<PartitionId> partitions);

    /** Returns the latest records of some partitions: a few of each, and more while there is time. */
    RecentRecords recentRecords(List<PartitionId> partitions, Duration time);

    /** Returns the records that show the load: those from a time on, or with null the last hour of them. */
    Source traffic(Set<String> topics, @Nullable Instant since);

    /** Looks at every group that this client is shown, and at the named ones. It fails if one of those cannot be read. */
    GroupSurvey groups(Set<String> topics, Set<String> named);

    GroupTopics topicsOfGroup(String group, Set<String> given);

    boolean runsStreams(String group);

    /** Returns whether this client is shown the groups that it may not describe. */
    boolean showsAllGroups();

    /** Returns {@code transaction.max.timeout.ms}, unless this client may not see it. */
    OptionalLong longestTransactionMs();

    /** Returns the time until the brokers abort a transaction, if it is open. */
    Optional<Duration> timeLeft(String transactionalId);

    Optional<Denial> tryTransactions(String transactionalId);

    Optional<Denial> tryGrowth(String topic, int partitions);

    Optional<Denial> trySettings(String topic, Map<String, String> settings);

    boolean mayWrite(String topic);

    boolean mayDeleteRecords(String topic);

    /** Returns whether this client would be shown a topic of that name, if there were one. */
    boolean mayDescribe(String topic);
}
