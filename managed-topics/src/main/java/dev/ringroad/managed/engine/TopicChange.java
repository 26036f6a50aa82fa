package dev.ringroad.managed.engine;

import static java.util.Objects.requireNonNull;

import dev.ringroad.managed.outcome.ChangeStatus;
import dev.ringroad.managed.outcome.Decision;
import dev.ringroad.managed.outcome.Progress;
import dev.ringroad.managed.outcome.Refusal;
import dev.ringroad.managed.outcome.RefusedException;
import dev.ringroad.managed.outcome.Warning;
import dev.ringroad.managed.plan.OpenChange;
import dev.ringroad.managed.plan.Timeouts;
import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.managed.protocol.World;
import dev.ringroad.managed.store.PlanTopicContents;
import dev.ringroad.mapping.Mapping;
import dev.ringroad.text.Failure;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Takes some topics that are managed together to a {@link Goal}, a step at a time. Not thread-safe.
 *
 * <p>It never sleeps and prints nothing. Its caller decides when to {@link #advance}, and stops it by not doing so. Up to
 * {@link Progress.Decided} that leaves nothing behind. Later it leaves an open change, whose gate goes on holding consumers
 * until another {@code TopicChange} with the same goal carries on.
 */
public final class TopicChange implements AutoCloseable {
    private final ChangeContext context;
    private final Decider decider;
    private @Nullable Decision decision;
    private @Nullable Supplier<Progress> execution;
    private @Nullable StateExecution ofState;

    /** Prepares for the one plan of some topics. */
    public TopicChange(
            Worlds worlds,
            ClusterFacts facts,
            PlanTopicContents planTopic,
            Set<String> named,
            Goal goal,
            ChangeOptions options) {
        TopicPlan plan = planTopic.planOf(named);
        Timeouts timeouts = options.timeouts().resolve(plan.change(), facts.longestTransactionMs());

        List<StreamsApplication> applications = options.state().moves() && plan.isSettled()
                ? StreamsApplication.among(facts.groups(plan.topics(), Set.of()), facts, plan.topics())
                : List.of();
        Repartitions repartitions = Repartitions.of(applications, options.state(), plan, planTopic);
        Set<String> topics = new LinkedHashSet<>(plan.topics());
        topics.addAll(repartitions.placements().keySet());
        World world = worlds.ofChange(topics, timeouts);
        this.context = new ChangeContext(
                world,
                worlds.ofCompactedTopics(world),
                worlds.ofStreams(world),
                facts,
                plan,
                goal,
                options,
                timeouts,
                applications,
                repartitions,
                worlds.operator());
        this.decider = new Decider(context);
    }

    public Set<String> topics() {
        return context.topics();
    }

    /** Returns how many partitions were in use as it began. */
    public int partitions() {
        return context.plan().mapping().active;
    }

    /**
     * Does the next piece of work, which takes seconds at most while the brokers answer.
     *
     * @throws RefusedException if the goal is refused, with nothing changed
     * @throws Failure if Kafka fails before the change is under way. Later errors end in {@link Progress.Failed}.
     */
    public Progress advance() {
        return explained(() -> {
            if (execution != null) {
                return execution.get();
            }
            if (decision == null) {
                Progress progress = decider.advance();
                decision = progress instanceof Progress.Decided decided ? decided.decision() : null;
                return progress;
            }
            if (decision instanceof Decision.Nothing) {
                return new Progress.Finished();
            }
            RefusedException.throwIfAny(decision.refusals());
            execution = carryOut(decision);
            // The roll call has lasted until now, so a producer that is closed says so in the one or in the change.
            decider.close();
            return execution.get();
        });
    }

    /** Reads the plan again, and returns the change that is open now. */
    public Optional<ChangeStatus> openChange() {
        return explained(
                () -> new PlanInspection(context.facts(), context.world().read()).openChange());
    }

    /** Reads the plan again, and returns the move of state that is open now, if its groups have drained. */
    public Optional<Warning.MoveOpen> openStateMove() {
        return explained(
                () -> new PlanInspection(context.facts(), context.world().read()).openStateMove());
    }

    /** Warns of partitions that stay unused if the change is called off, or has been. */
    public Optional<Warning> sparePartitions() {
        int inUse = context.plan().mapping().active;
        return context.facts().topics(context.topics()).values().stream()
                .map(ClusterFacts.TopicFacts::partitions)
                .max(Integer::compare)
                .filter(count -> count > inUse)
                .map(count -> new Warning.SparePartitions(context.topics(), count, inUse));
    }

    /** Finds one of the topics that is gone. A change goes on without it, and the next will be refused. */
    public Optional<Refusal> deletedTopic() {
        return context.inspection().deletedTopic(context.facts().topics(context.topics()));
    }

    @Override
    public void close() {
        decider.close();
        if (ofState != null) {
            ofState.close();
        }
        context.streamsWorld().close();
        context.world().close();
    }

    private Supplier<Progress> carryOut(Decision decided) {
        if (decided instanceof Decision.Mend) {
            ofState = StateExecution.mend(context, requireNonNull(decider.newStateMove()));
            return ofState::advance;
        }
        TopicPlan plan = context.plan();
        Execution change = null;
        if (decided instanceof Decision.Begin begin) {
            plan = context.repartitions()
                    .joinTo(plan, context.facts())
                    .including(decider.newStateMove(), decider.checks().streams.newMove());
            change = Execution.begin(context, plan, begin, decider.checks());
        } else if (decided instanceof Decision.Resume) {
            change = Execution.resume(context);
        }
        if (plan.stateMove() == null && plan.streamsMove() == null) {
            return requireNonNull(change)::advance;
        }
        ofState = new StateExecution(context, plan, target(decided), change);
        return ofState::advance;
    }

    private Mapping target(Decision decided) {
        OpenChange open = context.plan().change();
        if (open != null) {
            return open.to();
        }
        return decided instanceof Decision.Begin begin
                ? begin.to()
                : context.plan().mapping();
    }

    static <T> T explained(Supplier<T> work) {
        try {
            return work.get();
        } catch (World.Unavailable e) {
            throw new Failure(String.valueOf(e.getMessage()), e);
        }
    }
}
