package dev.ringroad.router.startup;

import dev.ringroad.cluster.Cluster;
import dev.ringroad.cluster.Replication;
import dev.ringroad.cluster.Topic;
import dev.ringroad.ring.Ring;
import dev.ringroad.router.config.KafkaSettings;
import dev.ringroad.router.config.RouterNames;
import dev.ringroad.router.handoff.WorkerAssignment;
import dev.ringroad.router.routing.StoreMemory;
import dev.ringroad.router.routing.delivery.TopicLimits;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.IntSupplier;
import org.apache.kafka.clients.producer.ProducerConfig;
import org.apache.kafka.common.config.TopicConfig;
import org.apache.kafka.streams.StreamsConfig;

/** The defaults for Kafka Streams that depend on the cluster. */
public final class StreamsDefaults {
    private static final long LEAST_BATCH = 16 << 10;
    private static final long LARGEST_BATCH = 128 << 10;
    private static final long BATCH_MEMORY = 16 << 20;

    private static final String KAFKA_DEFAULT_TOMBSTONE_MS = "86400000";
    private static final long STREAMS_CLEANUP_DELAY_MS = 600_000;

    private final RouterNames names;
    private final KafkaSettings kafka;
    private final Cluster cluster;
    private final TopicLimits limits;

    public StreamsDefaults(RouterNames names, KafkaSettings kafka, Cluster cluster, TopicLimits limits) {
        this.names = names;
        this.kafka = kafka;
        this.cluster = cluster;
        this.limits = limits;
    }

    public Map<String, Object> of(Ring ring, IntSupplier taskCount) {

        Replication replication = kafka.replication(cluster);
        long stateAge = trustedStateAge();
        Map<String, Object> defaults = new HashMap<>();
        defaults.put(ProducerConfig.BATCH_SIZE_CONFIG, batchSize(ring, taskCount.getAsInt()));
        defaults.put(StreamsConfig.ROCKSDB_CONFIG_SETTER_CLASS_CONFIG, StoreMemory.class);
        defaults.put(StoreMemory.TASKS, taskCount);

        defaults.put(StreamsConfig.REPLICATION_FACTOR_CONFIG, (int) replication.copies());
        changelogPreferences(replication)
                .forEach((name, value) -> defaults.put(StreamsConfig.topicPrefix(name), value));
        defaults.put(StreamsConfig.STATE_CLEANUP_DIR_MAX_AGE_MS_CONFIG, stateAge);
        defaults.put(StreamsConfig.STATE_CLEANUP_DELAY_MS_CONFIG, Math.min(STREAMS_CLEANUP_DELAY_MS, stateAge));
        return defaults;
    }

    /** Streams makes the changelog, and dies if the cluster refuses any of its settings. */
    private Map<String, String> changelogPreferences(Replication replication) {
        Map<String, String> compacted = Map.of(TopicConfig.CLEANUP_POLICY_CONFIG, TopicConfig.CLEANUP_POLICY_COMPACT);
        // Only closed segments are compacted, and a restart reads all that is not.
        Map<String, String> smallSegments = Map.of(TopicConfig.SEGMENT_BYTES_CONFIG, Integer.toString(64 << 20));
        return replication
                .topic(names.changelogTopic(), Optional.empty(), compacted, smallSegments)
                .allowedPreferences(cluster);
    }

    /** Local state that is older than the changelog's tombstones would keep records that were released long ago. */
    private long trustedStateAge() {
        String tombstoneMs = cluster.topics()
                .settings(names.changelogTopic())
                .getOrDefault(TopicConfig.DELETE_RETENTION_MS_CONFIG, KAFKA_DEFAULT_TOMBSTONE_MS);
        return Math.max(1, Long.parseLong(tombstoneMs) / 2);
    }

    /**
     * Batches larger than Kafka's 16 kB save much of the work for each record. But one for every output and changelog
     * partition must fit in half of the producer's memory, and a topic's size limit applies to a whole batch.
     */
    private int batchSize(Ring ring, int tasks) {
        Set<String> outputs = WorkerAssignment.names(ring);
        outputs.add(names.deadLetterTopic());
        long partitions = tasks
                + cluster.topics().existing(outputs).values().stream()
                        .mapToLong(Topic::partitionCount)
                        .sum();
        long affordable = Math.max(LEAST_BATCH, Math.min(LARGEST_BATCH, BATCH_MEMORY / Math.max(1, partitions)));
        return (int) Math.min(
                affordable, outputs.stream().mapToLong(limits::bytes).min().orElseThrow());
    }
}
