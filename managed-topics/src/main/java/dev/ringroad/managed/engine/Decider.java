package dev.ringroad.managed.engine;

import static java.util.Objects.requireNonNull;

import dev.ringroad.managed.outcome.Activity;
import dev.ringroad.managed.outcome.ChangeStatus;
import dev.ringroad.managed.outcome.Decision;
import dev.ringroad.managed.outcome.Progress;
import dev.ringroad.managed.outcome.Refusal;
import dev.ringroad.managed.outcome.RefusedException;
import dev.ringroad.managed.outcome.StateToCopy;
import dev.ringroad.managed.outcome.Wait;
import dev.ringroad.managed.outcome.Warning;
import dev.ringroad.managed.plan.KeyMovement;
import dev.ringroad.managed.plan.OpenChange;
import dev.ringroad.managed.plan.StateMove;
import dev.ringroad.managed.plan.Step;
import dev.ringroad.mapping.Mapping;
import dev.ringroad.mapping.Placer;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Works out whether to begin a change, resume the open one, do nothing or refuse. It changes nothing. */
final class Decider implements AutoCloseable {
    private final ChangeContext context;
    private @Nullable LoadSampling sampling;

    /** The mapping that would meet the goal, once it is known. */
    private @Nullable Mapping target;

    private @Nullable ChangeChecks checks;
    private @Nullable StateChecks state;

    Decider(ChangeContext context) {
        this.context = context;
    }

    /** Is called until it returns {@link Progress.Decided}. */
    Progress advance() {
        context.inspection().needsNewerRelease().ifPresent(Decider::refuse);
        Optional<ChangeStatus> open = context.inspection().openChange();
        if (open.isPresent()) {
            return new Progress.Decided(aboutOpenChange(open.get()));
        }
        Optional<Warning.MoveOpen> moving = context.inspection().openStateMove();
        if (moving.isPresent()) {
            return new Progress.Decided(aboutStateMove(moving.get()));
        }
        if (target == null && context.goal() instanceof Goal.Balanced balanced) {
            return measure(balanced);
        }
        if (target == null) {
            target = context.goal() instanceof Goal.Partitions partitions
                    ? resized(partitions.count())
                    : context.plan().mapping();
        }
        state = state != null ? state : new StateChecks(context, target);
        if (target.equals(context.plan().mapping())) {
            return mendOrNothing(state);
        }
        if (checks == null) {
            checks =
                    new ChangeChecks(context, KeyMovement.between(context.plan().mapping(), target), state);
        }
        return checks.advance();
    }

    /** Returns the checks of a new change, once it is decided on. */
    ChangeChecks checks() {
        return requireNonNull(checks);
    }

    /** Returns the move of state that a new change or a mending must store, or null if there is none. */
    @Nullable
    StateMove newStateMove() {
        return requireNonNull(state).newMove();
    }

    /** Ends the roll call. It may be called again. */
    @Override
    public void close() {
        if (checks != null) {
            checks.close();
        }
        if (state != null) {
            state.close();
        }
        if (sampling != null) {
            sampling.close();
            sampling = null;
        }
    }

    private Progress mendOrNothing(StateChecks mending) {
        Optional<Wait> reading = mending.advance();
        if (reading.isPresent()) {
            return Progress.Working.on(Activity.CHECKING, reading.get());
        }
        StateToCopy toCopy = mending.toCopy();
        return new Progress.Decided(
                mending.refusals.isEmpty() && (toCopy == null || toCopy.partitions() == 0)
                        ? new Decision.Nothing(null, context.plan().flaws())
                        : new Decision.Mend(toCopy, mending.refusals, mending.warnings));
    }

    private Decision aboutStateMove(Warning.MoveOpen open) {
        if (context.goal() instanceof Goal.Released) {
            return new Decision.Nothing(null, context.plan().flaws());
        }
        // All that is left of a change that was called off is to put settings back, which any command may do.
        boolean givingUp = open.stage().equals(StateMove.Stage.GIVING_UP.toString());
        if (!givingUp
                && context.goal() instanceof Goal.Partitions partitions
                && partitions.count() != open.partitions()) {
            refuse(new Refusal.StateMoveUnfinished(open));
        }
        return new Decision.ResumeStateMove(open);
    }

