package dev.ringroad.managed.engine;

import static java.util.stream.Collectors.toSet;

import dev.ringroad.managed.outcome.Refusal;
import dev.ringroad.managed.outcome.Warning;
import dev.ringroad.managed.plan.KeyMovement;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.protocol.World;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.Predicate;

/** Finds the consumer groups that a new change would wait for, and those for which it could not keep its promises. */
final class GroupChecks {
    private final ChangeContext context;
    private final List<PartitionId> receivers;
    private final GroupSurvey survey;
    private final SortedMap<String, World.Group> waitedFor;
    private final SortedMap<String, World.Group> leftOut;
    private final List<StreamsApplication> applications;

    GroupChecks(ChangeContext context, KeyMovement movement) {
        this.context = context;
        this.receivers = movement.receivers(context.topics());
        this.survey = context.facts()
                .groups(context.topics(), context.options().groups().among(Set.of()));
        this.waitedFor = new TreeMap<>(survey.reading());
        waitedFor
                .keySet()
                .retainAll(context.options().groups().among(survey.reading().keySet()));
        this.leftOut = new TreeMap<>(survey.reading());
        leftOut.keySet().removeAll(waitedFor.keySet());
        this.applications = context.options().state().moves()
                ? context.applications()
                : StreamsApplication.among(survey, context.facts(), context.topics());
    }

    SortedMap<String, World.Group> waitedFor() {
        return waitedFor;
    }

    List<StreamsApplication> applications() {
        return applications;
    }

    List<Refusal> refusals() {
        List<Refusal> refusals =
                new ArrayList<>(context.options().groups().refuseStrangers(survey.reading(), context.topics()));
        survey.unreadable().stream()
                .filter(context.options().groups()::includesUnseen)
                .findFirst()
                .ifPresent(name -> refusals.add(new Refusal.GroupOffsetsHidden(name)));
        refusals.addAll(
                each(waitedFor, group -> !group.mayCommit() && needsOffsets(group), Refusal.MayNotGiveOffsets::new));

        return refusals;
    }

    List<Warning> warnings() {
        List<Warning> warnings = new ArrayList<>();
        if (!context.facts().showsAllGroups()) {
            warnings.add(new Warning.SomeGroupsHidden());
        }
        survey.unreadable().forEach(name -> warnings.add(new Warning.GroupHidden(name)));
        warnings.addAll(context.options().groups().warnOfStrangers(survey));
        warnings.addAll(each(leftOut, group -> true, Warning.GroupNotWaitedFor::new));
        warnings.addAll(each(leftOut, group -> !group.mayCommit(), Warning.GroupReadOnly::new));
        warnings.addAll(each(
                leftOut, group -> group.mayCommit() && group.committed().isEmpty(), Warning.GroupNeverCommitted::new));
        warnings.addAll(each(waitedFor, World.Group::membersHidden, Warning.GroupMembersHidden::new));
        warnings.addAll(each(waitedFor, group -> !group.hasMembers(), Warning.GroupHasNoMembers::new));
        warnings.addAll(
                each(survey.reading(), group -> group.client() == World.Client.KAFKA_GO, Warning.GroupOnKafkaGo::new));
        warnings.addAll(each(
                waitedFor,
                group -> group.client() == World.Client.SARAMA
                        && !group.assigned().containsAll(receivers),
                Warning.GroupOnSarama::new));
        return warnings;
    }

    /** Refuses each group that is waited for or may have state, and that an earlier look did not have checked as such. */
    List<Refusal> refuseLatecomers(GroupChecks earlier) {
        Set<String> checked =
                earlier.applications.stream().map(StreamsApplication::id).collect(toSet());
        List<Refusal> refusals = new ArrayList<>();
        survey.reading().forEach((name, group) -> {
            boolean mayHaveState = group.client() == World.Client.STREAMS
                    && context.plan().topics().stream().anyMatch(group::reads);
            if ((waitedFor.containsKey(name) && !earlier.waitedFor.containsKey(name))
                    || (mayHaveState && !checked.contains(name))) {
                refusals.add(new Refusal.GroupCameLate(name));
            }
        });
        return refusals;
    }

    private boolean needsOffsets(World.Group group) {
        return !context.options().visibleGate()
                || receivers.stream()
                        .anyMatch(receiver -> group.reads(receiver.topic())
                                && !group.committed().containsKey(receiver));
    }

    private static <T> List<T> each(
            Map<String, World.Group> groups, Predicate<World.Group> concerned, Function<String, T> finding) {
        return groups.entrySet().stream()
                .filter(group -> concerned.test(group.getValue()))
                .map(group -> finding.apply(group.getKey()))
                .toList();
    }
}
