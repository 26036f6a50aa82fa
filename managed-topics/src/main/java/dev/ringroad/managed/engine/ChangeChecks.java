package dev.ringroad.managed.engine;

import dev.ringroad.managed.outcome.Activity;
import dev.ringroad.managed.outcome.Decision;
import dev.ringroad.managed.outcome.Misplaced;
import dev.ringroad.managed.outcome.Progress;
import dev.ringroad.managed.outcome.Refusal;
import dev.ringroad.managed.outcome.RefusedException;
import dev.ringroad.managed.outcome.StartingOver;
import dev.ringroad.managed.outcome.Wait;
import dev.ringroad.managed.outcome.Warning;
import dev.ringroad.managed.plan.Gate;
import dev.ringroad.managed.plan.HeldRollCall;
import dev.ringroad.managed.plan.KeyMovement;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.traffic.RecentTraffic;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Looks at all that could stop a new change, and at what it would move. Partitions cannot be removed again, so none of
 * this may first come to light after they were added. It changes nothing, but for what a roll call writes.
 */
final class ChangeChecks implements AutoCloseable {
    final StreamsChecks streams;

    private final ChangeContext context;
    private final KeyMovement movement;
    private final Decision.MovedKeys moved;
    private final Optional<Misplaced> misplaced;
    private final TrafficTrial traffic;
    private final RollCall rollCall;
    private final StateChecks state;
    private final List<Refusal> refusals = new ArrayList<>();
    private final List<Warning> warnings = new ArrayList<>();
    private @Nullable GroupChecks groups;
    private @Nullable KeepUpTrial keepingUp;
    private boolean groupsJudged;
    private boolean stateJudged;

    /** Makes the checks of the topics, which need no waiting. */
    ChangeChecks(ChangeContext context, KeyMovement movement, StateChecks state) {
        this.state = state;
        this.context = context;
        this.movement = movement;
        this.streams = new StreamsChecks(context, movement);
        Map<String, ClusterFacts.TopicFacts> topics = context.facts().topics(context.topics());
        RefusedException.throwIfAny(
                context.inspection().deletedTopic(topics).stream().toList());

        if (!context.world().health(movement, Gate.unshut(Gate.Kind.VISIBLE)).allInSync()) {
            refusals.add(new Refusal.ReplicasOutOfSync(context.topics()));
        }
        checkTransactions();
        topics.forEach(this::checkPermissions);
        RecentRecords recent = context.inspection().recentRecords(topics, checkedSince(), RecentRecords.THOROUGH);
        this.misplaced = recent.misplaced(List.of(context.plan().mapping()));
        topics.keySet().forEach(this::checkCleanupPolicy);
        checkReceivers();
        this.moved = recent.moved(movement.from(), movement.to());
        this.traffic = new TrafficTrial(context.world(), movement.partitions(context.topics()));
        this.rollCall = new RollCall(
                context.world(),
                PlanInspection.partitions(topics),
                context.options().rollCall());
    }

    /** Is called until it returns {@link Progress.Decided}. */
    Progress advance() {
        if (groups == null || keepingUp == null) {
            if (!traffic.advance(refusals::add)) {
                return Progress.Working.on(Activity.CHECKING, new Wait.TrafficSample());
            }
            groups = new GroupChecks(context, movement);
            refusals.addAll(groups.refusals());
            warnings.addAll(groups.warnings());
            ApplicationChecks applications =
                    new ApplicationChecks(context, groups.applications(), movement.to().active);
            refusals.addAll(applications.refusals);
            warnings.addAll(applications.warnings);
            keepingUp = new KeepUpTrial(context, movement.partitions(context.topics()), groups.waitedFor());
        }
        // Watching and asking take time, which is not worth spending on what is refused anyway.
        if (!groupsJudged) {
            List<Wait> waits = refusals.isEmpty() ? keepingUp.advance() : List.of();
            if (!waits.isEmpty()) {
                return new Progress.Working(Activity.CHECKING, waits);
            }
            refusals.addAll(keepingUp.refusals());
            groupsJudged = true;
        }
        if (!stateJudged) {
            Optional<Wait> reading = refusals.isEmpty() ? state.advance().or(streams::advance) : Optional.empty();
            if (reading.isPresent()) {
                return Progress.Working.on(Activity.CHECKING, reading.get());
            }
            refusals.addAll(state.refusals);
            refusals.addAll(streams.refusals);
            warnings.addAll(state.warnings);
            warnings.addAll(streams.warnings);
            stateJudged = true;
        }
        // The roll call comes last, so that what it finds is fresh when the change is opened.
        Optional<RollCallFindings> findings =
                refusals.isEmpty() ? rollCall.advance() : Optional.of(new RollCallFindings(null, List.of()));
        if (findings.isEmpty()) {
            return Progress.Working.on(Activity.CHECKING, new Wait.RollCall());
        }
        if (refusals.isEmpty()) {
            checkGroupsAgain(groups);
        }
        return new Progress.Decided(decide(findings.get(), keepingUp.lags()));
    }

