package dev.ringroad.managed.engine;

import dev.ringroad.managed.outcome.Activity;
import dev.ringroad.managed.outcome.ChangeStatus;
import dev.ringroad.managed.outcome.Decision;
import dev.ringroad.managed.outcome.Progress;
import dev.ringroad.managed.outcome.Refusal;
import dev.ringroad.managed.outcome.RefusedException;
import dev.ringroad.managed.outcome.Wait;
import dev.ringroad.managed.outcome.Warning;
import dev.ringroad.managed.plan.KeyMovement;
import dev.ringroad.managed.plan.Step;
import dev.ringroad.managed.plan.Timeouts;
import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.managed.protocol.World;
import dev.ringroad.mapping.Mapping;
import dev.ringroad.mapping.Placer;
import dev.ringroad.traffic.RecentTraffic;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Works out whether to begin a change, resume the open one, do nothing or refuse. It changes nothing. */
final class Decider implements AutoCloseable {
    private final World world;
    private final ClusterFacts facts;
    private final TopicPlan plan;
    private final PlanInspection inspection;
    private final Goal goal;
    private final ChangeOptions options;
    private final Timeouts timeouts;
    private @Nullable LoadSampling sampling;

    /** The mapping that would meet the goal, once it is known. */
    private @Nullable Mapping target;

    private @Nullable ChangeChecks checks;

    Decider(World world, ClusterFacts facts, TopicPlan plan, Goal goal, ChangeOptions options, Timeouts timeouts) {
        this.world = world;
        this.facts = facts;
        this.plan = plan;
        this.inspection = new PlanInspection(facts, plan);
        this.goal = goal;
        this.options = options;
        this.timeouts = timeouts;
    }

    /** Is called until it returns {@link Progress.Decided}. */
    Progress advance() {
        inspection.needsNewerRelease().ifPresent(Decider::refuse);
        Optional<ChangeStatus> open = inspection.openChange();
        if (open.isPresent()) {
            return new Progress.Decided(aboutOpenChange(open.get()));
        }
        if (target == null && goal instanceof Goal.Balanced balanced) {
            return measure(balanced);
        }
        if (target == null) {
            target = goal instanceof Goal.Partitions partitions ? resized(partitions.count()) : plan.mapping();
        }
        if (target.equals(plan.mapping())) {
            return new Progress.Decided(new Decision.Nothing(null, plan.flaws()));
        }
        if (checks == null) {
            checks = new ChangeChecks(
                    world, inspection, KeyMovement.between(plan.mapping(), target), options, timeouts, judgedSince());
        }
        return checks.advance();
    }

    @Override
    public void close() {
        if (sampling != null) {
            sampling.close();
        }
    }

    private Decision aboutOpenChange(ChangeStatus open) {
        if (goal instanceof Goal.Partitions partitions && (open.balance() || open.to() != partitions.count())) {
            refuse(new Refusal.AnotherChangeOpen(plan.topics(), open));
        }
        if (goal instanceof Goal.Cancelled && (open.isAt(Step.ANNOUNCED) || open.isAt(Step.SWITCHED))) {
            refuse(new Refusal.TooLateToCancel(plan.topics(), open));
        }
        if (goal instanceof Goal.Balanced && !open.balance()) {
            return new Decision.Nothing(open, plan.flaws());
        }
        GroupChoice choice = options.groups();
        Set<String> waitedFor = choice.among(open.groups());
        List<Warning> warnings = new ArrayList<>();
        open.groups().stream()
                .filter(group -> !waitedFor.contains(group))
                .forEach(group -> warnings.add(new Warning.GroupNoLongerWaitedFor(group)));
        if (!open.groups().containsAll(choice.skipped())) {
            warnings.addAll(choice.warnOfStrangers(facts.groups(plan.topics(), Set.of())));
        }
        warnings.addAll(inspection.leftByOlderCommand());
        return new Decision.Resume(
                open, choice.refuseStrangers(world.groups(choice.among(Set.of())), plan.topics()), warnings);
    }

    private Mapping resized(int partitions) {
        try {
            return partitions == plan.mapping().active
                    ? plan.mapping()
                    : Placer.of(plan.mapping().resized(partitions)).mapping;
        } catch (IllegalArgumentException e) {
            throw new RefusedException(new Refusal.RingTooLarge(partitions, String.valueOf(e.getMessage())));
        }
    }

    private Progress measure(Goal.Balanced balanced) {
        if (sampling == null) {
            inspection.deletedTopic(facts.topics(plan.topics())).ifPresent(Decider::refuse);
            sampling = new LoadSampling(facts.traffic(plan.topics(), options.since()), plan.mapping(), balanced);
        }
        Optional<LoadSampling.Result> result = sampling.result();
        if (result.isEmpty()) {
            return Progress.Working.on(Activity.MEASURING, new Wait.LoadSample(sampling.fractionDone()));
        }
        target = result.get().proposal().placement().orElse(plan.mapping());
        return new Progress.Measured(
                result.get().proposal().forecast(), result.get().notes());
    }

    /** A balance asks only that the records which it measures lie where the plan says. */
    private @Nullable Instant judgedSince() {
        return options.since() == null && goal instanceof Goal.Balanced
                ? Instant.now().minus(RecentTraffic.USUAL_SPAN)
                : options.since();
    }

    private static void refuse(Refusal refusal) {
        throw new RefusedException(refusal);
    }
}
