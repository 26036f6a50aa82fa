package dev.ringroad;

import dev.ringroad.config.Settings;
import dev.ringroad.mapping.Placer;
import dev.ringroad.plan.Schedule;
import dev.ringroad.ring.ModuloHash;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.kafka.clients.producer.Partitioner;
import org.apache.kafka.common.Cluster;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.config.ConfigDef;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A producer partitioner that follows the plans which {@code ringroad topics} keeps in Kafka, so that a topic can be
 * resized with no key out of order.
 *
 * <pre>
 * partitioner.class=dev.ringroad.ManagedPartitioner
 * </pre>
 *
 * <p>A topic with no plan is placed as Kafka's own partitioner places it or, if any {@code ringroad.*} setting applies
 * to it, as {@link RingPartitioner} does.
 *
 * <p>It never guesses. The first {@code send} waits up to {@code max.block.ms} for the plans, and fails if the plan
 * topic is missing or unreadable. After that it keeps what it knows through any outage. If a topic is deleted and made
 * again with fewer partitions than its plan uses, records for the missing ones fail at once.
 *
 * <p>All producers of a JVM that have the same connection settings share one consumer and one thread, which end when
 * the last is closed. It is safe for any number of threads. Outside the seconds before a switch, and between
 * metadata updates, a keyed record takes no lock and allocates nothing.
 */
public final class ManagedPartitioner implements Partitioner {
    private static final Logger LOG = LoggerFactory.getLogger(ManagedPartitioner.class);
    private static final long DEFAULT_MAX_BLOCK_MS = 60_000;

    /** What this producer keeps for one topic. */
    private static final class ProducerTopic {
        final String topic;
        final Schedule schedule;
        final KeylessPartitioner keyless;
        final MissingPartitions missing;
        final boolean hasSettings;

        /** Without a lock, since the worst that a race does is to log a line twice. */
        @Nullable
        Placer loggedPlacer;

        ProducerTopic(
                String topic,
                Schedule schedule,
                KeylessPartitioner keyless,
                MissingPartitions missing,
                boolean hasSettings) {
            this.topic = topic;
            this.schedule = schedule;
            this.keyless = keyless;
            this.missing = missing;
            this.hasSettings = hasSettings;
        }
    }

    private final Map<String, ProducerTopic> topics = new ConcurrentHashMap<>();
    private final RingPartitioner bySettings = new RingPartitioner();
    private final AtomicReference<@Nullable PlanFollower> follower = new AtomicReference<>();
    private Settings settings = new Settings(Map.of());
    private boolean ignoreKeys;
    private int batchSize;
    private long maxBlockMs;

    /** Called by the producer. */
    public ManagedPartitioner() {}

    @Override
    public void configure(Map<String, ?> configs) {
        settings = new Settings(configs);
        bySettings.configure(configs);
        ignoreKeys = KeylessPartitioner.ignoresKeys(configs);
        batchSize = KeylessPartitioner.batchSize(configs);
        maxBlockMs = (Long)
                KeylessPartitioner.producerSetting(configs, "max.block.ms", ConfigDef.Type.LONG, DEFAULT_MAX_BLOCK_MS);
        close();
        follower.set(PlanFollower.acquire(PlanConsumerConfig.of(configs), settings.planTopic()));
    }

    @Override
    public int partition(
            String topic,
            @Nullable Object key,
            byte @Nullable [] keyBytes,
            @Nullable Object value,
            byte @Nullable [] valueBytes,
            Cluster cluster) {
        ProducerTopic producerTopic = topics.get(topic);
        if (producerTopic == null) {
            producerTopic = addTopic(topic);
        }
        Placer placer = placer(producerTopic);
        if (placer == null && producerTopic.hasSettings) {
            return bySettings.partition(topic, key, keyBytes, value, valueBytes, cluster);
        }
        if (keyBytes == null || ignoreKeys) {
            return producerTopic.keyless.next(
                    cluster, placer == null ? Integer.MAX_VALUE : placer.mapping.active, keyBytes, valueBytes);
        }
        if (placer == null) {
            return asKafkaDoes(topic, keyBytes, cluster);
        }
        int partition = placer.partition(keyBytes);
        producerTopic.missing.check(partition, placer.mapping.active, cluster);
        return partition;
    }

    @Override
    public void close() {
        PlanFollower open = follower.getAndSet(null);
        if (open != null) {
            open.release();
        }
    }

    private ProducerTopic addTopic(String topic) {
        PlanFollower plans = follower.get();
        if (plans == null) {
            throw new KafkaException("The partitioner is closed");
        }
        if (topics.isEmpty()) {
            plans.awaitPlans(maxBlockMs);
        }
        Schedule schedule = plans.schedule(topic);
        MissingPartitions missing =
                new MissingPartitions(topic, schedule, timeoutMs -> plans.partitionCount(topic, timeoutMs), maxBlockMs);
        return topics.computeIfAbsent(
                topic,
                unused -> new ProducerTopic(
                        topic, schedule, new KeylessPartitioner(topic, batchSize), missing, settings.places(topic)));
    }

    @SuppressWarnings("ReferenceEquality")
    private static @Nullable Placer placer(ProducerTopic producerTopic) {
        Placer placer;
        try {
            placer = producerTopic.schedule.placer();
        } catch (IllegalArgumentException e) {
            throw new KafkaException(
                    "The plan of topic " + producerTopic.topic + " cannot be followed: " + e.getMessage(), e);
        }
        if (placer != producerTopic.loggedPlacer) {
            logIfChanged(producerTopic, placer);
        }
        return placer;
    }

    private static void logIfChanged(ProducerTopic producerTopic, @Nullable Placer placer) {
        Placer before = producerTopic.loggedPlacer;
        producerTopic.loggedPlacer = placer;
        if (placer != null && (before == null || !before.mapping.equals(placer.mapping))) {
            LOG.info("Topic {} follows its plan: {}", producerTopic.topic, placer.mapping);
        }
    }

    private static int asKafkaDoes(String topic, byte[] key, Cluster cluster) {
        int partitions = cluster.partitionsForTopic(topic).size();
        if (partitions == 0) {
            throw new UnknownTopicOrPartitionException("The producer's metadata has no partitions for topic " + topic);
        }
        return ModuloHash.MURMUR2.partition(ModuloHash.MURMUR2.hash(key), partitions);
    }
}
