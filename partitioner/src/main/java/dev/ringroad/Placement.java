package dev.ringroad;

import dev.ringroad.config.Settings;
import dev.ringroad.config.TopicSettings;
import dev.ringroad.mapping.Placer;
import dev.ringroad.mapping.Rule;
import dev.ringroad.ring.ModuloHash;
import java.util.Map;
import org.apache.kafka.common.config.ConfigException;

/**
 * Where {@link RingPartitioner} puts the keys of one topic at one partition count. Use it to find a key's partition
 * without a producer. It is immutable and safe to share between threads.
 */
public final class Placement {
    final Placer placer;
    private final int partitions;

    Placement(TopicSettings settings, String topic, int partitions, Placer.Factory placers) {
        this.placer = settings.placer(topic, partitions, placers);
        this.partitions = partitions;
    }

    /**
     * Returns the placement that a producer with the given settings uses.
     *
     * @param configs the producer's settings; names outside {@code ringroad.*} are ignored
     * @param partitions the topic's partition count
     * @throws ConfigException if the settings cannot work, or do not fit that count
     */
    public static Placement of(Map<String, ?> configs, String topic, int partitions) {
        return new Placement(new Settings(configs).forTopic(topic), topic, partitions, new Placer.Factory());
    }

    /** Returns the partition of a serialized key. */
    public int partition(byte[] key) {
        return placer.partition(key);
    }

    /** Returns whether every key lies where Kafka's own partitioner puts it. */
    boolean matchesKafkaDefault() {
        Rule rule = placer.mapping.rule;
        return partitions == 1 || (rule.adoptedAt == partitions && rule.adoptedHash == ModuloHash.MURMUR2);
    }

    int partitions() {
        return partitions;
    }

    int active() {
        return placer.mapping.active;
    }

    /** Describes the placement for a log. The wording may change. */
    @Override
    public String toString() {
        return placer.mapping.rule.describe(active() + " of " + partitions + " partitions");
    }
}
