package dev.ringroad.managed.engine;

import static java.util.stream.Collectors.toSet;

import dev.ringroad.managed.streams.ApplicationControl;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What is to become of state that lies by key.
 *
 * @param leaves whether to go ahead though a compacted topic or a Streams application will be left wrong
 * @param moves whether to move the state of compacted topics and of Streams applications
 * @param throttle the most bytes to copy in a second, 0 for no limit, or null if none was given
 * @param control null if a person will stop and start the applications
 */
public record StateChoice(
        boolean leaves,
        boolean moves,
        @Nullable Long throttle,
        Set<Declaration> declarations,
        @Nullable ApplicationControl control) {
    /** A change that would leave state behind is refused. */
    public static final StateChoice NONE = new StateChoice(false, false, null, Set.of(), null);

    boolean declares(String name, Declaration.Fact fact) {
        return declarations.contains(new Declaration(name, fact));
    }

    Set<String> namesOf(Declaration.Fact fact) {
        return declarations.stream()
                .filter(said -> said.fact() == fact)
                .map(Declaration::name)
                .collect(toSet());
    }
}
