package dev.ringroad.cluster;

import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import org.apache.kafka.common.config.TopicConfig;

/**
 * How many copies a topic has, and how many of them must have a record before it counts as written.
 *
 * <p>Kafka's defaults are one and one, on a cluster of any size.
 */
public record Replication(short copies, int inSync) {
    private static final int ENOUGH = 3;

    /**
     * Returns three copies with two in sync, or as near as the cluster can come, or more if its defaults are higher.
     *
     * @param chosen the user's own number of copies, which wins
     */
    public static Replication safe(Brokers brokers, Optional<Short> chosen) {
        long usual = brokers.setting("default.replication.factor").orElse(1);
        short copies = chosen.orElse((short) Math.max(usual, Math.min(ENOUGH, brokers.count())));
        long inSync = Math.max(
                brokers.setting(TopicConfig.MIN_IN_SYNC_REPLICAS_CONFIG).orElse(1), copies >= ENOUGH ? 2 : 1);
        return new Replication(copies, (int) Math.min(copies, inSync));
    }

    /** Says how a topic could lose written records that this many brokers could keep, if it could. */
    public static Optional<String> weakness(Topic topic, Map<String, String> settings, int brokers) {
        String risk = ", so it can lose records when a broker fails; ";
        int possible = Math.min(ENOUGH, brokers);
        if (topic.copies() < possible) {
            String copies = topic.copies() == 1 ? "1 copy" : topic.copies() + " copies";
            return Optional.of("Topic " + topic.name() + " has " + copies + risk + "give it " + possible
                    + " with kafka-reassign-partitions.sh");
        }
        if (topic.copies() >= ENOUGH && "1".equals(settings.get(TopicConfig.MIN_IN_SYNC_REPLICAS_CONFIG))) {
            return Optional.of("Topic " + topic.name() + " has min.insync.replicas=1" + risk + "set it to 2");
        }
        if (topic.copies() > 1 && "true".equals(settings.get(TopicConfig.UNCLEAN_LEADER_ELECTION_ENABLE_CONFIG))) {
            return Optional.of(
                    "Topic " + topic.name() + " has unclean.leader.election.enable=true" + risk + "set it to false");
        }
        return Optional.empty();
    }

    /**
     * Describes a topic that is replicated so. Where a cluster does not let {@code min.insync.replicas} be set, its own
     * value stands, and {@link #weakness} judges that.
     *
     * @param partitions nothing for the cluster's default
     */
    public TopicRequest topic(
            String name, Optional<Integer> partitions, Map<String, String> required, Map<String, String> preferred) {
        Map<String, String> allPreferred = new HashMap<>(preferred);
        allPreferred.put(TopicConfig.MIN_IN_SYNC_REPLICAS_CONFIG, Integer.toString(inSync));
        return new TopicRequest(name, partitions, copies, required, allPreferred);
    }
}
