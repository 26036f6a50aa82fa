package dev.ringroad.cli.topics;

import dev.ringroad.cli.output.Wording;
import dev.ringroad.managed.outcome.Activity;
import dev.ringroad.managed.outcome.Progress;
import dev.ringroad.managed.outcome.Wait;
import dev.ringroad.text.Listing;
import dev.ringroad.text.Printable;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Shows what a change is doing: a line whenever that changes, and every few seconds while only the figures do. */
final class ProgressLines {
    private static final Duration REPEAT = Duration.ofSeconds(5);
    private static final int MOST_ENTRIES = 1_000;

    private final PrintWriter err;
    private final long start = System.nanoTime();
    private final List<Map<String, Object>> timeline = new ArrayList<>();
    private @Nullable Activity activity;
    private List<Object> shown = List.of();
    private long shownAt = start;

    ProgressLines(PrintWriter err) {
        this.err = err;
    }

    void show(Progress.Working working) {
        List<Wait> waits = working.waits();
        if (waits.isEmpty() && working.activity() == activity) {
            return;
        }
        List<Object> subjects = waits.stream()
                .limit(Listing.MOST)
                .map(ProgressLines::withoutFigures)
                .toList();
        boolean isNews = working.activity() != activity || !subjects.equals(shown);
        long now = System.nanoTime();
        if (!isNews && now - shownAt <= REPEAT.toNanos()) {
            return;
        }
        activity = working.activity();
        shown = subjects;
        shownAt = now;
        String line = Wording.of(working.activity())
                + (waits.isEmpty()
                        ? ""
                        : ": waiting for "
                                + Listing.some(waits.stream().map(Wording::of).toList(), "; "));
        err.println(String.format(Locale.ROOT, "%6.1f s  %s", (now - start) / 1e9, Printable.escape(line)));
        err.flush();
        if (isNews && timeline.size() < MOST_ENTRIES) {
            timeline.add(new TreeMap<>(Map.of(
                    "activity",
                    working.activity(),
                    "afterMs",
                    (now - start) / 1_000_000,
                    "waitCount",
                    waits.size(),
                    "waits",
                    waits.stream().limit(Listing.MOST).map(Wording::fields).toList())));
        }
    }

    /** Returns for JSON the lines that were news. */
    List<Map<String, Object>> timeline() {
        return timeline;
    }

    private static Object withoutFigures(Wait wait) {
        if (wait instanceof Wait.KeysToBeRead reading) {
            return new Wait.KeysToBeRead(reading.topic(), 0);
        }
        if (wait instanceof Wait.KeysToBeCopied copying) {
            return new Wait.KeysToBeCopied(copying.topic(), 0, false);
        }
        if (wait instanceof Wait.GroupToDrain group) {
            return new Wait.GroupToDrain(group.group(), 0);
        }
        return wait instanceof Wait.StoppedGroupToDrain group ? new Wait.StoppedGroupToDrain(group.group(), 0) : wait;
    }
}
