package dev.ringroad.managed.outcome;

import java.util.Locale;

/** A value that programs tell apart by a stable code. It has no wording: that is for whoever shows it. */
public interface Coded {
    /** Returns the name of its record in capitals, as in {@code NOT_MANAGED}. Codes are public, so those names must stay. */
    default String code() {
        return getClass().getSimpleName().replaceAll("(?<=.)(?=[A-Z])", "_").toUpperCase(Locale.ROOT);
    }
}
