package dev.ringroad.managed.engine;

import java.time.Duration;
import java.util.Set;

/** The default options, with one of them changed. */
final class ExampleOptions {
    static final ChangeOptions STRICT = of(GroupChoice.ALL, true, RollCall.USUAL_SPAN);
    static final ChangeOptions MOVING_STATE = movingState();

    private ExampleOptions() {}

    static ChangeOptions movingState(Declaration... declarations) {
        return new ChangeOptions(
                GroupChoice.ALL,
                false,
                false,
                new StateChoice(false, true, null, Set.of(declarations), null),
                null,
                null,
                RollCall.USUAL_SPAN,
                GivenTimeouts.NONE);
    }

    static ChangeOptions waitingFor(GroupChoice groups) {
        return of(groups, false, RollCall.USUAL_SPAN);
    }

    static ChangeOptions withRollCall(Duration span) {
        return of(GroupChoice.ALL, false, span);
    }

    private static ChangeOptions of(GroupChoice groups, boolean strict, Duration rollCall) {
        return new ChangeOptions(groups, strict, false, StateChoice.NONE, null, null, rollCall, GivenTimeouts.NONE);
    }
}
