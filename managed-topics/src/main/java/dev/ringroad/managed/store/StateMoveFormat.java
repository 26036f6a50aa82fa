package dev.ringroad.managed.store;

import dev.ringroad.managed.plan.StateMove;
import dev.ringroad.plan.PlanText;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The lines of a plan that are about a {@link StateMove}. docs/internals/formats.md describes them. */
final class StateMoveFormat {
    static final String MOVE = "state-move";
    static final String OWN_SETTINGS = "own-settings";
    static final String FLOORS = "floors";

    private StateMoveFormat() {}

    static void write(StateMove move, PlanText text) {
        text.add(MOVE, move.id(), move.driver(), move.stage(), move.heldSince(), move.throttle());
        Words.addSettings(text, OWN_SETTINGS, move.ownSettings());
        Words.addOffsets(text, FLOORS, move.floors());
    }

    static @Nullable StateMove read(PlanText text, Set<String> topics) {
        List<String> words = text.words(MOVE);
        if (words.isEmpty()) {
            return null;
        }
        return new StateMove(
                words.get(0),
                words.get(1),
                StateMove.Stage.of(words.get(2)),
                Words.settings(text, OWN_SETTINGS),
                Words.offsets(text, FLOORS, topics),
                Long.parseLong(words.get(3)),
                Long.parseLong(words.get(4)));
    }

    /** Returns the stage of the plan's move, if this release does not know it. */
    static @Nullable String unknownStage(PlanText text) {
        List<String> words = text.words(MOVE);
        return !words.isEmpty() && StateMove.Stage.of(words.get(2)) == StateMove.Stage.UNKNOWN ? words.get(2) : null;
    }
}
