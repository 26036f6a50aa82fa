package dev.ringroad.managed.answers;

import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;

/** The two topics through which a command talks to producers. Any call but {@link #end} may fail as those of a {@code World} do. */
public interface RollCallTopics {
    /** Returns the name of the one that has the answers. */
    String answerTopic();

    /** Makes the topic of answers if it is missing. Returns why no roll call can be held, if none can. */
    Optional<String> prepare();

    /** Returns the offset that the next answer will have. */
    long answersEnd();

    /** Opens a roll call, or takes it to another round. */
    void call(String id, Set<String> topics, int round, long lastsMs);

    /** Ends a roll call. It never fails, since producers also end one by themselves. */
    void end(String id);

    /** Passes on the answers from an offset on, and nothing in place of each that cannot be read. Returns how far it came. */
    long readAnswers(long from, Consumer<Optional<Answer>> each);
}
