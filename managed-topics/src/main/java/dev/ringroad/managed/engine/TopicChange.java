package dev.ringroad.managed.engine;

import dev.ringroad.managed.outcome.ChangeStatus;
import dev.ringroad.managed.outcome.Decision;
import dev.ringroad.managed.outcome.Progress;
import dev.ringroad.managed.outcome.Refusal;
import dev.ringroad.managed.outcome.RefusedException;
import dev.ringroad.managed.outcome.Warning;
import dev.ringroad.managed.plan.Timeouts;
import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.managed.protocol.World;
import dev.ringroad.text.Failure;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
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
    private @Nullable Execution execution;

    /** The world is made for the timeouts that hold, and is closed with this. */
    public TopicChange(
            Function<Timeouts, World> world, ClusterFacts facts, TopicPlan plan, Goal goal, ChangeOptions options) {
        Timeouts timeouts = options.timeouts().resolve(plan.change(), facts.longestTransactionMs());
        this.context = new ChangeContext(world.apply(timeouts), facts, plan, goal, options, timeouts);
        this.decider = new Decider(context);
    }

    public Set<String> topics() {
        return context.topics();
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
                return execution.advance();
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
            execution = decision instanceof Decision.Begin begin
                    ? Execution.begin(context, begin, decider.heldRollCall())
                    : Execution.resume(context);
            // The roll call has lasted until now, so a producer that is closed says so in the one or in the change.
            decider.close();
            return execution.advance();
        });
    }

    /** Reads the plan again, and returns the change that is open now. */
    public Optional<ChangeStatus> openChange() {
        return explained(
                () -> new PlanInspection(context.facts(), context.world().read()).openChange());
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
        context.world().close();
    }

    static <T> T explained(Supplier<T> work) {
        try {
            return work.get();
        } catch (World.Unavailable e) {
            throw new Failure(String.valueOf(e.getMessage()), e);
        }
    }
}
