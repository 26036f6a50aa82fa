package dev.ringroad;

import static java.util.Objects.requireNonNull;

import dev.ringroad.mapping.Placer;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.LongSupplier;
import org.apache.kafka.clients.producer.Partitioner;
import org.apache.kafka.common.Cluster;
import org.apache.kafka.common.Uuid;
import org.apache.kafka.common.config.ConfigException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A producer partitioner that moves the fewest keys possible when a topic grows.
 *
 * <pre>
 * partitioner.class=dev.ringroad.RingPartitioner
 * # For a topic that already has data: its partition count today.
 * ringroad.topic.orders.adopt.partitions=12
 * </pre>
 *
 * <p>A key's partition depends on its bytes, the settings and the partition count, and never on which brokers are up.
 * Settings that cannot work fail the producer's construction. Those that do not fit a topic fail each {@code send} to
 * it with a {@link ConfigException}.
 *
 * <p>It is safe for any number of threads. Between metadata updates, a keyed record takes no lock and allocates nothing.
 */
public final class RingPartitioner implements Partitioner {
    private static final Logger LOG = LoggerFactory.getLogger(RingPartitioner.class);

    /**
     * The placers that were worked out from one snapshot of the producer's metadata. A {@link Cluster} is immutable and the
     * producer replaces it on each update, so they hold for as long as it passes the same one.
     */
    private static final class PlacerCache {
        final Cluster cluster;
        final Map<String, Placer> byTopic = new ConcurrentHashMap<>();

        PlacerCache(Cluster cluster) {
            this.cluster = cluster;
        }
    }

    private final LongSupplier nanoClock;
    private final Map<String, KeylessPartitioner> keyless = new ConcurrentHashMap<>();
    private PlacementTracker tracker;
    private String clientId = "";
    private boolean ignoreKeys;
    private int batchSize = KeylessPartitioner.batchSize(Map.of());

    /** Read and written without a lock: its fields are final, and one for other metadata is simply replaced. */
    private PlacerCache cache = new PlacerCache(Cluster.empty());

    /** Called by the producer. */
    public RingPartitioner() {
        this(System::nanoTime);
    }

    RingPartitioner(LongSupplier nanoClock) {
        this.nanoClock = nanoClock;
        this.tracker = new PlacementTracker(Map.of(), nanoClock);
    }

    @Override
    public void configure(Map<String, ?> configs) {
        tracker = new PlacementTracker(configs, nanoClock);
        clientId = String.valueOf(configs.get("client.id"));
        ignoreKeys = KeylessPartitioner.ignoresKeys(configs);
        batchSize = KeylessPartitioner.batchSize(configs);
        cache = new PlacerCache(Cluster.empty());
    }

    @Override
    public int partition(
            String topic,
            @Nullable Object key,
            byte @Nullable [] keyBytes,
            @Nullable Object value,
            byte @Nullable [] valueBytes,
            Cluster cluster) {
        Placer placer = cachedPlacers(cluster).get(topic);
        if (placer == null) {
            placer = findPlacer(topic, keyBytes, cluster);
        }
        if (keyBytes != null && !ignoreKeys) {
            return placer.partition(keyBytes);
        }
        return requireNonNull(keyless.get(topic)).next(cluster, placer.mapping.active, keyBytes, valueBytes);
    }

    @Override
    public void close() {}

    @SuppressWarnings("ReferenceEquality")
    private Map<String, Placer> cachedPlacers(Cluster cluster) {
        PlacerCache current = cache;
        if (current.cluster != cluster) {
            current = new PlacerCache(cluster);
            cache = current;
        }
        return current.byTopic;
    }

    private Placer findPlacer(String topic, byte @Nullable [] key, Cluster cluster) {
        int partitions = cluster.partitionsForTopic(topic).size();
        if (partitions == 0) {
            throw new UnknownTopicOrPartitionException("The producer's metadata has no partitions for topic " + topic);
        }
        Placement placement = tracker.get(topic, partitions, topicId(topic, cluster));
        if (!keyless.containsKey(topic)) {
            PlacementWarnings.connectOffsets(clientId, topic, key, placement).ifPresent(LOG::warn);
            keyless.putIfAbsent(topic, new KeylessPartitioner(topic, batchSize));
        }
        // While the metadata shows too few partitions, each record comes here, so that the lower count is believed in
        // time.
        if (placement.partitions() == partitions) {
            cachedPlacers(cluster).put(topic, placement.placer);
        }
        return placement.placer;
    }

    private static @Nullable Object topicId(String topic, Cluster cluster) {
        Uuid id = cluster.topicId(topic);
        return Uuid.ZERO_UUID.equals(id) ? null : id;
    }
}
