package dev.ringroad.managed.engine;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toSet;

import dev.ringroad.managed.outcome.ChangeStatus;
import dev.ringroad.managed.outcome.Decision;
import dev.ringroad.managed.outcome.Progress;
import dev.ringroad.managed.outcome.Refusal;
import dev.ringroad.managed.outcome.RefusedException;
import dev.ringroad.managed.outcome.Warning;
import dev.ringroad.managed.plan.Gate;
import dev.ringroad.managed.plan.KeyMovement;
import dev.ringroad.managed.plan.OpenChange;
import dev.ringroad.managed.plan.Timeouts;
import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.managed.protocol.Driver;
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
    private final World world;
    private final ClusterFacts facts;
    private final TopicPlan plan;
    private final Goal goal;
    private final ChangeOptions options;
    private final Timeouts timeouts;
    private final Decider decider;
    private @Nullable Decision decision;
    private @Nullable Execution execution;

    /** The world is made for the timeouts that hold, and is closed with this. */
    public TopicChange(
            Function<Timeouts, World> world, ClusterFacts facts, TopicPlan plan, Goal goal, ChangeOptions options) {
        this.timeouts = options.timeouts().resolve(plan.change(), facts.longestTransactionMs());
        this.world = world.apply(timeouts);
        this.facts = facts;
        this.plan = plan;
        this.goal = goal;
        this.options = options;
        this.decider = new Decider(this.world, facts, plan, goal, options, timeouts);
    }

    public Set<String> topics() {
        return plan.topics();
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
            execution = decision instanceof Decision.Begin begin ? begin(begin) : resume();
            return execution.advance();
        });
    }

    /** Reads the plan again, and returns the change that is open now. */
    public Optional<ChangeStatus> openChange() {
        return explained(() -> new PlanInspection(facts, world.read()).openChange());
    }

    /** Warns of partitions that stay unused if the change is called off, or has been. */
    public Optional<Warning> sparePartitions() {
        int inUse = plan.mapping().active;
        return facts.topics(plan.topics()).values().stream()
                .map(ClusterFacts.TopicFacts::partitions)
                .max(Integer::compare)
                .filter(count -> count > inUse)
                .map(count -> new Warning.SparePartitions(plan.topics(), count, inUse));
    }

    /** Finds one of the topics that is gone. A change goes on without it, and the next will be refused. */
    public Optional<Refusal> deletedTopic() {
        return new PlanInspection(facts, plan).deletedTopic(facts.topics(plan.topics()));
    }

    @Override
    public void close() {
        decider.close();
        world.close();
    }

    private Execution begin(Decision.Begin begin) {
        // A client that may not use these ids could not call the change off either, so find that out first.
        world.openGate(Execution.newId());
        Execution claimed = new Execution(world, timeouts, plan, Execution.newId(), Driver.Aim.FINISH, null);
        Set<String> groups =
                begin.groups().stream().map(Decision.GroupLag::group).collect(toSet());
        claimed.claim(
                KeyMovement.between(begin.from(), begin.to()),
                groups,
                options.visibleGate() ? Gate.Kind.VISIBLE : Gate.Kind.SKIPPED);
        return claimed;
    }

    private Execution resume() {
        OpenChange open = requireNonNull(plan.change());
        Driver.Aim aim = goal instanceof Goal.Cancelled
                ? Driver.Aim.CANCEL
                : goal instanceof Goal.Released ? Driver.Aim.RELEASE : Driver.Aim.FINISH;
        Set<String> groups = options.groups().equals(GroupChoice.ALL)
                ? null
                : options.groups().among(open.groups());
        return new Execution(world, timeouts, plan, open.id(), aim, groups);
    }

    private static <T> T explained(Supplier<T> work) {
        try {
            return work.get();
        } catch (World.Unavailable e) {
            throw new Failure(String.valueOf(e.getMessage()), e);
        }
    }
}
