package dev.ringroad.managed.protocol;

import dev.ringroad.managed.plan.Flaw;
import java.util.List;

/** What came of one turn of a {@link Driver}. */
public sealed interface Progress {
    /** The change is open. The next turn is due at once if there is nothing to wait for. */
    record Going(String step, List<String> waitingFor) implements Progress {
        static Going on(String step, String... waitingFor) {
            return new Going(step, List.of(waitingFor));
        }
    }

    /** The gate is open, and this is the verdict. It comes before the change is closed, so that a crash cannot lose it. */
    record Verdict(boolean calledOff, List<Flaw> flaws) implements Progress {}

    /** The change is closed. */
    record Finished() implements Progress {}

    /** Another command has taken the change over, or has ended it. */
    record Ousted() implements Progress {}
}
