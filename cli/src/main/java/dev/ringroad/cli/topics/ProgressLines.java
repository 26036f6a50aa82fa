package dev.ringroad.cli.topics;

import dev.ringroad.managed.protocol.Progress;
import dev.ringroad.text.Listing;
import dev.ringroad.text.Printable;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.Locale;
import java.util.function.Consumer;

/** Shows what a change is doing: a line whenever that changes, and every few seconds while only the figures do. */
final class ProgressLines implements Consumer<Progress.Going> {
    private static final Duration REPEAT = Duration.ofSeconds(5);

    private final PrintWriter err;
    private final long start = System.nanoTime();
    private String step = "";
    private String shown = "";
    private long shownAt = start;

    ProgressLines(PrintWriter err) {
        this.err = err;
    }

    @Override
    public void accept(Progress.Going going) {
        if (going.waitingFor().isEmpty() && going.step().equals(step)) {
            return;
        }
        String line = going.step()
                + (going.waitingFor().isEmpty() ? "" : ": waiting for " + Listing.some(going.waitingFor(), "; "));
        long now = System.nanoTime();
        if (!withoutFigures(line).equals(withoutFigures(shown)) || now - shownAt > REPEAT.toNanos()) {
            step = going.step();
            shown = line;
            shownAt = now;
            err.println(String.format(Locale.ROOT, "%6.1f s  %s", (now - start) / 1e9, Printable.escape(line)));
            err.flush();
        }
    }

    private static String withoutFigures(String line) {
        return line.replaceAll("\\([0-9]+ behind\\)| and [0-9,]+ more$", "");
    }
}
