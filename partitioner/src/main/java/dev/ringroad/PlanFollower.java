package dev.ringroad;

import static java.util.Objects.requireNonNull;

import dev.ringroad.config.Settings;
import dev.ringroad.mapping.Placer;
import dev.ringroad.plan.Moment;
import dev.ringroad.plan.Plans;
import dev.ringroad.plan.Schedule;
import dev.ringroad.rollcall.Contact;
import dev.ringroad.rollcall.Participant;
import dev.ringroad.rollcall.RollCalls;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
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
final class PlanFollower {
    private static final Logger LOG = LoggerFactory.getLogger(ManagedPartitioner.class);
    private static final Map<List<Object>, PlanFollower> RUNNING = new HashMap<>();
    private static final AtomicInteger THREAD_NUMBERS = new AtomicInteger();

    private static final Duration REQUEST_TIMEOUT = Duration.ofSeconds(6);
    private static final Duration POLL_TIMEOUT = Duration.ofMillis(200);

    /** A fetch that brings nothing does not show whether a broker answered, so it is asked outright after this long. */
    private static final Duration BROKER_CHECK_INTERVAL = Duration.ofMillis(300);

    final Contact contact = new Contact(Schedule.Clocks.SYSTEM);
    final RollCalls rollCalls = new RollCalls(Schedule.Clocks.SYSTEM);
    final Answering answering;

    private final List<Object> sharingKey;
    private final TopicPartition partition;
    private final KafkaConsumer<byte[], byte[]> consumer;
    private final Thread thread;
    private final Plans plans;
    private final Placer.Factory placers = new Placer.Factory();
    private final Map<String, Schedule> schedules = new ConcurrentHashMap<>();
    private final PartitionCountRequests partitionCounts = new PartitionCountRequests();
    private int users;
    private volatile boolean closed;

    /** These three are guarded by this follower. */
    private boolean caughtUp;

    private @Nullable String nonRetriableError;
    private String lastError = "";

    private PlanFollower(List<Object> sharingKey, Map<String, Object> connection, String topic) {
        int number = THREAD_NUMBERS.incrementAndGet();
        String name = "ringroad-plans-" + number;
        String answerer = "ringroad-answers-" + number;
        AnswerWriter writer = new AnswerWriter(
                OwnClientSettings.answerWriter(connection, answerer), topic + Participant.ANSWER_TOPIC_SUFFIX);
        this.answering = new Answering(writer, rollCalls, contact, answerer);
        this.sharingKey = sharingKey;
        this.plans = new Plans(topic);
        this.partition = new TopicPartition(topic, 0);
        this.consumer = new KafkaConsumer<>(
                OwnClientSettings.planReader(connection, name),
                new ByteArrayDeserializer(),
                new ByteArrayDeserializer());
        this.thread = new Thread(this::run, name);
        thread.setDaemon(true);
    }

    /** Returns a running follower, which the caller must {@link #release}. */
    static PlanFollower acquire(Map<String, Object> connection, String topic) {
        List<Object> sharingKey = List.of(connection, topic);
        synchronized (RUNNING) {
            PlanFollower follower =
                    RUNNING.computeIfAbsent(sharingKey, unused -> new PlanFollower(sharingKey, connection, topic));
            if (follower.users++ == 0) {
                follower.thread.start();
                follower.answering.start();
            }
            return follower;
        }
    }

