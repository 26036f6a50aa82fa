package dev.ringroad;

import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.IntStream;
import org.apache.kafka.common.Cluster;
import org.apache.kafka.common.PartitionInfo;
import org.apache.kafka.common.config.ConfigDef;
import org.jspecify.annotations.Nullable;

/** Places one topic's records that have no key, or whose key is ignored. Thread-safe. */
@SuppressWarnings("ReferenceEquality")
final class KeylessPartitioner {
    private static final int DEFAULT_BATCH_SIZE = 16_384;

    /** The partitions to choose from, under one snapshot of the producer's metadata. */
    private static final class Candidates {
        final Cluster cluster;
        final int active;
        final int[] partitions;

        Candidates(String topic, Cluster cluster, int active) {
            int known = Math.max(
                    1, Math.min(active, cluster.partitionsForTopic(topic).size()));
            int[] withLeader = cluster.availablePartitionsForTopic(topic).stream()
                    .mapToInt(PartitionInfo::partition)
                    .filter(partition -> partition < known)
                    .sorted()
                    .toArray();
            this.cluster = cluster;
            this.active = active;
            this.partitions = withLeader.length > 0
                    ? withLeader
                    : IntStream.range(0, known).toArray();
        }
    }

    private final String topic;
    private final StickyRoundRobin roundRobin;

    /** Read and written without a lock: its fields are final, and one for other metadata is simply replaced. */
    private @Nullable Candidates candidates;

    KeylessPartitioner(String topic, int batchSize) {
        this.topic = topic;
        this.roundRobin =
                new StickyRoundRobin(batchSize, ThreadLocalRandom.current().nextInt(1 << 20));
    }

    static int batchSize(Map<String, ?> configs) {
        return (Integer) producerSetting(configs, "batch.size", ConfigDef.Type.INT, DEFAULT_BATCH_SIZE);
    }

    static boolean ignoresKeys(Map<String, ?> configs) {
        return (Boolean) producerSetting(configs, "partitioner.ignore.keys", ConfigDef.Type.BOOLEAN, false);
    }

    static Object producerSetting(Map<String, ?> configs, String name, ConfigDef.Type type, Object defaultValue) {
        Object value = configs.get(name);
        return value == null ? defaultValue : ConfigDef.parseType(name, value, type);
    }

    /** Returns one of the first {@code active} partitions that has a leader or, if none has, any of them. */
    int next(Cluster cluster, int active, byte @Nullable [] key, byte @Nullable [] value) {
        Candidates known = candidates;
        if (known == null || known.cluster != cluster || known.active != active) {
            known = new Candidates(topic, cluster, active);
            candidates = known;
        }
        return roundRobin.next(known.partitions, (key == null ? 0 : key.length) + (value == null ? 0 : value.length));
    }
}
