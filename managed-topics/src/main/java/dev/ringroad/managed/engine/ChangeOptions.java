package dev.ringroad.managed.engine;

import java.time.Duration;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * How a change is to be made.
 *
 * @param strict whether to refuse on any doubt, even if the plan does not say so
 * @param visibleGate whether groups start at the gate's record, and not past it
 * @param since the first time whose records count, or null for any or, in a balance, for the last hour
 * @param patience how long a group may take to show that it keeps up, or null for the usual
 * @param rollCall the time whose records the roll call checks
 */
public record ChangeOptions(
        GroupChoice groups,
        boolean strict,
        boolean visibleGate,
        StateChoice state,
        @Nullable Instant since,
        @Nullable Duration patience,
        Duration rollCall,
        GivenTimeouts timeouts) {
    public static final ChangeOptions DEFAULTS = new ChangeOptions(
            GroupChoice.ALL, false, false, StateChoice.NONE, null, null, RollCall.USUAL_SPAN, GivenTimeouts.NONE);

    /** Returns them for records from a time on. */
    public ChangeOptions from(Instant time) {
        return new ChangeOptions(groups, strict, visibleGate, state, time, patience, rollCall, timeouts);
    }

    public ChangeOptions {
        RollCall.requireInRange(rollCall);
    }
}