    /** The last user ends the threads, and waits for that. */
    void release() {
        synchronized (RUNNING) {
            if (--users > 0) {
                return;
            }
            RUNNING.remove(sharingKey);
        }
        closed = true;
        consumer.wakeup();
        LockSupport.unpark(thread);
        try {
            answering.stop();
            thread.join(REQUEST_TIMEOUT.toMillis());
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    /** Waits until the plans have been read to their end, or throws why they cannot be. */
    synchronized void awaitPlans(long timeoutMs) {
        long start = System.nanoTime();
        while (!caughtUp) {
            if (nonRetriableError != null) {
                throw new KafkaException(nonRetriableError);
            }
            long left = timeoutMs - (System.nanoTime() - start) / 1_000_000;
            if (left <= 0 || closed) {
                throw new org.apache.kafka.common.errors.TimeoutException("The plans in topic " + partition.topic()
                        + " were not read within max.block.ms; check that its leader is up");
            }
            try {
                wait(Math.min(left, POLL_TIMEOUT.toMillis()));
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
            rewind();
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
            while (!closed && System.nanoTime() - start < BROKER_CHECK_INTERVAL.toNanos()) {
                poll();
                partitionCounts.answerWith(consumer);
            }
        } catch (OffsetOutOfRangeException e) {
            rewind();
        } catch (InterruptException e) {
            // Only the last producer ends this thread, and while the flag is set no call would work.
            Thread.interrupted();
        } catch (RuntimeException e) {
            if (!closed) {
                markFailed(e);
                LockSupport.parkNanos(POLL_TIMEOUT.toNanos());
            }
        }
    }

    private void catchUp() {
        List<PartitionInfo> partitions = consumer.partitionsFor(partition.topic(), REQUEST_TIMEOUT);
        if (partitions == null || partitions.isEmpty()) {
            rewind();
            throw new KafkaException("it does not exist. Run 'ringroad topics manage' first, "
                    + "or 'ringroad topics restore' if it was deleted, or check " + Settings.PLAN_TOPIC);
        }
        Moment askedAt = Moment.now(Schedule.Clocks.SYSTEM);
        long end = requireNonNull(
                consumer.endOffsets(List.of(partition), REQUEST_TIMEOUT).get(partition));
        if (consumer.position(partition, REQUEST_TIMEOUT) > end) {
            rewind();
        }
        long lastRecord = System.nanoTime();
        while (consumer.position(partition, REQUEST_TIMEOUT) < end) {
            if (poll()) {
                lastRecord = System.nanoTime();
            } else if (System.nanoTime() - lastRecord > REQUEST_TIMEOUT.toNanos()) {
                throw new org.apache.kafka.common.errors.TimeoutException("its leader sends nothing");
            }
        }
        Optional<String> unusableReason = plans.doubt();
        if (unusableReason.isPresent()) {
            throw new KafkaException("it " + unusableReason.get());
        }
        contact.inTouch(askedAt);
        markCaughtUp();
    }

    private boolean poll() {
        ConsumerRecords<byte[], byte[]> records = consumer.poll(POLL_TIMEOUT);
        for (ConsumerRecord<byte[], byte[]> record : records) {
            for (String topic : plans.accept(record.key(), record.value(), record.timestamp())) {
                schedule(topic).setPlan(requireNonNull(plans.byTopic().get(topic)), contact.lastInTouch());
            }
            rollCalls.accept(record.key(), record.value(), record.timestamp());
            answering.wake();
        }
        return !records.isEmpty();
    }

    private void rewind() {
        plans.restart();
        consumer.seekToBeginning(List.of(partition));
    }

    private synchronized void markCaughtUp() {
        if (!lastError.isEmpty()) {
            LOG.info("The plans in topic {} are being followed", partition.topic());
        }
        caughtUp = true;
        nonRetriableError = null;
        lastError = "";
        notifyAll();
    }

    private synchronized void markFailed(RuntimeException cause) {
        boolean retriable = cause instanceof RetriableException;
        String error = "Cannot read the plans in topic " + partition.topic() + ": "
                + (retriable
                        ? "the brokers do not answer"
                        : cause instanceof AuthorizationException
                                ? "this producer needs Describe and Read on it"
                                : cause.getMessage());
        if (!error.equals(lastError)) {
            LOG.warn("{}. Until that changes, {} decides what producers do", error, Settings.OUT_OF_TOUCH);
        }
        if (!retriable) {
            contact.refused();
        }
        caughtUp = false;
        nonRetriableError = retriable ? null : error;
        lastError = error;
        notifyAll();
    }
}
