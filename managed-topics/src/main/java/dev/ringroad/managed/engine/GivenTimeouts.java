package dev.ringroad.managed.engine;

import static java.util.Objects.requireNonNullElse;

import dev.ringroad.managed.outcome.Refusal;
import dev.ringroad.managed.outcome.RefusedException;
import dev.ringroad.managed.plan.OpenChange;
import dev.ringroad.managed.plan.Timeouts;
import java.time.Duration;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** The {@link Timeouts} that a user has given. One that is null stays as the open change has it, or takes its default. */
public record GivenTimeouts(
        @Nullable Duration quiet,
        @Nullable Duration delivery,
        @Nullable Duration gate,
        @Nullable Duration assignment) {
    public static final GivenTimeouts NONE = new GivenTimeouts(null, null, null, null);

    private static final long QUIET_MS = 2_000;
    private static final long DELIVERY_MS = 120_000;

    /** Beyond the five minutes that Java's consumer, librdkafka and KafkaJS may take to notice new partitions. */
    private static final long ASSIGNMENT_MS = 360_000;

    /** The default of {@code transaction.max.timeout.ms}. */
    private static final long GATE_MS = 900_000;

    /** What a gate must last beyond the quiet time, for the announcement and the switch. */
    private static final long LEAST_SPARE_MS = 8_000;

    public GivenTimeouts {
        long quietMs = millis(quiet, QUIET_MS);
        if (quietMs == 0 || millis(gate, Long.MAX_VALUE) < quietMs + LEAST_SPARE_MS) {
            throw new RefusedException(new Refusal.TimeoutsTooShort());
        }
    }

    /**
     * Returns the timeouts that hold.
     *
     * @param longestGate the brokers' {@code transaction.max.timeout.ms}, if this client may see it
     */
    Timeouts resolve(@Nullable OpenChange open, OptionalLong longestGate) {
        long longest = longestGate.orElse(Long.MAX_VALUE);
        if (millis(gate, 0) > longest) {
            throw new RefusedException(new Refusal.GateTimeoutTooLong(longest));
        }
        Timeouts usual = requireNonNullElse(
                open == null ? null : open.timeouts(),
                new Timeouts(QUIET_MS, DELIVERY_MS, longestGate.orElse(GATE_MS), ASSIGNMENT_MS));
        return new Timeouts(
                millis(quiet, usual.quiet()),
                millis(delivery, usual.delivery()),
                millis(gate, Math.min(usual.gate(), longest)),
                millis(assignment, usual.assignment()));
    }

    private static long millis(@Nullable Duration given, long otherwise) {
        return given == null ? otherwise : given.toMillis();
    }
}
