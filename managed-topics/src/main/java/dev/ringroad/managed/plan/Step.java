package dev.ringroad.managed.plan;

import java.util.EnumSet;
import java.util.List;
import java.util.Locale;

/** How far an open change has come. {@link Transition} says which may follow which. */
public enum Step {
    SHUTTING,
    ANNOUNCED,
    SWITCHED,
    OPENING,
    /** A step of a newer release. No transition leads to it or from it. */
    UNKNOWN;

    /** The steps of this release, in their order. */
    public static final List<Step> KNOWN = List.copyOf(EnumSet.complementOf(EnumSet.of(UNKNOWN)));

    /** Returns the step that has a code, as plans and JSON spell it. */
    public static Step of(String code) {
        return KNOWN.stream()
                .filter(step -> step.toString().equals(code))
                .findFirst()
                .orElse(UNKNOWN);
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
