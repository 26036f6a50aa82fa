package dev.ringroad.managed.plan;

import java.util.Locale;

/** In their order. A change that is called off goes from the first to the last. */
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
