package dev.ringroad.managed.outcome;

/** What a plain reader will see that reads a topic from its start after a change. */
public sealed interface StartingOver extends Coded {
    record OutOfOrder() implements StartingOver {}

    /** The topic is compacted and its state stays behind, so the disorder never ages out. */
    record StaleTable() implements StartingOver {}

    record RightTable() implements StartingOver {}
}
