package dev.ringroad;

import dev.ringroad.plan.Schedule;
import java.time.Duration;
import java.util.function.LongToIntFunction;
import org.apache.kafka.common.Cluster;
import org.apache.kafka.common.Uuid;
import org.apache.kafka.common.errors.ApiException;

/**
 * Fails one topic's records that its plan sends to a partition which is gone. Thread-safe.
 *
 * <p>A partition that the producer's metadata lacks is usually just new, and the producer then finds it by itself. That is
 * certain if the metadata has the topic id that the plan has. Otherwise either of the two may be about an earlier topic of
 * that name, so the brokers are asked.
 */
final class MissingPartitions {
    /** How long the brokers' answer stands. */
    private static final Duration ANSWER_MAX_AGE = Duration.ofSeconds(1);

    /** Without topic ids, a broker that lags behind a growth looks the same, so it gets this long to catch up. */
    private static final Duration BROKER_LAG = Duration.ofSeconds(3);

    private final String topic;
    private final Schedule schedule;

    /** From a time-out in milliseconds to the partition count that a broker shows, or to 0 if none answers in time. */
    private final LongToIntFunction askBroker;

    private final long maxBlockMs;

    /** The last question and its answer, which are guarded by this. */
    private int askedFor;

    private int brokerCount;
    private long answeredAt;

    MissingPartitions(String topic, Schedule schedule, LongToIntFunction askBroker, long maxBlockMs) {
        this.topic = topic;
        this.schedule = schedule;
        this.askBroker = askBroker;
        this.maxBlockMs = maxBlockMs;
    }

    /** Throws if the partition, one of the {@code needed} that the plan uses, is gone. The producer fails the record with that. */
    void check(int partition, int needed, Cluster cluster) {
        if (partition >= cluster.partitionsForTopic(topic).size()) {
            checkWithBrokers(partition, needed, cluster.topicId(topic));
        }
    }

    private void checkWithBrokers(int partition, int needed, Uuid topicId) {
        if (topicId.toString().equals(schedule.topicId(topic))) {
            return;
        }
        int partitions = countFromBrokers(needed, !Uuid.ZERO_UUID.equals(topicId));
        if (partitions > 0 && partition >= partitions) {
            throw new ApiException("The plan of topic " + topic + " needs " + needed + " partitions, but it has "
                    + partitions + ", so it was deleted and made again. Run 'ringroad topics manage' for it again");
        }
    }

    private synchronized int countFromBrokers(int needed, boolean hasTopicId) {
        long start = System.nanoTime();
        if (needed == askedFor && start - answeredAt < ANSWER_MAX_AGE.toNanos()) {
            return brokerCount;
        }
        boolean oneAnswerIsEnough = hasTopicId || (needed == askedFor && isTooFew(brokerCount, needed));
        long timeoutMs = Math.min(maxBlockMs, BROKER_LAG.toMillis());
        int count = askBroker.applyAsInt(timeoutMs);
        while (!oneAnswerIsEnough && isTooFew(count, needed) && millisSince(start) < timeoutMs) {
            count = Math.max(count, askBroker.applyAsInt(timeoutMs - millisSince(start)));
        }
        askedFor = needed;
        brokerCount = count;
        answeredAt = System.nanoTime();
        return count;
    }

    private static boolean isTooFew(int count, int needed) {
        return count > 0 && count < needed;
    }

    private static long millisSince(long nanos) {
        return (System.nanoTime() - nanos) / 1_000_000;
    }
}
