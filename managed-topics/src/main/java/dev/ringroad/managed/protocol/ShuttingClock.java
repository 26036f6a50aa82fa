package dev.ringroad.managed.protocol;

import dev.ringroad.managed.plan.Flaw;
import dev.ringroad.managed.plan.OpenChange;
import java.util.Optional;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** Decides when a change that is not getting to its announcement has had enough time. */
final class ShuttingClock {
    private static final long UNSTEADY_MS = 120_000;
    private static final long CATCHING_UP_MS = 20_000;

    /** How many offsets were unread at some time. */
    private record Lag(long offsets, long at) {}

    private final LongSupplier now;
    private @Nullable Long waitingSince;
    private @Nullable Lag lag;

    /** The latest fault since the last turn that had none. */
    private @Nullable Flaw trouble;

    private long lastSteadyTurn;

    /** The earliest time for an announcement, after a fault. */
    private long settledAt;

    ShuttingClock(LongSupplier now) {
        this.now = now;
        this.settledAt = now.getAsLong();
        this.lastSteadyTurn = settledAt;
    }

    /** Notes a fault. Producers must have found the plan topic's leader again before a switch is announced. */
    void troubled(Flaw ifItLasts) {
        trouble = ifItLasts;
        settledAt = now.getAsLong() + OpenChange.LEAD_MS;
    }

    /** Returns the latest fault, if no turn has been free of one for too long. */
    Optional<Flaw> lastingTrouble() {
        return Optional.ofNullable(trouble).filter(flaw -> now.getAsLong() - lastSteadyTurn > UNSTEADY_MS);
    }

    void endSteadyTurn() {
        trouble = null;
        lastSteadyTurn = now.getAsLong();
    }

    boolean isSettling() {
        return now.getAsLong() < settledAt;
    }

    /** Groups that come and go could each be waited for in time, and together for ever. */
    boolean hasWaitedTooLong(long assignmentMs) {
        long since = waitingSince != null ? waitingSince : now.getAsLong();
        waitingSince = since;
        return now.getAsLong() - since > assignmentMs + UNSTEADY_MS;
    }

    /** A command that carries a change on may start far behind the records, which is no fault while it gains. */
    boolean isFallingBehind(long unread) {
        // Records that piled up during an outage say nothing of the traffic.
        boolean afterOutage = trouble != null && now.getAsLong() - lastSteadyTurn > CATCHING_UP_MS / 4;
        Lag before = afterOutage ? null : lag;
        if (before != null && now.getAsLong() - before.at() < CATCHING_UP_MS) {
            return false;
        }
        lag = new Lag(unread, now.getAsLong());
        return before != null && unread >= before.offsets();
    }

    void caughtUp() {
        lag = null;
    }
}
