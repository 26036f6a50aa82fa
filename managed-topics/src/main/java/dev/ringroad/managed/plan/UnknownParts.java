package dev.ringroad.managed.plan;

import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What a newer release has put into a plan, and this one does not understand.
 *
 * @param features those that a command must have in order to write to the plan
 * @param step the code of the open change's step, or null if that is known
 * @param lines to be written again as they are, with every revision
 */
public record UnknownParts(List<String> features, @Nullable String step, List<String> lines) {
    public static final UnknownParts NONE = new UnknownParts(List.of(), null, List.of());

    /** Returns whether this release must leave the plan, and any gate of it, as they are. */
    public boolean forbidWriting() {
        return !features.isEmpty() || step != null;
    }

    /** Returns the words that this release would have to know. */
    public List<String> lacking() {
        return Stream.concat(features.stream(), Stream.ofNullable(step)).toList();
    }
}
