package dev.ringroad.managed.sizing;

import java.util.Locale;

/**
 * What to do with a topic, and why.
 *
 * @param partitions the count that it should use
 * @param reason a sentence with no figure that changes from moment to moment, if the action is to do nothing
 */
public record Advice(Action action, int partitions, String reason) {
    /** What can be done. */
    public enum Action {
        GROW,
        SHRINK,
        BALANCE,
        NOTHING;

        @Override
        public String toString() {
            return name().toLowerCase(Locale.ROOT);
        }
    }
}
