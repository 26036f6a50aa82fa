package dev.ringroad.managed.outcome;

/** How it is known where the keys of a topic lie. */
public sealed interface Basis extends Coded {
    record PlanOf(String topic) implements Basis {}

    record SettingsFor(String topic) implements Basis {}

    record WrittenBy(String writer) implements Basis {}

    /** No keys show a writer, so it is taken to be Kafka's Java client. */
    record NoKeys() implements Basis {}
}
