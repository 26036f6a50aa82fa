package dev.ringroad;

import dev.ringroad.config.Settings;
import dev.ringroad.mapping.Placer;
import dev.ringroad.plan.PlanRecord;
import dev.ringroad.plan.Schedule;
import dev.ringroad.ring.ModuloHash;
import java.util.Collections;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.serialization.Serializer;
import org.apache.kafka.streams.StreamsConfig;
import org.apache.kafka.streams.processor.StreamPartitioner;
import org.jspecify.annotations.Nullable;

/**
 * Tells Kafka Streams which task has a key's state, for interactive queries on managed topics.
 *
 * <pre>{@code
 * var byPlan = new ManagedStreamPartitioner<String, Long>(settings, new StringSerializer());
 * streams.queryMetadataForKey("counts", "order-1001", byPlan);
 * }</pre>
 *
 * <p>During a change it goes by where the state lies, which moves later than producers switch. So it is not for sinks,
 * which follow the plans through {@code partitioner.class}. A topic with no plan is placed as {@link ManagedPartitioner} places it.
 *
 * <p>It shares the consumer of this JVM's managed producers, and is as thread-safe as its serializer.
 *
 * @param <K> the type of the keys
 * @param <V> the type of the values, which a query does not have
 */
public final class ManagedStreamPartitioner<K, V> implements StreamPartitioner<K, V>, AutoCloseable {
    private static final long LONGEST_WAIT_MS = 60_000;

    private final Serializer<K> keySerializer;
    private final Settings settings;
    private final PlacementTracker bySettings;
    private final PlanFollower follower;
    private final AtomicBoolean closed = new AtomicBoolean();
    private final Map<PlanRecord, Placer> placersBeforeMove = Collections.synchronizedMap(new WeakHashMap<>());
    private volatile boolean hasPlans;

    /**
     * Makes a partitioner, and begins to follow the plans.
     *
     * @param configs the application's settings, from which it takes the connection and {@code ringroad.*}
     * @param keySerializer the serializer of the keys, already configured
     * @throws org.apache.kafka.common.config.ConfigException if the settings cannot work
     */
    public ManagedStreamPartitioner(Map<String, ?> configs, Serializer<K> keySerializer) {
        Map<String, Object> ofProducer = new HashMap<>(configs);
        configs.forEach((name, value) -> {
            if (name.startsWith(StreamsConfig.PRODUCER_PREFIX)) {
                ofProducer.put(name.substring(StreamsConfig.PRODUCER_PREFIX.length()), value);
            }
        });
        this.keySerializer = keySerializer;
        this.settings = new Settings(ofProducer);
        this.bySettings = new PlacementTracker(ofProducer, System::nanoTime);
        this.follower = PlanFollower.acquire(OwnClientSettings.connection(ofProducer), settings.planTopic());
    }

    /** The first call waits up to a minute for the plans, and throws a {@link KafkaException} if they cannot be read. */
    @Override
    @SuppressWarnings("removal") // Still abstract, and the only form that older versions of Streams call.
    public Optional<Set<Integer>> partitions(String topic, @Nullable K key, @Nullable V value, int numPartitions) {
        if (value != null) {
            throw new KafkaException("ManagedStreamPartitioner is for queries. Give a sink no partitioner, "
                    + "and set producer.partitioner.class=dev.ringroad.ManagedPartitioner");
        }
        if (closed.get()) {
            throw new KafkaException("The partitioner is closed");
        }
        if (!hasPlans) {
            follower.awaitPlans(LONGEST_WAIT_MS);
            hasPlans = true;
        }
        return Optional.ofNullable(keySerializer.serialize(topic, key))
                .map(bytes -> Set.of(place(topic, bytes, numPartitions)));
    }

    /** Stops following the plans. */
    @Override
    public void close() {
        if (!closed.getAndSet(true)) {
            follower.release();
        }
    }

    private int place(String topic, byte[] key, int partitions) {
        Schedule schedule = follower.schedule(topic);
        Placer placer = schedule.placer();
        // Read after the placer, so that it is never the older of the two.
        PlanRecord plan = schedule.plan();
        if (plan != null && plan.stateIsYetToMove()) {
            placer = placersBeforeMove.computeIfAbsent(plan, unused -> Placer.of(plan.text.mapping("streams-from")));
        }
        if (placer != null) {
            return placer.partition(key);
        }
        return settings.places(topic)
                ? bySettings.get(topic, partitions, null).partition(key)
                : ModuloHash.MURMUR2.partition(ModuloHash.MURMUR2.hash(key), partitions);
    }
}
