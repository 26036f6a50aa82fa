package dev.ringroad.managed.engine;

import dev.ringroad.managed.compacted.StateMover;
import dev.ringroad.managed.outcome.Activity;
import dev.ringroad.managed.outcome.Progress;
import dev.ringroad.managed.outcome.Refusal;
import dev.ringroad.managed.outcome.RefusedException;
import dev.ringroad.managed.outcome.Wait;
import dev.ringroad.managed.plan.Flaw;
import dev.ringroad.managed.plan.StateMove;
import dev.ringroad.managed.protocol.World;
import dev.ringroad.text.Failure;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Follows a change, if there is one, with the move of its state, and gives one verdict on both. It keeps the change's verdict
 * back until then. A crash cannot lose a flaw by that, since the plan has them.
 */
final class StateExecution implements AutoCloseable {
    private final ChangeContext context;
    private final StateMover mover;

    /** The change, until it has ended. */
    private @Nullable Execution change;

    private Progress.@Nullable Verdict changeVerdict;

    /** How it all ends, if the change was called off for an error. */
    private Progress.@Nullable Failed failure;

    private boolean held;
    private long lastAnswer;
    private @Nullable Progress end;

    StateExecution(ChangeContext context, StateMove move, @Nullable Execution change) {
        this.context = context;
        this.change = change;
        // Cancelling a change that turns out to be opening its gate must not cost its state.
        boolean cancels = change == null && context.goal() instanceof Goal.Cancelled;
        this.mover = new StateMover(
                context.stateWorld(),
                move.id(),
                Execution.newId(),
                cancels,
                context.options().state().throttle());
        this.lastAnswer = context.world().now();
    }

    /** Opens a move that mends what an earlier change has left. */
    static StateExecution mend(ChangeContext context, StateMove move) {
        context.world().openGate(Execution.newId());
        if (!context.world().write(context.plan().mending(move))) {
            throw new RefusedException(new Refusal.PlanChangedMeanwhile(context.topics()));
        }
        return new StateExecution(context, move, null);
    }

    Progress advance() {
        if (end != null) {
            return end;
        }
        try {
            Progress progress = change != null ? advanceChange(change) : advanceMove();
            lastAnswer = context.world().now();
            end = progress instanceof Progress.Working || progress instanceof Progress.Verdict ? null : progress;
            return progress;
        } catch (World.Unavailable e) {
            if (context.world().now() - lastAnswer <= Execution.LONGEST_OUTAGE_MS) {
                return Progress.Working.on(Activity.RETRYING, new Wait.KafkaToAnswer(String.valueOf(e.getMessage())));
            }
            return fail(new Failure(Failure.reason(e), e));
        } catch (Failure | RefusedException e) {
            return fail(e);
        }
    }

    @Override
    public void close() {
        mover.close();
    }

    private Progress advanceChange(Execution open) {
        if (!held && context.goal().isToFinish()) {
            mover.holdBeforeSwitch();
            held = true;
        }
        Progress progress = open.advance();
        if (progress instanceof Progress.Verdict verdict) {
            // Whoever ends a change by hand wants its gate open, and has not asked for a long copy.
            if (!verdict.calledOff() && !context.goal().isToFinish()) {
                return verdict;
            }
            changeVerdict = verdict;
            return Progress.Working.on(verdict.calledOff() ? Activity.CALLING_OFF : Activity.OPENING_GATE);
        }
        if (progress instanceof Progress.Failed failed && failed.calledOff()) {
            failure = failed;
        } else if (!(progress instanceof Progress.Finished) || changeVerdict == null) {
            return progress;
        }
        change = null;
        return advanceMove();
    }

    private Progress advanceMove() {
        Progress progress = mover.turn();
        if (progress instanceof Progress.Verdict verdict) {
            return failure != null ? Progress.Working.on(Activity.CALLING_OFF) : joined(verdict);
        }
        return failure != null && !(progress instanceof Progress.Working) ? failure : progress;
    }

    /** The move's verdict has the change's flaws too, from the plan, unless the change was called off. */
    private Progress.Verdict joined(Progress.Verdict ofMove) {
        if (changeVerdict != null && changeVerdict.calledOff()) {
            return changeVerdict;
        }
        if (ofMove.calledOff()) {
            return new Progress.Verdict(true, List.of(Flaw.of(Flaw.Kind.CANCELLED)), List.of(), List.of());
        }
        if (!ofMove.flaws().isEmpty()) {
            return new Progress.Verdict(false, ofMove.flaws(), List.of(), List.of());
        }
        return changeVerdict == null
                ? ofMove
                : new Progress.Verdict(
                        false,
                        List.of(),
                        Stream.concat(changeVerdict.verified().stream(), ofMove.verified().stream())
                                .toList(),
                        Stream.concat(changeVerdict.trusted().stream(), ofMove.trusted().stream())
                                .toList());
    }

    private Progress fail(RuntimeException cause) {
        end = new Progress.Failed(cause, false);
        return end;
    }
}
