package dev.ringroad;

import static java.util.Objects.requireNonNull;

import dev.ringroad.config.Settings;
import dev.ringroad.mapping.Placer;
import dev.ringroad.plan.Schedule;
import dev.ringroad.ring.ModuloHash;
import dev.ringroad.rollcall.Participant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import org.apache.kafka.clients.producer.Partitioner;
import org.apache.kafka.common.Cluster;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.config.ConfigDef;
import org.apache.kafka.common.errors.InterruptException;
import org.apache.kafka.common.errors.TimeoutException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.apache.kafka.common.metrics.Measurable;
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
 * topic is missing or unreadable. So does a {@code send} wait after the process has been asleep, and when it loses touch with
 * the plan topic during a change. If it cannot get back in touch, {@code ringroad.out.of.touch} says whether to {@code keep}
 * the plans that it knows, or to {@code fail}. If a topic is deleted and made again with fewer partitions than its plan uses,
 * records for the missing ones fail at once.
 *
 * <p>All producers of a JVM that have the same connection settings share one consumer and two threads, which end when
 * the last is closed. During a roll call or a change they also share a producer, which answers for them. It is safe for any
 * number of threads. At other times, and between metadata updates, a keyed record takes no lock and reads one clock.
 */
public final class ManagedPartitioner implements Partitioner {
    private static final Logger LOG = LoggerFactory.getLogger(ManagedPartitioner.class);
    private static final long DEFAULT_MAX_BLOCK_MS = 60_000;

    private static final long WAITING_TURN_NANOS = 2_000_000;

    /** Somewhere that shows metrics. */
    interface MetricRegistry {
        void add(String topic, String name, String description, Measurable value);
    }

    /** What this producer keeps for one topic. */
    private static final class ProducerTopic {
        final String topic;
        final Schedule schedule;
        final Participant participant;
        final KeylessPartitioner keyless;
        final MissingPartitions missing;
        final boolean hasSettings;

        /** Without a lock, since the worst that a race does is to log a line twice. */
        @Nullable
        Placer loggedPlacer;

        ProducerTopic(
                String topic,
                Schedule schedule,
                Participant participant,
                KeylessPartitioner keyless,
                MissingPartitions missing,
                boolean hasSettings) {
            this.topic = topic;
            this.schedule = schedule;
            this.participant = participant;
            this.keyless = keyless;
            this.missing = missing;
            this.hasSettings = hasSettings;
        }
    }

