package dev.ringroad.managed;

import java.time.Duration;
import java.time.Instant;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * How a change of some topics is to be made.
 *
 * @param groups those to wait for, or null for all that read the topics
 * @param since the first time whose records are judged, or null
 * @param patience how long a group may take to show that it keeps up, or null for the usual
 * @param gateTimeout null for as long as the brokers allow
 */
public record Request(
        Set<String> topics,
        @Nullable Set<String> groups,
        boolean visibleGate,
        boolean leaveState,
        @Nullable Instant since,
        @Nullable Duration patience,
        Duration quiet,
        Duration deliveryTimeout,
        @Nullable Duration gateTimeout,
        Duration assignmentTimeout) {
    public static final Duration QUIET = Duration.ofSeconds(2);
    public static final Duration DELIVERY_TIMEOUT = Duration.ofMinutes(2);

    /** Beyond the five minutes that Java's consumer, librdkafka and KafkaJS may take to notice new partitions. */
    public static final Duration ASSIGNMENT_TIMEOUT = Duration.ofMinutes(6);

    /** Returns a request with every default. */
    public static Request of(Set<String> topics) {
        return new Request(topics, null, false, false, null, null, QUIET, DELIVERY_TIMEOUT, null, ASSIGNMENT_TIMEOUT);
    }
}
