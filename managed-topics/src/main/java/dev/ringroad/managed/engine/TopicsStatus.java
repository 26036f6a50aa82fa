package dev.ringroad.managed.engine;

import dev.ringroad.managed.outcome.ChangeStatus;
import dev.ringroad.managed.outcome.Misplaced;
import dev.ringroad.managed.outcome.Refusal;
import dev.ringroad.managed.outcome.RefusedException;
import dev.ringroad.managed.outcome.Warning;
import dev.ringroad.managed.plan.Flaw;
import dev.ringroad.managed.plan.OpenChange;
import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.managed.store.PlanTopicContents;
import dev.ringroad.mapping.Mapping;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * How the managed topics stand.
 *
 * @param unreadable a refusal for each plan that could not be read
 */
public record TopicsStatus(List<PlanStatus> plans, List<Refusal> unreadable) {
    /**
     * How one plan stands.
     *
     * @param records how many of the latest were checked
     * @param misplaced how many of those lie in the wrong partition
     * @param refusals what would make a change be refused, of what was looked at
     * @param flaws what the open change has met, or else the last one
     */
    public record PlanStatus(
            Set<String> topics,
            Mapping mapping,
            boolean strict,
            @Nullable ChangeStatus change,
            int records,
            int misplaced,
            List<Refusal> refusals,
            List<Warning> warnings,
            List<Flaw> flaws) {
        /** An open change counts, since its gate holds consumers, and nothing shows whether a command is driving it. */
        public boolean isInTrouble() {
            return change != null || !refusals.isEmpty() || !warnings.isEmpty() || !flaws.isEmpty();
        }
    }

    /**
     * Looks at the named topics thoroughly, or at the last few records of all.
     *
     * @param since the first time whose records count, or null
     */
    public static TopicsStatus of(
            ClusterFacts facts, PlanTopicContents planTopic, Set<String> named, @Nullable Instant since) {
        if (!planTopic.hasHeader()) {
            throw new RefusedException(new Refusal.NoPlanTopic(planTopic.name()));
        }
        Map<Set<String>, TopicPlan> plans = new LinkedHashMap<>();
        List<Refusal> unreadable = new ArrayList<>();
        for (String topic : named.isEmpty() ? planTopic.topics() : named) {
            try {
                TopicPlan plan = planTopic.planOf(Set.of(topic));
                plans.putIfAbsent(plan.topics(), plan);
            } catch (RefusedException e) {
                if (!named.isEmpty()) {
                    throw e;
                }
                unreadable.addAll(e.refusals());
            }
        }
        Duration time = named.isEmpty() ? Duration.ZERO : RecentRecords.THOROUGH;
        return new TopicsStatus(
                plans.values().stream()
                        .map(plan -> of(new PlanInspection(facts, plan), since, time))
                        .toList(),
                unreadable);
    }

    public static PlanStatus glanceAt(ClusterFacts facts, TopicPlan plan) {
        return of(new PlanInspection(facts, plan), null, Duration.ZERO);
    }

    /** Refuses a plan that has more topics than were meant. */
    public static Optional<Refusal> groupedOtherwise(TopicPlan plan, Set<String> meant) {
        Set<String> others = plan.inputsBeside(meant);
        return others.isEmpty()
                ? Optional.empty()
                : Optional.of(new Refusal.GroupedOtherwise(Collections.min(meant), others));
    }

    public static Optional<ChangeStatus> openChange(ClusterFacts facts, TopicPlan plan) {
        return new PlanInspection(facts, plan).openChange();
    }

    private static PlanStatus of(PlanInspection inspection, @Nullable Instant since, Duration time) {
        TopicPlan plan = inspection.plan();
        Map<String, ClusterFacts.TopicFacts> topics = inspection.facts().visibleTopics(plan.topics());
        Optional<Refusal> deleted = inspection.deletedTopic(topics);
        RecentRecords recent = deleted.isEmpty() ? inspection.recentRecords(topics, since, time) : RecentRecords.NONE;
        OpenChange change = plan.change();
        Optional<Misplaced> misplaced =
                recent.misplaced(change == null ? List.of(plan.mapping()) : List.of(change.from(), change.to()));
        return new PlanStatus(
                plan.topics(),
                plan.mapping(),
                plan.strict(),
                inspection.openChange().orElse(null),
                recent.records().size(),
                misplaced.map(Misplaced::count).orElse(0),
                Stream.of(
                                inspection.needsNewerRelease(),
                                deleted,
                                misplaced.<Refusal>map(Refusal.MisplacedRecords::new))
                        .flatMap(Optional::stream)
                        .toList(),
                Stream.of(
                                inspection.leftByOlderCommand().stream(),
                                inspection.openStateMove().stream(),
                                inspection.unusedPartitions(topics).stream())
                        .<Warning>flatMap(found -> found)
                        .toList(),
                plan.flaws());
    }
}
