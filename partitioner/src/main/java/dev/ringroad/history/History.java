package dev.ringroad.history;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNull;

import dev.ringroad.plan.PlanRecord;
import dev.ringroad.plan.PlanText;
import dev.ringroad.plan.Plans;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Works out each topic's changes from the records of the plan topic. docs/internals/formats.md has the rules. Not thread-safe. */
public final class History {
    private static final String FIRST_LINE = "ringroad-history";

    /** Every plan with an open change has this flaw, which is only there to stop the command of release 0.2. */
    private static final String NO_FLAW = "UPGRADE_RINGROAD_TO_READ_THIS_PLAN";

    private final Plans plans = new Plans();

    /** The history records by key, in the order of the log. They name their topics as a plan does. */
    private final Map<String, PlanRecord> records = new LinkedHashMap<>();

    /** Takes the next record, and returns the topics whose changes may be others now. */
    public Collection<String> accept(byte @Nullable [] key, byte @Nullable [] value) {
        String name = key == null ? "" : new String(key, ISO_8859_1);
        if (value == null) {
            PlanRecord deleted = records.remove(name);
            return deleted == null ? List.of() : deleted.revisions.keySet();
        }
        PlanText text = PlanText.parse(value);
        if (text.version(FIRST_LINE) == 0) {
            return plans.accept(key, value, 0);
        }
        PlanRecord record = new PlanRecord(text, 0);
        records.put(name, record);
        return record.revisions.keySet();
    }

    /** Says why a topic with no plan here cannot be taken to have none, once all records are read. */
    public Optional<String> doubt() {
        return plans.doubt();
    }

    public boolean isManaged(String topic) {
        return plans.byTopic().containsKey(topic);
    }

    /**
     * Returns a topic's changes, oldest first, with the open one once its switch is announced.
     *
     * @throws IllegalArgumentException if its plan or one of its history records cannot be read
     */
    public List<HistoryEntry> of(String topic) {
        PlanRecord plan = plans.byTopic().get(topic);
        if (plan == null) {
            return List.of();
        }
        requireKnownVersion(plan.text.version());
        Map<String, PlanRecord> byChange = new HashMap<>();
        for (PlanRecord record : records.values()) {
            if (requireNonNull(plan.topicIds.get(topic)).equals(record.topicIds.get(topic))) {
                requireKnownVersion(record.text.version(FIRST_LINE));
                PlanRecord first = byChange.get(record.text.word("change"));
                if (first == null || revision(record, topic) > revision(first, topic)) {
                    byChange.put(record.text.word("change"), record);
                }
            }
        }
        List<PlanRecord> finished = new ArrayList<>(byChange.values());
        finished.sort(Comparator.comparingInt(record -> revision(record, topic)));
        List<HistoryEntry> changes = new ArrayList<>();
        for (PlanRecord record : finished) {
            changes.add(new HistoryEntry(offsets(record.text, "start", topic), offsets(record.text, "cut", topic)));
        }
        if (movesKeys(plan.text.words("change")) && !byChange.containsKey(plan.text.word("change"))) {
            changes.add(new HistoryEntry(offsets(plan.text, "gate", topic), finalCut(plan.text, topic)));
        }
        return changes;
    }

    /** Returns the offsets below which a topic has records from a time whose changes may not be recorded. */
    public Map<Integer, Long> completeFrom(String topic) {
        PlanRecord plan = plans.byTopic().get(topic);
        if (plan == null) {
            return Map.of();
        }
        // Release 0.2 drops the line 'history', and moves 'since' on with each change.
        boolean changedByOldCommand = plan.text.all("history").isEmpty() && revision(plan, topic) > 1;
        return offsets(plan.text, changedByOldCommand ? "since" : "history", topic);
    }

    /** The words are an open change's. One that is opening its gate with no time of a switch has been called off. */
    private static boolean movesKeys(List<String> change) {
        return change.size() > 4
                && !change.get(2).equals("shutting")
                && !(change.get(2).equals("opening") && change.get(4).equals("0"));
    }

    /** After a flaw, only the history record has the cut that counts. */
    private static @Nullable Map<Integer, Long> finalCut(PlanText plan, String topic) {
        boolean flawless = plan.all("flaw").stream().allMatch(flaw -> flaw.indexOf(NO_FLAW) == 0);
        return flawless && !plan.all("cut").isEmpty() ? offsets(plan, "cut", topic) : null;
    }

    private static Map<Integer, Long> offsets(PlanText text, String line, String topic) {
        Map<Integer, Long> offsets = new TreeMap<>();
        for (List<String> words : text.all(line)) {
            for (String word : words.indexOf(topic) == 0 ? words.subList(1, words.size()) : List.<String>of()) {
                if (!word.matches("[0-9]{1,9}:[0-9]{1,18}")) {
                    throw new IllegalArgumentException("its line '" + line + "' is damaged");
                }
                String[] pair = word.split(":", -1);
                offsets.put(Integer.valueOf(pair[0]), Long.valueOf(pair[1]));
            }
        }
        return offsets;
    }

    private static int revision(PlanRecord record, String topic) {
        return requireNonNull(record.revisions.get(topic));
    }

    private static void requireKnownVersion(long version) {
        if (version > PlanText.VERSION) {
            throw new IllegalArgumentException("it has format version " + version + "; upgrade Ringroad");
        }
    }
}