    /** Returns what the change must store of the roll call, once it is decided with no refusal. */
    @Nullable
    HeldRollCall heldRollCall() {
        return rollCall.held(context.isStrict());
    }

    @Override
    public void close() {
        rollCall.close();
        streams.close();
    }

    /** The checks take time, and a new group shows no topics until its first rebalance has ended. */
    private void checkGroupsAgain(GroupChecks earlier) {
        GroupChecks latest = new GroupChecks(context, movement);
        refusals.addAll(latest.refusals());
        refusals.addAll(latest.refuseLatecomers(earlier));
        warnings.removeAll(earlier.warnings());
        warnings.addAll(latest.warnings());
    }

    private Decision decide(RollCallFindings findings, List<Decision.GroupLag> lags) {
        warnings.addAll(0, findings.warnings());
        if (findings.claimedRecords() > 0) {
            misplaced.map(Warning.MisplacedEarlier::new).ifPresent(warnings::add);
        } else {
            misplaced.map(Refusal.MisplacedRecords::new).ifPresent(refusals::add);
        }
        for (Warning warning : List.copyOf(warnings)) {
            if (context.isStrict() && warning instanceof Warning.Doubt doubt) {
                warnings.remove(doubt);
                refusals.add(new Refusal.InDoubt(doubt));
            }
        }
        return new Decision.Begin(
                movement.from(),
                movement.to(),
                moved,
                findings.attendance(),
                lags,
                state.toCopy(),
                streams.toMove(),
                startingOver(),
                refusals,
                warnings);
    }

    private StartingOver startingOver() {
        List<String> compacted = StateChecks.compactedTopics(context);
        if (!compacted.isEmpty() && !context.options().state().moves()) {
            return new StartingOver.StaleTable();
        }
        return compacted.size() == context.topics().size()
                ? new StartingOver.RightTable()
                : new StartingOver.OutOfOrder();
    }

    /** A balance asks only that the records which it measures lie where the plan says. */
    private @Nullable Instant checkedSince() {
        Instant given = context.options().since();
        return given == null && context.goal() instanceof Goal.Balanced
                ? Instant.now().minus(RecentTraffic.USUAL_SPAN)
                : given;
    }

    private void checkTransactions() {
        context.facts()
                .tryTransactions(context.newId())
                .ifPresent(denial -> refusals.add(
                        denial.unsupported()
                                ? new Refusal.NoDescribeTransactions()
                                : refusalFor(denial, new Refusal.MayNotUseTransactions())));
    }

    private void checkPermissions(String topic, ClusterFacts.TopicFacts today) {
        if (!context.facts().mayWrite(topic)) {
            refusals.add(new Refusal.MayNotWrite(topic));
        }
        if (today.partitions() < movement.to().active) {
            context.facts()
                    .tryGrowth(topic, movement.to().active)
                    .ifPresent(denial -> refusals.add(refusalFor(denial, new Refusal.MayNotAddPartitions(topic))));
        }
    }

    private static Refusal refusalFor(ClusterFacts.Denial denial, Refusal ifUnauthorized) {
        return denial.unauthorized() ? ifUnauthorized : new Refusal.BrokerRefuses(denial.error());
    }

    private void checkCleanupPolicy(String topic) {
        Optional<String> policy = context.facts().cleanupPolicy(topic);
        StateChoice choice = context.options().state();
        if (policy.isEmpty() && !choice.leaves()) {
            refusals.add(new Refusal.CleanupPolicyHidden(topic));
        } else if (policy.orElse("").contains("compact")
                && !choice.moves()
                && !(choice.leaves() && context.options().visibleGate())) {
            refusals.add(new Refusal.Compacted(topic));
        }
    }

    private void checkReceivers() {
        if (!context.options().visibleGate()) {
            context.world().used(context.world().ends(movement.receivers(context.topics()), false)).keySet().stream()
                    .min(PartitionId::compareTo)
                    .ifPresent(receiver -> refusals.add(new Refusal.ReceiverHasRecords(receiver)));
        }
        if (movement.to().active <= movement.from().active) {
            warnings.add(new Warning.ReceiversWait());
        }
    }
}
