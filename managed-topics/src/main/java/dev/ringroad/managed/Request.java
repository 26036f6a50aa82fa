package dev.ringroad.managed;

import dev.ringroad.managed.plan.Timeouts;
import java.time.Duration;
import java.time.Instant;
import java.util.OptionalLong;
import java.util.Set;
import org.apache.kafka.common.config.ConfigException;
import org.jspecify.annotations.Nullable;

/**
 * How a change of some topics is to be made. A timing that is null stays as the open change has it, or takes its default.
 *
 * @param groups those to wait for, or null for all that read the topics
 * @param since the first time whose records are judged, or null
 * @param patience how long a group may take to show that it keeps up, or null for the usual
 * @param gateTimeout by default as long as the brokers allow
 */
public record Request(
        Set<String> topics,
        @Nullable Set<String> groups,
        boolean visibleGate,
        boolean leaveState,
        @Nullable Instant since,
        @Nullable Duration patience,
        @Nullable Duration quiet,
        @Nullable Duration deliveryTimeout,
        @Nullable Duration gateTimeout,
        @Nullable Duration assignmentTimeout) {
    public static final Duration QUIET = Duration.ofSeconds(2);
    private static final Duration DELIVERY_TIMEOUT = Duration.ofMinutes(2);

    /** Beyond the five minutes that Java's consumer, librdkafka and KafkaJS may take to notice new partitions. */
    private static final Duration ASSIGNMENT_TIMEOUT = Duration.ofMinutes(6);

    /** The default of {@code transaction.max.timeout.ms}. */
    private static final Duration GATE_TIMEOUT = Duration.ofMinutes(15);

    /** Returns a request with every default. */
    public static Request of(Set<String> topics) {
        return new Request(topics, null, false, false, null, null, null, null, null, null);
    }

    /**
     * Returns the timings that hold.
     *
     * @param stored those of the open change, if it has any
     * @param longestGate the brokers' {@code transaction.max.timeout.ms}, if this client may see it
     */
    Timeouts timeouts(@Nullable Timeouts stored, OptionalLong longestGate) {
        if (gateTimeout != null && longestGate.isPresent() && gateTimeout.toMillis() > longestGate.getAsLong()) {
            throw new ConfigException("--gate-timeout is above the brokers' transaction.max.timeout.ms of "
                    + longestGate.getAsLong() + "; lower the one or raise the other");
        }
        Timeouts usual = stored != null
                ? stored
                : new Timeouts(
                        QUIET.toMillis(),
                        DELIVERY_TIMEOUT.toMillis(),
                        longestGate.orElse(GATE_TIMEOUT.toMillis()),
                        ASSIGNMENT_TIMEOUT.toMillis());
        return new Timeouts(
                millis(quiet, usual.quiet()),
                millis(deliveryTimeout, usual.delivery()),
                millis(gateTimeout, Math.min(usual.gate(), longestGate.orElse(Long.MAX_VALUE))),
                millis(assignmentTimeout, usual.assignment()));
    }

    private static long millis(@Nullable Duration given, long otherwise) {
        return given == null ? otherwise : given.toMillis();
    }
}
