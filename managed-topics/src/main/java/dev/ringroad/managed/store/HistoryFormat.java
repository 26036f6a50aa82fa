package dev.ringroad.managed.store;

import dev.ringroad.managed.plan.HistoryRecord;
import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.plan.PlanText;
import java.util.Optional;
import java.util.SortedMap;

/**
 * A {@link HistoryRecord} as a record of the plan topic. docs/internals/formats.md describes the lines. Its first line is not a
 * plan's, so producers read past it, and the command of release 0.2 does not take it for a replaced plan and delete it.
 */
public final class HistoryFormat {
    public static final String KEY_PREFIX = "history-";

    private static final String FIRST_LINE = "ringroad-history";
    private static final String VERSION = "1";

    private HistoryFormat() {}

    public static PlanText write(HistoryRecord record) {
        PlanText text = new PlanText().add(FIRST_LINE, VERSION);
        Words.addMembers(text, record.members());
        text.add("change", record.change(), record.switchedAt());
        text.add("previous", record.before()).add("next", record.after());
        Words.addOffsets(text, "cut", record.cut());
        Words.addOffsets(text, "start", record.starts());
        Words.addOffsets(text, "untouched", record.untouched());
        Words.addFlaws(text, record.flaws());
        return text;
    }

    static boolean isHistory(PlanText text) {
        return text.version() == 0 && !text.words(FIRST_LINE).isEmpty();
    }

    /** Returns the record, unless it is of a newer version or is damaged. */
    static Optional<HistoryRecord> read(PlanText text) {
        try {
            SortedMap<String, TopicPlan.TopicRevision> members = Words.members(text);
            return !text.word(FIRST_LINE).equals(VERSION)
                    ? Optional.empty()
                    : Optional.of(new HistoryRecord(
                            text.word("change"),
                            members,
                            Long.parseLong(text.words("change").get(1)),
                            text.mapping("previous"),
                            text.mapping("next"),
                            Words.offsets(text, "cut", members.keySet()),
                            Words.offsets(text, "start", members.keySet()),
                            Words.offsets(text, "untouched", members.keySet()),
                            Words.flaws(text)));
        } catch (IllegalArgumentException | IndexOutOfBoundsException damaged) {
            return Optional.empty();
        }
    }
}