    private final Map<String, ProducerTopic> topics = new ConcurrentHashMap<>();
    private final RingPartitioner bySettings = new RingPartitioner();
    private final AtomicReference<@Nullable PlanFollower> follower = new AtomicReference<>();
    private final List<MetricRegistry> registries = new CopyOnWriteArrayList<>();
    private @Nullable JmxMetrics jmx;
    private @Nullable ProducerIdentity identity;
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
        identity = new ProducerIdentity(configs, settings.failsOutOfTouch());
        jmx = new JmxMetrics(identity.clientId);
        addMetricsTo(jmx);
        follower.set(PlanFollower.acquire(OwnClientSettings.connection(configs), settings.planTopic()));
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
        int planned = place(producerTopic, ignoreKeys ? null : keyBytes, valueBytes);
        Placer placer = placer(producerTopic);
        if (planned != Participant.NOT_BY_PLAN) {
            producerTopic.missing.check(planned, requireNonNull(placer).mapping.active, cluster);
            return planned;
        }
        if (placer == null && producerTopic.hasSettings) {
            return bySettings.partition(topic, key, keyBytes, value, valueBytes, cluster);
        }
        if (keyBytes == null || ignoreKeys) {
            return producerTopic.keyless.next(
                    cluster, placer == null ? Integer.MAX_VALUE : placer.mapping.active, keyBytes, valueBytes);
        }
        return asKafkaDoes(topic, keyBytes, cluster);
    }

    /** Called by producers before version 4.0, when they are about to ask for a record's partition again. */
    public void onNewBatch(String topic, Cluster cluster, int previousPartition) {
        RepeatedCalls.onNewBatch();
    }

    @Override
    public void close() {
        PlanFollower open = follower.getAndSet(null);
        if (open == null) {
            return;
        }
        try {
            open.answering.remove(requireNonNull(identity));
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        } finally {
            open.release();
            registries.clear();
            topics.clear();
            requireNonNull(jmx).close();
        }
    }

    void addMetricsTo(MetricRegistry registry) {
        registries.add(registry);
    }

    private ProducerTopic addTopic(String topic) {
        PlanFollower plans = follower.get();
        if (plans == null) {
            throw new KafkaException("The partitioner is closed");
        }
        if (topics.isEmpty()) {
            plans.awaitPlans(maxBlockMs);
        }
        return topics.computeIfAbsent(topic, unused -> newTopic(topic, plans));
    }

    private ProducerTopic newTopic(String topic, PlanFollower plans) {
        Schedule schedule = plans.schedule(topic);
        Schedule.Clocks clocks = Schedule.Clocks.SYSTEM;
        Participant participant = new Participant(
                topic, schedule, plans.rollCalls, plans.contact, clocks, settings.failsOutOfTouch(), maxBlockMs);
        plans.answering.add(participant, requireNonNull(identity));
        for (MetricRegistry registry : registries) {
            registry.add(
                    topic,
                    "plan-revision",
                    "The revision of the topic's plan that this producer follows, or 0 if it has none",
                    (config, now) -> schedule.revision(topic));
            registry.add(
                    topic,
                    "last-in-touch-seconds-ago",
                    "The time since this producer was last known to have all the plans",
                    (config, now) -> plans.contact.lastInTouch().age(clocks) / 1_000.0);
            registry.add(
                    topic,
                    "records-placed-total",
                    "The records with a key that this producer has placed by the topic's plan",
                    (config, now) -> (double) participant.placed());
        }
        MissingPartitions missing =
                new MissingPartitions(topic, schedule, timeoutMs -> plans.partitionCount(topic, timeoutMs), maxBlockMs);
        return new ProducerTopic(
                topic,
                schedule,
                participant,
                new KeylessPartitioner(topic, batchSize),
                missing,
                settings.places(topic));
    }

    /** Waits for as long as the record must, which the participant bounds. */
    private int place(ProducerTopic producerTopic, byte @Nullable [] key, byte @Nullable [] value) {
        boolean repeated = RepeatedCalls.isRepeated(key);
        try {
            int partition = producerTopic.participant.place(key, value, repeated);
            while (partition == Participant.WAIT) {
                LockSupport.parkNanos(WAITING_TURN_NANOS);
                if (Thread.interrupted()) {
                    throw new InterruptException("Interrupted while waiting for the plans");
                }
                partition = producerTopic.participant.place(key, value, repeated);
            }
            if (partition == Participant.FAIL) {
                throw new TimeoutException("This producer is out of touch with the plans in topic "
                        + settings.planTopic() + ", and has " + Settings.OUT_OF_TOUCH
                        + "=fail. Check that topic's leader, and this producer's Read on it");
            }
            return partition;
        } catch (IllegalArgumentException e) {
            throw unreadable(producerTopic, e);
        }
    }

    @SuppressWarnings("ReferenceEquality")
    private static @Nullable Placer placer(ProducerTopic producerTopic) {
        Placer placer;
        try {
            placer = producerTopic.schedule.placer();
        } catch (IllegalArgumentException e) {
            throw unreadable(producerTopic, e);
        }
        if (placer != producerTopic.loggedPlacer) {
            logIfChanged(producerTopic, placer);
        }
        return placer;
    }

    private static KafkaException unreadable(ProducerTopic producerTopic, IllegalArgumentException why) {
        return new KafkaException(
                "The plan of topic " + producerTopic.topic + " cannot be followed: " + why.getMessage(), why);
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
