package dev.ringroad.managed.engine;

import dev.ringroad.managed.outcome.Refusal;
import dev.ringroad.managed.protocol.World;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Which consumer groups a change waits for.
 *
 * @param named the only ones to wait for, or null for all that read the topics
 */
public record GroupChoice(@Nullable Set<String> named) {
    public static final GroupChoice ALL = new GroupChoice(null);

    /** Returns those to wait for, given those that would be if the user had not chosen. */
    Set<String> among(Set<String> usual) {
        return new TreeSet<>(named == null ? usual : named);
    }

    /** Returns whether a group that may or may not read the topics would be waited for if it did. */
    boolean includesUnseen(String group) {
        return named == null;
    }

    /** Refuses the named groups that have nothing to do with the topics, since they would count as drained. */
    List<Refusal> refuseStrangers(Map<String, World.Group> groups, Set<String> topics) {
        return among(Set.of()).stream()
                .filter(name -> !groups.containsKey(name) || topics.stream().noneMatch(groups.get(name)::reads))
                .<Refusal>map(name -> new Refusal.GroupDoesNotRead(name, topics))
                .toList();
    }
}
