package dev.ringroad.managed.engine;

import dev.ringroad.managed.outcome.Refusal;
import dev.ringroad.managed.outcome.Warning;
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
 * @param skipped those not to wait for. One that does not exist is no mistake, since it may have been deleted since.
 */
public record GroupChoice(@Nullable Set<String> named, Set<String> skipped) {
    public static final GroupChoice ALL = new GroupChoice(null, Set.of());

    /** Returns those to wait for, given those that would be if the user had not chosen. */
    Set<String> among(Set<String> usual) {
        Set<String> chosen = new TreeSet<>(named == null ? usual : named);
        chosen.removeAll(skipped);
        return chosen;
    }

    /** Returns whether a group that may or may not read the topics would be waited for if it did. */
    boolean includesUnseen(String group) {
        return named == null && !skipped.contains(group);
    }

    /** Refuses the named groups that have nothing to do with the topics, since they would count as drained. */
    List<Refusal> refuseStrangers(Map<String, World.Group> groups, Set<String> topics) {
        return among(Set.of()).stream()
                .filter(name -> !groups.containsKey(name) || topics.stream().noneMatch(groups.get(name)::reads))
                .<Refusal>map(name -> new Refusal.GroupDoesNotRead(name, topics))
                .toList();
    }

    /** Warns of skipped groups that have nothing to do with the topics, since one may be misspelt. */
    List<Warning> warnOfStrangers(GroupSurvey survey) {
        return skipped.stream()
                .filter(name -> !survey.reading().containsKey(name)
                        && !survey.unreadable().contains(name))
                .sorted()
                .<Warning>map(Warning.SkippedGroupUnknown::new)
                .toList();
    }
}
