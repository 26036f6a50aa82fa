package dev.ringroad.managed.plan;

import java.util.Locale;

/** How far an open change has come. {@link Transition} says which may follow which. */
public enum Step {
    SHUTTING,
    ANNOUNCED,
    SWITCHED,
    OPENING;

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
