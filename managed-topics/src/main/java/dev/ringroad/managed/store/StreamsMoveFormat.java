package dev.ringroad.managed.store;

import static java.util.stream.Collectors.toCollection;

import dev.ringroad.managed.plan.Store;
import dev.ringroad.managed.plan.StoreLayout;
import dev.ringroad.managed.plan.StreamsMove;
import dev.ringroad.plan.PlanText;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The lines of a plan that are about a {@link StreamsMove}. docs/internals/formats.md describes them. */
final class StreamsMoveFormat {
    private static final String MOVE = "streams-move";
    private static final String FROM = "streams-from";
    private static final String APPLICATIONS = "streams-applications";
    private static final String STORE = "streams-store";
    private static final String GROWN_ALONG = "streams-grown";
    private static final String STARTS = "streams-starts";
    private static final String OWN_SETTINGS = "streams-settings";
    private static final String NONE = "-";

    static final Set<String> LINES = Set.of(MOVE, FROM, APPLICATIONS, STORE, GROWN_ALONG, STARTS, OWN_SETTINGS);

    private StreamsMoveFormat() {}

    static void write(StreamsMove move, PlanText text) {
        StreamsMove.Scope scope = move.scope();
        text.add(MOVE, move.id(), move.driver(), move.stage(), move.switchedAt());
        text.add(FROM, scope.from());
        text.add(APPLICATIONS, scope.applications().stream().map(Words::escape).toArray());
        scope.stores()
                .forEach(store -> text.add(
                        STORE,
                        store.changelog(),
                        Objects.toString(store.layout(), NONE),
                        Objects.toString(store.historyMs(), NONE)));
        text.add(GROWN_ALONG, scope.grownAlong().toArray());
        Words.addOffsets(text, STARTS, move.receiverStarts());
        Words.addSettings(text, OWN_SETTINGS, move.ownSettings());
    }

    static @Nullable StreamsMove read(PlanText text, Set<String> topics) {
        List<String> words = text.words(MOVE);
        if (words.isEmpty()) {
            return null;
        }
        StreamsMove.Scope scope = new StreamsMove.Scope(
                text.mapping(FROM),
                text.words(APPLICATIONS).stream().map(Words::unescape).collect(toCollection(TreeSet::new)),
                text.all(STORE).stream().map(StreamsMoveFormat::store).toList(),
                new TreeSet<>(text.words(GROWN_ALONG)));
        return new StreamsMove(
                words.get(0),
                words.get(1),
                StreamsMove.Stage.of(words.get(2)),
                scope,
                Words.offsets(text, STARTS, topics),
                Long.parseLong(words.get(3)),
                Words.settings(text, OWN_SETTINGS));
    }

    /** Returns the stage of the plan's move, if this release does not know it. */
    static Optional<String> unknownStage(PlanText text) {
        return text.words(MOVE).stream()
                .skip(2)
                .findFirst()
                .filter(stage -> StreamsMove.Stage.of(stage) == StreamsMove.Stage.UNKNOWN);
    }

    private static Store store(List<String> words) {
        return new Store(
                words.get(0),
                words.get(1).equals(NONE) ? null : layout(words.get(1)),
                words.get(2).equals(NONE) ? null : Long.valueOf(words.get(2)));
    }

    private static StoreLayout layout(String code) {
        return Stream.of(StoreLayout.values())
                .filter(layout -> layout.toString().equals(code))
                .findFirst()
                .orElseThrow(() -> new IllegalArgumentException(
                        "it has a store of the unknown layout " + code + "; upgrade Ringroad"));
    }
}
