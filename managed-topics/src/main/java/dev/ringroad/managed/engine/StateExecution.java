package dev.ringroad.managed.engine;

import dev.ringroad.managed.compacted.StateMover;
import dev.ringroad.managed.outcome.Activity;
import dev.ringroad.managed.outcome.Progress;
import dev.ringroad.managed.outcome.Refusal;
import dev.ringroad.managed.outcome.RefusedException;
import dev.ringroad.managed.outcome.Wait;
import dev.ringroad.managed.plan.Flaw;
import dev.ringroad.managed.plan.KeyMovement;
import dev.ringroad.managed.plan.OpenChange;
import dev.ringroad.managed.plan.StateMove;
import dev.ringroad.managed.plan.StreamsMove;
import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.managed.protocol.World;
import dev.ringroad.managed.state.Mover;
import dev.ringroad.managed.streams.StreamsMover;
import dev.ringroad.mapping.Mapping;
import dev.ringroad.text.Failure;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Follows a change, if there is one, with the moves of its state, and gives one verdict on all. It keeps the earlier verdicts back
 * until then. A crash cannot lose a flaw by that, since the plan has them.
 */
final class StateExecution implements AutoCloseable {
    private final ChangeContext context;
    private final @Nullable StreamsMover streams;
    private final @Nullable StateMover compacted;

    /** Those that have not ended. Streams comes first, since its applications are down, and a trim waits for their groups. */
    private final Deque<Mover> movers = new ArrayDeque<>();

    /** The change, until it has ended. */
    private @Nullable Execution change;

    private final List<Progress.Verdict> verdicts = new ArrayList<>();

    /** How it all ends, if the change was called off for an error. */
    private Progress.@Nullable Failed failure;

    private boolean prepared;
    private long lastAnswer;
    private @Nullable Progress end;

    /** The plan has the moves, and the mapping is where the keys go. */
    StateExecution(ChangeContext context, TopicPlan plan, Mapping target, @Nullable Execution change) {
        this.context = context;
        this.change = change;
        // Cancelling a change that turns out to be opening its gate must not cost its state.
        boolean cancels = change == null && context.goal() instanceof Goal.Cancelled;
        StateChoice choice = context.options().state();
        StreamsMove ofStreams = plan.streamsMove();
        StateMove ofTopics = plan.stateMove();
        this.streams = ofStreams == null
                ? null
                : new StreamsMover(
                        context.streamsWorld(),
                        ofStreams,
                        KeyMovement.between(ofStreams.scope().from(), target),
                        context.newId(),
                        new StreamsMover.Options(
                                cancels,
                                choice.control(),
                                context.timeouts().assignment(),
                                choice.namesOf(Declaration.Fact.KEYED_BY_INPUT)));
        this.compacted = ofTopics == null
                ? null
                : new StateMover(context.stateWorld(), ofTopics.id(), context.newId(), cancels, choice.throttle());
        Stream.ofNullable(streams).forEach(movers::add);
        Stream.ofNullable(compacted).forEach(movers::add);
        this.lastAnswer = context.world().now();
    }

    /** Opens a move that mends what an earlier change has left. */
    static StateExecution mend(ChangeContext context, StateMove move) {
        context.world().openGate(context.newId());
        if (!context.world().write(context.plan().mending(move))) {
            throw new RefusedException(new Refusal.PlanChangedMeanwhile(context.topics()));
        }
        return new StateExecution(
                context, context.plan().including(move, null), context.plan().mapping(), null);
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
        movers.forEach(Mover::close);
    }

    private Progress advanceChange(Execution open) {
        Optional<Progress> preparing = prepared || !context.goal().isToFinish() ? Optional.empty() : prepare();
        if (preparing.isPresent()) {
            return preparing.get();
        }
        Progress progress = open.advance();
        if (streams != null
                && progress instanceof Progress.Working working
                && working.activity() == Activity.STOPPING_APPLICATIONS
                && context.world().read().awaitsApplications()) {
            return streams.turn();
        }
        if (progress instanceof Progress.Verdict verdict) {
            // Whoever ends a change by hand wants its gate open, and has not asked for a long copy.
            if (!verdict.calledOff() && !context.goal().isToFinish()) {
                return verdict;
            }
            verdicts.add(verdict);
            return Progress.Working.on(verdict.calledOff() ? Activity.CALLING_OFF : Activity.OPENING_GATE);
        }
        if (progress instanceof Progress.Failed failed && failed.calledOff()) {
            failure = failed;
        } else if (!(progress instanceof Progress.Finished) || verdicts.isEmpty()) {
            return progress;
        }
        change = null;
        return advanceMove();
    }

    /** Changelogs are read ahead now only if no gate is holding consumers up. */
    private Optional<Progress> prepare() {
        OpenChange resumed = context.plan().change();
        Optional<Progress> reading =
                streams != null && (resumed == null || resumed.gate().ids().isEmpty())
                        ? streams.readAhead()
                        : Optional.empty();
        if (reading.isEmpty()) {
            if (compacted != null) {
                compacted.holdBeforeSwitch();
            }
            prepared = true;
        }
        return reading;
    }

    private Progress advanceMove() {
        Progress progress = movers.element().turn();
        if (progress instanceof Progress.Verdict verdict) {
            verdicts.add(verdict);
            return failure == null && movers.size() == 1
                    ? joined()
                    : Progress.Working.on(
                            failure != null || verdict.calledOff()
                                    ? Activity.CALLING_OFF
                                    : Activity.STARTING_APPLICATIONS);
        }
        if (progress instanceof Progress.Finished && movers.size() > 1) {
            movers.remove().close();
            return advanceMove();
        }
        return failure != null && !(progress instanceof Progress.Working) ? failure : progress;
    }

    /** The last verdict has the earlier ones' flaws too, from the plan, unless the change was called off. */
    private Progress.Verdict joined() {
        Progress.Verdict last = verdicts.get(verdicts.size() - 1);
        if (verdicts.get(0).calledOff() && !verdicts.get(0).flaws().isEmpty()) {
            return verdicts.get(0);
        }
        if (last.calledOff()) {
            return new Progress.Verdict(true, List.of(Flaw.of(Flaw.Kind.CANCELLED)), List.of(), List.of());
        }
        if (!last.flaws().isEmpty()) {
            return new Progress.Verdict(false, last.flaws(), List.of(), List.of());
        }
        return new Progress.Verdict(
                false,
                List.of(),
                verdicts.stream()
                        .flatMap(verdict -> verdict.verified().stream())
                        .toList(),
                verdicts.stream().flatMap(verdict -> verdict.trusted().stream()).toList());
    }

    private Progress fail(RuntimeException cause) {
        end = new Progress.Failed(cause, false);
        return end;
    }
}
