package dev.ringroad.managed.engine;

import static java.util.Objects.requireNonNullElse;

import dev.ringroad.managed.compacted.Census;
import dev.ringroad.managed.compacted.StateWorld;
import dev.ringroad.managed.outcome.Refusal;
import dev.ringroad.managed.outcome.RefusedException;
import dev.ringroad.managed.outcome.StateToCopy;
import dev.ringroad.managed.outcome.Wait;
import dev.ringroad.managed.outcome.Warning;
import dev.ringroad.managed.plan.StateMove;
import dev.ringroad.managed.state.HeldSettings;
import dev.ringroad.mapping.Mapping;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Looks at all that could stop a move of compacted topics' state, and at what it would copy. That takes reading them whole. It
 * changes nothing.
 */
final class StateChecks implements AutoCloseable {
    final List<Refusal> refusals = new ArrayList<>();
    final List<Warning> warnings = new ArrayList<>();

    private final ChangeContext context;
    private final Mapping target;
    private final List<String> topics;
    private final Deque<String> unread;

    private @Nullable Census census;
    private Map<Integer, Long> ends = Map.of();
    private StateToCopy toCopy = StateToCopy.NOTHING;

    /** Makes the checks that need no waiting. Unless state is to be moved, there are none. */
    StateChecks(ChangeContext context, Mapping target) {
        this.context = context;
        this.target = target;
        this.topics = context.options().state().moves() ? compactedTopics(context) : List.of();
        this.unread = new ArrayDeque<>(topics);
        topics.forEach(this::checkPermissions);
        if (!topics.isEmpty()) {
            RefusedException.throwIfAny(
                    context.inspection().deletedTopic(context.facts().topics(context.topics())).stream()
                            .toList());
            checkGroups();
        }
    }

    static List<String> compactedTopics(ChangeContext context) {
        return context.topics().stream().filter(context.facts()::isCompacted).toList();
    }

    /** Is called until it returns nothing. */
    Optional<Wait> advance() {
        while (refusals.isEmpty() && !unread.isEmpty()) {
            StateWorld world = context.stateWorld();
            if (census == null) {
                ends = world.ends(unread.element(), true);
                census = new Census(
                        world, unread.element(), context.plan().mapping(), target, ends, world.epochMillis());
            }
            Optional<Wait> reading = census.readTo(ends);
            if (reading.isPresent()) {
                return reading;
            }
            census.obstacle().ifPresent(refusals::add);
            toCopy = toCopy.plus(census.toCopy());
            unread.remove();
            close();
        }
        return Optional.empty();
    }

    /** Returns null if there is no state to move, or it was not all read. */
    @Nullable
    StateToCopy toCopy() {
        return topics.isEmpty() || !unread.isEmpty() || !refusals.isEmpty() ? null : toCopy;
    }

    /** Returns what the plan must store before anything is changed, or null if there is no state to move. */
    @Nullable
    StateMove newMove() {
        SortedMap<String, Map<String, String>> own = new TreeMap<>();
        topics.forEach(
                topic -> own.put(topic, HeldSettings.own(context.stateWorld().settingsOnTopic(topic))));
        long throttle = requireNonNullElse(context.options().state().throttle(), 0L);
        return topics.isEmpty() ? null : StateMove.first(context.newId(), own, throttle);
    }

    @Override
    public void close() {
        if (census != null) {
            census.close();
            census = null;
        }
    }

    private void checkPermissions(String topic) {
        context.facts()
                .trySettings(topic, HeldSettings.FOR_TRIMMING)
                .ifPresent(denial -> refusals.add(new Refusal.MayNotHoldCompaction(topic, denial.error())));
        if (!context.facts().mayDeleteRecords(topic) || !context.facts().mayWrite(topic)) {
            refusals.add(new Refusal.MayNotTrim(topic));
        }
    }

    private void checkGroups() {
        GroupSurvey survey = context.facts().groups(context.topics(), Set.of());
        if (!context.facts().showsAllGroups() || !survey.unreadable().isEmpty()) {
            refusals.add(new Refusal.MayNotSeeAllGroups());
        }
        Set<String> waitedFor =
                context.options().groups().among(survey.reading().keySet());
        survey.reading().forEach((name, group) -> {
            if (topics.stream().anyMatch(group::hasOffsetsIn) && !(group.hasMembers() && waitedFor.contains(name))) {
                warnings.add(new Warning.TrimWaitsForGroup(name));
            }
        });
    }
}
