package dev.ringroad;

import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.apache.kafka.common.serialization.Serializer;
import org.apache.kafka.streams.processor.StreamPartitioner;
import org.jspecify.annotations.Nullable;

/**
 * The ring for Kafka Streams. With the same settings and key serializer, it agrees with {@link RingPartitioner} on
 * every key, so one instance serves both sinks and interactive queries.
 *
 * <pre>{@code
 * var ring = new RingStreamPartitioner<String, Order>(settings, new StringSerializer());
 * orders.to("orders", Produced.streamPartitioner(ring));
 * streams.queryMetadataForKey("orders-by-id", "order-1001", ring);
 * }</pre>
 *
 * <p>It leaves records with no key to the producer's partitioner. It is as thread-safe as its serializer.
 *
 * @param <K> the type of the keys
 * @param <V> the type of the values, which it does not look at
 */
public final class RingStreamPartitioner<K, V> implements StreamPartitioner<K, V> {
    private final PlacementTracker tracker;
    private final Serializer<K> keySerializer;

    /**
     * Makes a partitioner.
     *
     * @param configs the {@code ringroad.*} settings; others are ignored
     * @param keySerializer the serializer of the topic's keys, already configured
     * @throws org.apache.kafka.common.config.ConfigException if the settings cannot work
     */
    public RingStreamPartitioner(Map<String, ?> configs, Serializer<K> keySerializer) {
        this.tracker = new PlacementTracker(configs, System::nanoTime);
        this.keySerializer = keySerializer;
    }

    @Override
    @SuppressWarnings("removal") // Still abstract, and the only form that older versions of Streams call.
    public Optional<Set<Integer>> partitions(String topic, @Nullable K key, @Nullable V value, int numPartitions) {
        return place(topic, keySerializer.serialize(topic, key), numPartitions);
    }

    @Override
    public Optional<Set<Integer>> partitions(
            String topic, @Nullable K key, @Nullable V value, Headers headers, int numPartitions) {
        // A serializer may add a schema header, and the sink will call it again.
        return place(topic, keySerializer.serialize(topic, new RecordHeaders(headers), key), numPartitions);
    }

    private Optional<Set<Integer>> place(String topic, byte @Nullable [] key, int partitions) {
        return key == null
                ? Optional.empty()
                : Optional.of(Set.of(tracker.get(topic, partitions, null).partition(key)));
    }
}
