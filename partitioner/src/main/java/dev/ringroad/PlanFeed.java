package dev.ringroad;

import static java.util.Objects.requireNonNull;

import dev.ringroad.config.Settings;
import dev.ringroad.mapping.Placer;
import dev.ringroad.plan.Plans;
import dev.ringroad.plan.Schedule;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetOutOfRangeException;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.PartitionInfo;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.errors.InterruptException;
import org.apache.kafka.common.errors.RetriableException;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Follows one plan topic on a thread of its own, for all the producers of this JVM that reach it alike. Thread-safe. */
final class PlanFeed {
    private static final Logger LOG = LoggerFactory.getLogger(ManagedPartitioner.class);
    private static final Map<List<Object>, PlanFeed> OPEN = new HashMap<>();
    private static final AtomicInteger NUMBERS = new AtomicInteger();

    private static final Duration PATIENCE = Duration.ofSeconds(6);
    private static final Duration POLL = Duration.ofMillis(200);

    /** A fetch that brings nothing does not show whether a broker answered, so it is asked outright this often. */
    private static final Duration CHECK_EVERY = Duration.ofSeconds(5);

    private final List<Object> identity;
    private final TopicPartition partition;
    private final KafkaConsumer<byte[], byte[]> consumer;
    private final Thread thread;
    private final Plans plans = new Plans();
    private final Placer.Factory placers = new Placer.Factory();
    private final Map<String, Schedule> schedules = new ConcurrentHashMap<>();
    private final PartitionCounts partitionCounts = new PartitionCounts();
    private int users;
    private volatile boolean closed;

    /** These three are guarded by this feed. */
    private boolean inTouch;

    private @Nullable String refusal;
    private String lastTrouble = "";

    private PlanFeed(List<Object> identity, Map<String, Object> connection, String topic) {
        String name = "ringroad-plans-" + NUMBERS.incrementAndGet();
        Map<String, Object> settings = new HashMap<>(connection);
        settings.put(ConsumerConfig.CLIENT_ID_CONFIG, name);
        this.identity = identity;
        this.partition = new TopicPartition(topic, 0);
        this.consumer = new KafkaConsumer<>(settings, new ByteArrayDeserializer(), new ByteArrayDeserializer());
        this.thread = new Thread(this::run, name);
        thread.setDaemon(true);
    }

    /** Returns a running feed, which the caller must {@link #release}. */
    static PlanFeed acquire(Map<String, Object> connection, String topic) {
        List<Object> identity = List.of(connection, topic);
        synchronized (OPEN) {
            PlanFeed feed = OPEN.computeIfAbsent(identity, unused -> new PlanFeed(identity, connection, topic));
            if (feed.users++ == 0) {
                feed.thread.start();
            }
            return feed;
        }
    }

    /** The last user ends the thread, and waits for that. */
    void release() {
        synchronized (OPEN) {
            if (--users > 0) {
                return;
            }
            OPEN.remove(identity);
        }
        closed = true;
        consumer.wakeup();
        LockSupport.unpark(thread);
        try {
            thread.join(PATIENCE.toMillis());
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    /** Waits until the plans have been read to their end, or throws why they cannot be. */
    synchronized void awaitPlans(long timeoutMs) {
        long start = System.nanoTime();
        while (!inTouch) {
            if (refusal != null) {
                throw new KafkaException(refusal);
            }
            long left = timeoutMs - (System.nanoTime() - start) / 1_000_000;
            if (left <= 0 || closed) {
                throw new org.apache.kafka.common.errors.TimeoutException("The plans in topic " + partition.topic()
                        + " were not read within max.block.ms; check that its leader is up");
            }
            try {
                wait(Math.min(left, POLL.toMillis()));
            } catch (InterruptedException e) {
                throw new InterruptException(e);
            }
        }
    }

    Schedule schedule(String topic) {
        return schedules.computeIfAbsent(topic, unused -> new Schedule(placers, Schedule.Clocks.SYSTEM));
    }

    /** Returns the count that a broker shows now, or 0 if there is no answer in time. */
    int partitionCount(String topic, long timeoutMs) {
        return partitionCounts.ask(topic, timeoutMs);
    }

    @SuppressWarnings("deprecation") // Old clients have no other way to close at once.
    private void run() {
        try {
            consumer.assign(List.of(partition));
            restart();
            while (!closed) {
                follow();
            }
        } finally {
            consumer.close(Duration.ZERO);
        }
    }

    private void follow() {
        try {
            partitionCounts.answerWith(consumer);
            catchUp();
            long start = System.nanoTime();
            while (!closed && System.nanoTime() - start < CHECK_EVERY.toNanos()) {
                poll();
                partitionCounts.answerWith(consumer);
            }
        } catch (OffsetOutOfRangeException e) {
            restart();
        } catch (InterruptException e) {
            // Only the last producer ends this thread, and while the flag is set no call would work.
            Thread.interrupted();
        } catch (RuntimeException e) {
            if (!closed) {
                lostTouch(e);
                LockSupport.parkNanos(POLL.toNanos());
            }
        }
    }

    private void catchUp() {
        List<PartitionInfo> partitions = consumer.partitionsFor(partition.topic(), PATIENCE);
        if (partitions == null || partitions.isEmpty()) {
            restart();
            throw new KafkaException(
                    "it does not exist. Run 'ringroad topics manage' first, or check " + Settings.PLAN_TOPIC);
        }
        long end =
                requireNonNull(consumer.endOffsets(List.of(partition), PATIENCE).get(partition));
        if (consumer.position(partition, PATIENCE) > end) {
            restart();
        }
        long lastRecord = System.nanoTime();
        while (consumer.position(partition, PATIENCE) < end) {
            if (poll()) {
                lastRecord = System.nanoTime();
            } else if (System.nanoTime() - lastRecord > PATIENCE.toNanos()) {
                throw new org.apache.kafka.common.errors.TimeoutException("its leader sends nothing");
            }
        }
        Optional<String> doubt = plans.doubt();
        if (doubt.isPresent()) {
            throw new KafkaException("it " + doubt.get());
        }
        touched();
    }

    private boolean poll() {
        ConsumerRecords<byte[], byte[]> records = consumer.poll(POLL);
        for (ConsumerRecord<byte[], byte[]> record : records) {
            for (String topic : plans.accept(record.key(), record.value(), record.timestamp())) {
                schedule(topic).hear(requireNonNull(plans.byTopic().get(topic)));
            }
        }
        return !records.isEmpty();
    }

    private void restart() {
        plans.restart();
        consumer.seekToBeginning(List.of(partition));
    }

    private synchronized void touched() {
        if (!lastTrouble.isEmpty()) {
            LOG.info("The plans in topic {} are being followed", partition.topic());
        }
        inTouch = true;
        refusal = null;
        lastTrouble = "";
        notifyAll();
    }

    private synchronized void lostTouch(RuntimeException cause) {
        boolean passing = cause instanceof RetriableException;
        String trouble = "Cannot read the plans in topic " + partition.topic() + ": "
                + (passing
                        ? "the brokers do not answer"
                        : cause instanceof AuthorizationException
                                ? "this producer needs Describe and Read on it"
                                : cause.getMessage());
        if (!trouble.equals(lastTrouble)) {
            LOG.warn("{}. Producers that have sent keep the plans that they know, and would miss a resize", trouble);
        }
        inTouch = false;
        refusal = passing ? null : trouble;
        lastTrouble = trouble;
        notifyAll();
    }
}
