package dev.ringroad.cli.output;

import dev.ringroad.text.Printable;
import java.io.PrintWriter;

/** Writes to standard error. */
public final class Messages {
    private Messages() {}

    /** Prints a message that may hold users' text. */
    public static void say(PrintWriter err, String message) {
        ("ringroad: " + message).lines().map(Printable::escape).forEach(err::println);
        err.flush();
    }
}
