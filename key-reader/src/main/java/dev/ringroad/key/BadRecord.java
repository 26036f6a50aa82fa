package dev.ringroad.key;

import dev.ringroad.text.Failure;
import dev.ringroad.text.Printable;
import java.util.Locale;

/** A record that cannot be routed, however often it is tried. */
public final class BadRecord extends Exception {
    /** Why. The names appear in dead letters' headers and in metrics. */
    public enum Reason {
        MALFORMED,
        NO_KEY,
        UNKNOWN_SCHEMA,
        TOO_LARGE,
        TOO_DEEP,
        BAD_TIMESTAMP;

        @Override
        public String toString() {
            return name().toLowerCase(Locale.ROOT).replace('_', '-');
        }
    }

    private final Reason reason;

    public BadRecord(Reason reason, String message) {
        super(Printable.shorten(message, 300), null, false, false);
        this.reason = reason;
    }

    public Reason reason() {
        return reason;
    }

    /** Leaves out a parser's advice to its programmer. */
    static BadRecord malformed(String format, Exception cause) {
        return new BadRecord(
                Reason.MALFORMED,
                "Not valid " + format + ": "
                        + Failure.reason(cause).replaceFirst("(: enable `| \\(not recognized| \\(start marker).*", ""));
    }

    static BadRecord tooDeep() {
        return new BadRecord(Reason.TOO_DEEP, "Nested more than " + PayloadFormat.MAX_DEPTH + " levels deep");
    }
}
