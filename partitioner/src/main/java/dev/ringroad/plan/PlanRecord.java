package dev.ringroad.plan;

import dev.ringroad.mapping.Mapping;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** A plan as a producer reads it. It is immutable, and is parsed further only when a topic is used. */
public final class PlanRecord {
    /** The line of a plan that is never stored, and stands for that of a mirror's copy. It has the mirror's prefix. */
    static final String MIRRORED = "mirrored";

    public final PlanText text;

    /** When the broker appended it, in epoch milliseconds. */
    public final long timestamp;

    /** The id of the plan topic that it was written to. Revisions count within one of those. */
    final String log;

    /** The revision that it is for each of its topics. */
    public final Map<String, Integer> revisions;

    /** The Kafka id of each of its topics. */
    public final Map<String, String> topicIds = new HashMap<>();

    public PlanRecord(PlanText text, long timestamp) {
        Map<String, Integer> topics = new LinkedHashMap<>();
        for (List<String> words : text.all("topic")) {
            if (words.size() >= 2 && PlanText.isNumber(words.get(1))) {
                topics.putIfAbsent(words.get(0), PlanText.number(words.get(1)));
                topicIds.putIfAbsent(words.get(0), words.size() > 2 ? words.get(2) : "");
            }
        }
        this.text = text;
        this.timestamp = timestamp;
        this.log = text.word("log");
        this.revisions = Collections.unmodifiableMap(topics);
    }

    /** Returns where keys go, or throws an {@link IllegalArgumentException} that says why that is not known. */
    public Mapping now() {
        if (text.version() > PlanText.VERSION) {
            throw new IllegalArgumentException("it has format version " + text.version()
                    + ", and this Ringroad reads up to " + PlanText.VERSION + "; upgrade Ringroad");
        }
        if (!text.word(MIRRORED).isEmpty()) {
            throw new IllegalArgumentException(
                    "the plan topic is a mirror's copy. Run 'ringroad topics restore --prefix " + text.word(MIRRORED)
                            + "' on this cluster, and use the plan topic that it writes");
        }
        return text.mapping("now");
    }

    /** Returns where keys go from the switch on, if one is announced. */
    public Optional<Mapping> next() {
        return announces() ? Optional.of(text.mapping("next")) : Optional.empty();
    }

    /** Returns whether Streams applications still run with their state as it lay before the change. */
    public boolean stateIsYetToMove() {
        List<String> move = text.words("streams-move");
        return move.size() > 2 && move.get(2).equals("stopping");
    }

    boolean announces() {
        return !text.words("switch").isEmpty();
    }

    /** Returns the id of the open change if producers are to confirm it, and else "". */
    String changeToConfirm() {
        return text.word("confirm");
    }

    /** Returns whether that change is past its announcement. */
    boolean hasSwitched() {
        List<String> confirm = text.words("confirm");
        return confirm.size() > 1 && !confirm.get(1).equals("0");
    }

    /** Returns the milliseconds from {@link #timestamp} to an announced switch. */
    public int switchDelayMs() {
        return PlanText.number(text.word("switch"));
    }
}
