package dev.ringroad.managed.engine;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.toSet;

import dev.ringroad.managed.outcome.Activity;
import dev.ringroad.managed.outcome.Decision;
import dev.ringroad.managed.outcome.Progress;
import dev.ringroad.managed.outcome.Refusal;
import dev.ringroad.managed.outcome.RefusedException;
import dev.ringroad.managed.outcome.Wait;
import dev.ringroad.managed.plan.Gate;
import dev.ringroad.managed.plan.KeyMovement;
import dev.ringroad.managed.plan.OpenChange;
import dev.ringroad.managed.plan.Step;
import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.managed.protocol.Driver;
import dev.ringroad.managed.protocol.World;
import dev.ringroad.text.Failure;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Turns a {@link Driver}, rides out faults that pass, and calls the change off after one that does not, if it still can. */
final class Execution {
    static final long LONGEST_OUTAGE_MS = 300_000;

    private final ChangeContext context;
    private final String changeId;
    private Driver driver;
    private long lastAnswer;

    /** The error for which the change is being called off. */
    private @Nullable RuntimeException error;

    private @Nullable Progress end;

    private Execution(ChangeContext context, String changeId, Driver.Aim aim, @Nullable Set<String> groups) {
        this.context = context;
        this.changeId = changeId;
        this.driver = new Driver(context.world(), context.timeouts(), context::newId, changeId, aim, groups);
        this.lastAnswer = context.world().now();
    }

    /** Opens a new change of a plan, which has its moves of state already. */
    static Execution begin(ChangeContext context, TopicPlan plan, Decision.Begin begin, ChangeChecks checks) {
        // A client that may not use these ids could not call the change off either, so find that out first.
        context.world().openGate(context.newId());
        Execution execution = new Execution(context, context.newId(), Driver.Aim.FINISH, null);
        Set<String> groups =
                begin.groups().stream().map(Decision.GroupLag::group).collect(toSet());
        Gate.Kind kind = context.options().visibleGate() ? Gate.Kind.VISIBLE : Gate.Kind.SKIPPED;
        if (!checks.streams.pins().stream().allMatch(context.world()::write)
                || !execution.driver.claim(
                        plan, KeyMovement.between(begin.from(), begin.to()), groups, kind, checks.heldRollCall())) {
            throw new RefusedException(new Refusal.PlanChangedMeanwhile(context.topics()));
        }
        return execution;
    }

    /** Prepares to take the open change over. */
    static Execution resume(ChangeContext context) {
        OpenChange open = requireNonNull(context.plan().change());
        GroupChoice choice = context.options().groups();
        Set<String> groups = choice.equals(GroupChoice.ALL) ? null : choice.among(open.groups());
        return new Execution(context, open.id(), aimOf(context.goal()), groups);
    }

    private static Driver.Aim aimOf(Goal wanted) {
        if (wanted instanceof Goal.Cancelled) {
            return Driver.Aim.CANCEL;
        }
        return wanted instanceof Goal.Released ? Driver.Aim.RELEASE : Driver.Aim.FINISH;
    }

    Progress advance() {
        if (end != null) {
            return end;
        }
        try {
            Progress progress = driver.turn();
            lastAnswer = context.world().now();
            return error == null ? asItIs(progress) : whileCallingOff(progress, error);
        } catch (World.Unavailable e) {
            return context.world().now() - lastAnswer > LONGEST_OUTAGE_MS
                    ? fail(new Failure(Failure.reason(e), e))
                    : Progress.Working.on(Activity.RETRYING, new Wait.KafkaToAnswer(String.valueOf(e.getMessage())));
        } catch (Failure | RefusedException e) {
            return fail(e);
        }
    }

    private Progress asItIs(Progress progress) {
        if (progress instanceof Progress.Finished) {
            context.world().tidy(context.plan());
        }
        return progress instanceof Progress.Finished || progress instanceof Progress.Ousted
                ? endWith(progress)
                : progress;
    }

    private Progress whileCallingOff(Progress progress, RuntimeException cause) {
        // Another command may have taken the change past its switch meanwhile. Its verdict is left for a user to see.
        if (progress instanceof Progress.Ousted
                || (progress instanceof Progress.Verdict verdict && !verdict.calledOff())) {
            return endWith(new Progress.Failed(cause, false));
        }
        return progress instanceof Progress.Finished
                ? endWith(new Progress.Failed(cause, true))
                : Progress.Working.on(Activity.CALLING_OFF);
    }

    /** An error that will not pass must not hold consumers behind the gate, while the change can still be called off. */
    private Progress fail(RuntimeException cause) {
        if (error != null || !canBeCalledOff()) {
            return endWith(new Progress.Failed(requireNonNullElse(error, cause), false));
        }
        error = cause;
        driver = new Driver(context.world(), context.timeouts(), context::newId, changeId, Driver.Aim.CANCEL, null);
        lastAnswer = context.world().now();
        return Progress.Working.on(Activity.CALLING_OFF);
    }

    private boolean canBeCalledOff() {
        try {
            OpenChange change = context.world().read().change();
            return change != null && change.step() == Step.SHUTTING;
        } catch (Failure | RefusedException | World.Unavailable e) {
            return false;
        }
    }

    private Progress endWith(Progress last) {
        end = last;
        return last;
    }
}
