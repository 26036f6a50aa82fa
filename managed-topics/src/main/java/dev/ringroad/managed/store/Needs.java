package dev.ringroad.managed.store;

import dev.ringroad.managed.plan.OpenChange;
import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.plan.PlanText;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/** The line of a plan that says what a command must be able to do in order to write to it. */
final class Needs {
    /** What a command must be able to do in order to drive a change of today: write its history record. */
    private static final String HISTORY_FEATURE = "history";
    /** To drive a change that had a roll call: wait for its producers. */
    private static final String CONFIRM_FEATURE = "confirm";
    /** To begin a change of a strict plan: refuse on any doubt. */
    private static final String STRICT_FEATURE = "strict";

    /** To write to a plan whose state is to move: see that through, and begin no change before. */
    private static final String STATE_FEATURE = "move-state";

    /** The same for Streams state, and keep the gate shut until the applications have stopped. */
    private static final String STREAMS_FEATURE = "move-streams";

    static final Set<String> FEATURES =
            Set.of(HISTORY_FEATURE, CONFIRM_FEATURE, STRICT_FEATURE, STATE_FEATURE, STREAMS_FEATURE);

    /**
     * The command of release 0.2 knows no line {@code needs}, but refuses to read a plan with a flaw that it does not know,
     * and prints that flaw's name. Its producers read neither line.
     */
    static final String STOPS_VERSION_0_2 = "UPGRADE_RINGROAD_TO_READ_THIS_PLAN";

    private Needs() {}

    static void write(TopicPlan plan, PlanText text) {
        List<String> needs = new ArrayList<>();
        OpenChange change = plan.change();
        if (change != null) {
            needs.addAll(
                    change.rollCall() == null ? List.of(HISTORY_FEATURE) : List.of(HISTORY_FEATURE, CONFIRM_FEATURE));
        }
        if (plan.strict()) {
            needs.add(STRICT_FEATURE);
        }
        if (plan.stateMove() != null) {
            needs.add(STATE_FEATURE);
        }
        if (plan.streamsMove() != null) {
            needs.add(STREAMS_FEATURE);
        }
        if (!needs.isEmpty()) {
            text.add("needs", needs.toArray()).add("flaw", STOPS_VERSION_0_2, "-");
        }
    }
}