    private Decision aboutOpenChange(ChangeStatus open) {
        if (context.goal() instanceof Goal.Partitions partitions
                && (open.balance() || open.to() != partitions.count())) {
            refuse(new Refusal.AnotherChangeOpen(context.topics(), open));
        }
        if (context.goal() instanceof Goal.Cancelled && context.plan().isTooLateToCancel()) {
            refuse(new Refusal.TooLateToCancel(context.topics(), open));
        }
        if (context.goal() instanceof Goal.Balanced && !open.balance()) {
            return new Decision.Nothing(open, context.plan().flaws());
        }
        if (wouldGoOnUnchecked()) {
            refuse(new Refusal.BegunWithoutStrict(context.topics(), open));
        }
        if (context.options().state().moves() && leavesState(open)) {
            refuse(new Refusal.BegunWithoutMoveState(context.topics()));
        }
        GroupChoice choice = context.options().groups();
        Set<String> waitedFor = choice.among(open.groups());
        List<Warning> warnings = new ArrayList<>();
        open.groups().stream()
                .filter(group -> !waitedFor.contains(group))
                .forEach(group -> warnings.add(new Warning.GroupNoLongerWaitedFor(group)));
        if (!open.groups().containsAll(choice.skipped())) {
            warnings.addAll(choice.warnOfStrangers(context.facts().groups(context.topics(), Set.of())));
        }
        warnings.addAll(context.inspection().leftByOlderCommand());
        RefusedException.throwIfAny(applicationsLeftOut(waitedFor));
        return new Decision.Resume(
                open,
                choice.refuseStrangers(context.world().groups(choice.among(Set.of())), context.topics()),
                warnings);
    }

    private boolean leavesState(ChangeStatus open) {
        if (context.plan().stateMove() == null
                && !StateChecks.compactedTopics(context).isEmpty()) {
            return true;
        }
        return context.plan().streamsMove() == null
                && StreamsApplication.among(
                                context.facts().groups(context.topics(), Set.of()), context.facts(), context.topics())
                        .stream()
                        .flatMap(application -> Stream.of(application, application.withWidth(open.from())))
                        .anyMatch(application -> !application
                                .dependentTopics(context.options().state())
                                .isEmpty());
    }

    private List<Refusal> applicationsLeftOut(Set<String> waitedFor) {
        return Stream.ofNullable(context.plan().streamsMove())
                .flatMap(move -> move.scope().applications().stream())
                .filter(group -> !waitedFor.contains(group))
                .<Refusal>map(Refusal.StreamsNotWaitedFor::new)
                .toList();
    }

    /** Partitions are added with the first gate. After that, stopping a change would no longer undo anything. */
    private boolean wouldGoOnUnchecked() {
        OpenChange change = requireNonNull(context.plan().change());
        return context.goal().isToFinish()
                && context.isStrict()
                && change.step() == Step.SHUTTING
                && change.gate().ids().isEmpty()
                && (change.rollCall() == null || !change.rollCall().strict());
    }

    private Mapping resized(int partitions) {
        try {
            return partitions == context.plan().mapping().active
                    ? context.plan().mapping()
                    : Placer.of(context.plan().mapping().resized(partitions)).mapping;
        } catch (IllegalArgumentException e) {
            throw new RefusedException(new Refusal.RingTooLarge(partitions, String.valueOf(e.getMessage())));
        }
    }

    private Progress measure(Goal.Balanced balanced) {
        if (sampling == null) {
            context.inspection()
                    .deletedTopic(context.facts().topics(context.topics()))
                    .ifPresent(Decider::refuse);
            sampling = new LoadSampling(
                    context.facts()
                            .traffic(context.plan().inputs(), context.options().since()),
                    context.plan().mapping(),
                    balanced);
        }
        Optional<LoadSampling.Result> result = sampling.result();
        if (result.isEmpty()) {
            return Progress.Working.on(Activity.MEASURING, new Wait.LoadSample(sampling.fractionDone()));
        }
        target = result.get().proposal().placement().orElse(context.plan().mapping());
        return new Progress.Measured(
                result.get().proposal().forecast(), result.get().notes());
    }

    private static void refuse(Refusal refusal) {
        throw new RefusedException(refusal);
    }
}
