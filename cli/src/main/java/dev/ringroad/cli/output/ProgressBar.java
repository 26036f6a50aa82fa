package dev.ringroad.cli.output;

import java.io.PrintWriter;
import java.util.function.DoubleConsumer;

/** A bar on standard error, drawn only when that is a terminal. */
public final class ProgressBar implements DoubleConsumer, AutoCloseable {
    private static final int WIDTH = 40;

    private final PrintWriter err;

    /** Java cannot tell whether standard error alone is a terminal, so bin/ringroad says. */
    private final boolean terminal = Boolean.getBoolean("ringroad.terminal");

    private int shown = -1;

    public ProgressBar(PrintWriter err) {
        this.err = err;
    }

    @Override
    public void accept(double done) {
        int percent = (int) Math.max(0, Math.min(100, 100 * done));
        if (terminal && percent != shown) {
            shown = percent;
            int filled = WIDTH * percent / 100;
            err.print("\rReading [" + "#".repeat(filled) + " ".repeat(WIDTH - filled) + "] " + percent + "%");
            err.flush();
        }
    }

    @Override
    public void close() {
        if (shown >= 0) {
            err.print("\r" + " ".repeat(WIDTH + 16) + "\r");
            err.flush();
        }
    }
}
