package dev.ringroad.managed.store;

import static java.util.stream.Collectors.toMap;

import dev.ringroad.managed.plan.StateMove;
import dev.ringroad.plan.PlanText;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The lines of a plan that are about a {@link StateMove}. docs/formats.md describes them. */
final class StateMoveFormat {
    static final String MOVE = "state-move";
    static final String OWN_SETTINGS = "own-settings";
    static final String FLOORS = "floors";

    private StateMoveFormat() {}

    static void write(StateMove move, PlanText text) {
        text.add(MOVE, move.id(), move.driver(), move.stage(), move.heldSince(), move.throttle());
        move.ownSettings().forEach((topic, settings) -> {
            List<String> words = new ArrayList<>(List.of(topic));
            new TreeMap<>(settings).forEach((name, value) -> words.add(name + "=" + Words.escape(value)));
            text.add(OWN_SETTINGS, words.toArray());
        });
        Words.addOffsets(text, FLOORS, move.floors());
    }

    static @Nullable StateMove read(PlanText text, Set<String> topics) {
        List<String> words = text.words(MOVE);
        if (words.isEmpty()) {
            return null;
        }
        SortedMap<String, Map<String, String>> ownSettings = new TreeMap<>();
        for (List<String> line : text.all(OWN_SETTINGS)) {
            ownSettings.put(
                    line.get(0),
                    line.stream()
                            .skip(1)
                            .map(word -> word.split("=", 2))
                            .collect(toMap(setting -> setting[0], setting -> Words.unescape(setting[1]))));
        }
        return new StateMove(
                words.get(0),
                words.get(1),
                StateMove.Stage.of(words.get(2)),
                ownSettings,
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
