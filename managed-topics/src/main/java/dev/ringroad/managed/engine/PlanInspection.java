package dev.ringroad.managed.engine;

import static java.util.Objects.requireNonNullElse;

import dev.ringroad.managed.outcome.ChangeStatus;
import dev.ringroad.managed.outcome.Refusal;
import dev.ringroad.managed.outcome.RefusedException;
import dev.ringroad.managed.outcome.Warning;
import dev.ringroad.managed.plan.Gate;
import dev.ringroad.managed.plan.OpenChange;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.plan.StreamsMove;
import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.managed.plan.UnknownParts;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Holds a plan against the cluster. */
record PlanInspection(ClusterFacts facts, TopicPlan plan) {
    /** Returns every partition of some topics. */
    static List<PartitionId> partitions(Map<String, ClusterFacts.TopicFacts> topics) {
        return topics.entrySet().stream()
                .flatMap(topic -> PartitionId.range(
                        List.of(topic.getKey()), 0, topic.getValue().partitions())
                        .stream())
                .toList();
    }

    Optional<Refusal> needsNewerRelease() {
        UnknownParts unknown = plan.unknown();

        return unknown.forbidWriting()
                ? Optional.of(new Refusal.NeedsNewerRelease(plan.topics(), unknown.lacking()))
                : Optional.empty();
    }

    /** Refuses to change which topics the plan has, unless that is all that is going on. */
    void requireSettled(String topic) {
        RefusedException.throwIfAny(needsNewerRelease().stream().toList());
        if (!plan.isSettled()) {
            throw new RefusedException(new Refusal.JoinDuringChange(topic));
        }
    }

    /** Finds partitions that were added by something else than a resize, and have never had a record. */
    List<Warning> unusedPartitions(Map<String, ClusterFacts.TopicFacts> topics) {
        int used = Math.max(plan.mapping().ring, plan.mapping().active);
        List<PartitionId> last = topics.entrySet().stream()
                .filter(topic -> plan.change() == null && topic.getValue().partitions() > used)
                .map(topic -> new PartitionId(topic.getKey(), topic.getValue().partitions() - 1))
                .toList();
        Map<PartitionId, Long> ends = last.isEmpty() ? Map.of() : facts.ends(last);
        return last.stream()
                .filter(partition -> ends.getOrDefault(partition, 0L) == 0)
                .<Warning>map(partition ->
                        new Warning.PartitionsUnused(partition.topic(), partition.index() + 1, plan.mapping().active))
                .toList();
    }

    /** Finds one of the plan's topics that is not among those that exist, or has been made again. */
    Optional<Refusal> deletedTopic(Map<String, ClusterFacts.TopicFacts> existing) {
        return plan.members().entrySet().stream()
                .filter(member -> !existing.containsKey(member.getKey())
                        || !existing.get(member.getKey())
                                .id()
                                .equals(member.getValue().id()))
                .findFirst()
                .map(member -> new Refusal.TopicDeleted(member.getKey()));
    }

    /** Returns the latest records that should lie where the plan says. */
    RecentRecords recentRecords(Map<String, ClusterFacts.TopicFacts> topics, @Nullable Instant since, Duration time) {
        return facts.recentRecords(partitions(topics), time).from(plan.since()).since(since);
    }

    Optional<ChangeStatus> openChange() {
        return Optional.ofNullable(plan.change())
                .map(change -> new ChangeStatus(
                        change.from().active,
                        change.to().active,
                        change.movement().isBalance(),
                        requireNonNullElse(plan.unknown().step(), change.step().toString()),
                        change.groups(),
                        change.movement().receivers(),
                        change.gate().ids().isEmpty()
                                ? null
                                : facts.timeLeft(change.gate().id())
                                        .map(Duration::toMillis)
                                        .orElse(null)));
    }

    /** Returns the move of state that is at work, or would be if a command drove it. That of Streams comes first. */
    Optional<Warning.MoveOpen> openStateMove() {
        StreamsMove streams = plan.streamsMove();
        if (streams != null && (plan.change() == null || plan.awaitsApplications())) {
            return Optional.of(new Warning.StreamsMoveOpen(
                    streams.scope().applications(),
                    requireNonNullElse(plan.unknown().step(), streams.stage().toString()),
                    plan.mapping().active));
        }
        return Optional.ofNullable(plan.change() == null ? plan.stateMove() : null)
                .map(move -> new Warning.StateMoveOpen(
                        plan.topics(),
                        requireNonNullElse(plan.unknown().step(), move.stage().toString()),
                        plan.mapping().active));
    }

    /** Returns what a user must know who carries on a change that release 0.2 began. */
    List<Warning> leftByOlderCommand() {
        OpenChange change = plan.change();
        List<Warning> warnings = new ArrayList<>();
        if (change != null
                && change.gate().kind() == Gate.Kind.DELETED
                && !change.gate().ids().isEmpty()) {
            warnings.add(new Warning.GateRecordDeleted());
        }
        if (change != null && change.timeouts() == null) {
            warnings.add(new Warning.TimeoutsNotStored());
        }
        return warnings;
    }
}
