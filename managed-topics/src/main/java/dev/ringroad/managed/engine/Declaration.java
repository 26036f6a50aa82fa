package dev.ringroad.managed.engine;

import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Something that the user says of a Streams application, since Kafka does not show it.
 *
 * @param name a topic, or an application's id for all its topics of which nothing else is said
 */
public record Declaration(String name, Fact fact) {
    /** What can be said. */
    public enum Fact {
        /** The code gives this internal topic, or the repartition topic before it, a partition count of its own. */
        FIXED_WIDTH,
        /** This internal topic has as many partitions as the input because it follows the input. */
        INPUT_WIDTH,
        /** This changelog's store is keyed by the keys of the records that its task reads. */
        KEYED_BY_INPUT,
        /** This changelog's entries belong to their tasks, whichever keys those get. */
        KEYED_BY_TASK,
        /** This changelog's versioned store starts with no local state after the move, and is wrapped if it runs exactly once. */
        RESTORES_WHOLE,
        /** No table uses this input as its changelog. */
        NOT_A_CHANGELOG,
        /** No store has records of both this input and those that change. */
        INDEPENDENT;

        public static Optional<Fact> of(String word) {
            return Stream.of(values())
                    .filter(fact -> fact.toString().equals(word))
                    .findFirst();
        }

        @Override
        public String toString() {
            return name().toLowerCase(Locale.ROOT).replace('_', '-');
        }
    }
}
