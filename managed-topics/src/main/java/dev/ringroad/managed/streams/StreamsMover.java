package dev.ringroad.managed.streams;

import static java.util.stream.Collectors.toSet;

import dev.ringroad.managed.outcome.Activity;
import dev.ringroad.managed.outcome.Progress;
import dev.ringroad.managed.outcome.Progress.Working;
import dev.ringroad.managed.outcome.RefusedException;
import dev.ringroad.managed.outcome.Trusted;
import dev.ringroad.managed.outcome.Verified;
import dev.ringroad.managed.outcome.Wait;
import dev.ringroad.managed.plan.Flaw;
import dev.ringroad.managed.plan.KeyMovement;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.plan.Store;
import dev.ringroad.managed.plan.StreamsMove;
import dev.ringroad.managed.plan.StreamsMove.Stage;
import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.managed.protocol.World;
import dev.ringroad.managed.state.HeldSettings;
import dev.ringroad.managed.state.Mover;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Takes a {@link StreamsMove} to its end, a turn at a time. Not thread-safe.
 *
 * <p>It keeps the rules of the change's driver. Each turn starts from the plan that is in force, and the cluster is touched only
 * after a write to that plan, in ways that can be done twice. No changelog is written unless every application is locked out.
 */
public final class StreamsMover implements Mover {
    private final StreamsWorld world;
    private final String moveId;
    private final String me;
    private final boolean cancels;
    private final KeyMovement movement;
    private final Applications applications;
    private final List<ChangelogMove> changelogs;

    /** For each changelog, the last stage that is done with it. */
    private final Map<String, Stage> done = new HashMap<>();

    private final Set<String> readAhead = new HashSet<>();
    private final Set<String> held = new HashSet<>();
    private final Set<Flaw> flaws = new LinkedHashSet<>();
    private boolean drove;
    private boolean writing;
    private boolean judged;

    /**
     * How a command wants a move to go.
     *
     * @param control null if a person will stop and start the applications
     * @param startTimeoutMs how long an application may take to join its group after its start command
     * @param keyedByInput the changelogs for whose keys the user vouches
     */
    public record Options(
            boolean cancels, @Nullable ApplicationControl control, long startTimeoutMs, Set<String> keyedByInput) {}

    /** Makes a mover, which takes the move over from any other. */
    public StreamsMover(StreamsWorld world, StreamsMove move, KeyMovement movement, String me, Options options) {
        this.world = world;
        this.moveId = move.id();
        this.me = me;
        this.cancels = options.cancels();
        this.movement = movement;
        this.applications =
                new Applications(world, move.scope().applications(), options.control(), options.startTimeoutMs());
        this.changelogs = move.scope().stores().stream()
                .map(store -> new ChangelogMove(
                        world, store, movement, options.keyedByInput().contains(store.changelog())))
                .toList();
    }

    /** Reads for a moment while the applications run, and returns nothing once it has been through every changelog. */
    public Optional<Progress> readAhead() {
        for (ChangelogMove changelog : changelogs) {
            Optional<Wait> reading = readAhead.contains(changelog.topic) ? Optional.empty() : changelog.readAhead();
            if (reading.isPresent()) {
                return Optional.of(Working.on(Activity.READING_STORES, reading.get()));
            }
            readAhead.add(changelog.topic);
        }
        return Optional.empty();
    }

    /** It may also be called while the plan {@linkplain TopicPlan#awaitsApplications awaits the applications}. */
    @Override
    public Progress turn() {
        try {
            TopicPlan plan = world.read();
            StreamsMove move = plan.streamsMove();
            if (move == null
                    || plan.unknown().forbidWriting()
                    || !move.id().equals(moveId)
                    || (drove && !move.driver().equals(me))) {
                return judged ? new Progress.Finished() : new Progress.Ousted();
            }
            drove = move.driver().equals(me);
            return turn(plan, move);
        } catch (World.Unavailable e) {
            writing = false;
            changelogs.forEach(ChangelogMove::forgetWrite);
            throw e;
        }
    }

    @Override
    public void close() {
        changelogs.forEach(ChangelogMove::close);
    }

    private Progress turn(TopicPlan plan, StreamsMove move) {
        if (!drove) {
            // What is still to be read would otherwise be read during the pause.
            readAhead.clear();
            return write(plan, move.drivenBy(me));
        }
        if (judged) {
            return write(plan, null);
        }
        if (move.stage() == Stage.GIVING_UP) {
            startWriting(move);
            putSettingsBack(move);
            applications.letIn();
            judged = true;
            return new Progress.Verdict(plan.flaws().isEmpty(), plan.flaws(), List.of(), List.of());
        }
        if (move.stage() == Stage.STARTING) {
            return start(plan, move);
        }
        // What an application has written since is newer than what would be copied over it.
        boolean overtaken = move.stage() == Stage.COPYING && plan.has(Flaw.Kind.STREAMS_RAN_EARLY);
        if (cancels || overtaken || plan.topics().isEmpty()) {
            flaws.add(Flaw.of(Flaw.Kind.STREAMS_STATE_LEFT));
            return write(plan, move.at(Stage.GIVING_UP));
        }
        if (!writing) {
            // The plan is read again before the producer is used. All commands share its id, so only the driver can
            // then commit.
            startWriting(move);
            return Working.on(activity(move));
        }
        return move.stage() == Stage.STOPPING
                ? readAhead().orElseGet(() -> whileLockedOut(plan, move))
                : whileLockedOut(plan, move);
    }

    private Progress whileLockedOut(TopicPlan plan, StreamsMove move) {
        List<Wait> waits = keepOut(plan, move);
        if (!waits.isEmpty()) {
            return new Working(Activity.STOPPING_APPLICATIONS, waits);
        }
        if (move.stage() == Stage.STOPPING) {
            if (plan.change() != null && !world.gateHolds(plan.change())) {
                flaws.add(Flaw.of(Flaw.Kind.GATE_RAN_OUT));
            }
            return write(plan, move.at(Stage.COPYING));
        }
        changelogs.forEach(changelog -> flaws.addAll(changelog.flaws()));
        if (!plan.flaws().containsAll(flaws)) {
            return write(plan, move);
        }
        for (ChangelogMove changelog : changelogs) {
            if (done.get(changelog.topic) != move.stage()) {
                return advance(plan, move, changelog);
            }
        }
        if (move.stage() == Stage.ERASING) {
            putSettingsBack(move);
        }

        return write(plan, move.at(move.stage() == Stage.COPYING ? Stage.ERASING : Stage.STARTING));
    }

    /** While the gate is shut, one application's stop command that fails need not keep the others down. */
    private List<Wait> keepOut(TopicPlan plan, StreamsMove move) {
        try {
            return applications.keepOut((name, lock) -> handOver(plan, move, name, lock));
        } catch (RefusedException e) {
            if (plan.awaitsApplications()) {
                applications.letIn();
            }
            throw e;
        }
    }

    private void handOver(TopicPlan plan, StreamsMove move, String application, StreamsWorld.Lock lock) {
        StreamsMove known = plan.change() == null ? move : move.after(plan.change());
        Map<PartitionId, StreamsWorld.Committed> committed =
                lock.committed(Set.copyOf(movement.partitions(plan.topics())));
        boolean copied = move.stage() == Stage.ERASING;
        if (committed.entrySet().stream()
                .anyMatch(offset -> offset.getValue().offset()
                        > known.receiverStarts().getOrDefault(offset.getKey(), Long.MAX_VALUE))) {
            // Once all is copied the new tasks do right, but an old task can still emit from the entries that it has.
            flaws.add(Flaw.of(copied ? Flaw.Kind.STREAMS_RAN_WHILE_ERASING : Flaw.Kind.STREAMS_RAN_EARLY, application));
        }
        if (!copied) {
            lock.commit(TaskTimes.forReceivers(committed, movement, known.switchedAt()));
        }
    }

    private Progress advance(TopicPlan plan, StreamsMove move, ChangelogMove changelog) {
        Optional<Wait> wait = changelog.readToEnd();
        if (!move.scope().stores().contains(changelog.store())) {
            // Once there are copies, no layout would fit the changelog.
            return write(plan, move.knowing(changelog.store()));
        }
        if (wait.isEmpty() && changelog.rewrites() && !held.contains(changelog.topic)) {
            if (!move.ownSettings().containsKey(changelog.topic)) {
                return write(
                        plan,
                        move.withOwnSettings(
                                changelog.topic, HeldSettings.own(world.settingsOnTopic(changelog.topic))));
            }
            world.configure(changelog.topic, HeldSettings.FOR_TRIMMING, Set.of());
            held.add(changelog.topic);
        }
        if (wait.isEmpty()) {
            wait = move.stage() == Stage.COPYING ? changelog.copy() : changelog.erase();
        }
        if (wait.isEmpty()) {
            done.put(changelog.topic, move.stage());
        }
        return new Working(Activity.MOVING_STORES, wait.stream().toList());
    }

    private Progress start(TopicPlan plan, StreamsMove move) {
        applications.letIn();
        List<Wait> waits = cancels ? List.of() : applications.start();
        if (!waits.isEmpty()) {
            return new Working(Activity.STARTING_APPLICATIONS, waits);
        }
        judged = true;
        List<Trusted> trusted = new ArrayList<>(List.of(new Trusted.AllStateInChangelogs()));
        if (move.scope().stores().stream().anyMatch(Store::goesByTime)) {
            trusted.add(new Trusted.GraceOutlastsWait(1 + (world.epochMillis() - move.switchedAt()) / 1_000));
        }
        return new Progress.Verdict(false, plan.flaws(), List.of(new Verified.StoresReadBack()), trusted);
    }

    private void startWriting(StreamsMove move) {
        world.startWriting(
                changelogs.stream().map(changelog -> changelog.topic).collect(toSet()), move.id() + "-stores");
        writing = true;
    }

    private void putSettingsBack(StreamsMove move) {
        held.clear();
        move.ownSettings().forEach((topic, own) -> HeldSettings.putBack(world, topic, own));
    }

    private Progress write(TopicPlan plan, @Nullable StreamsMove next) {
        world.write(plan.withStreamsMove(next, List.copyOf(flaws)));
        return Working.on(next == null ? Activity.STARTING_APPLICATIONS : activity(next));
    }

    private static Activity activity(StreamsMove move) {
        return switch (move.stage()) {
            case STOPPING -> Activity.STOPPING_APPLICATIONS;
            case COPYING, ERASING -> Activity.MOVING_STORES;
            case STARTING -> Activity.STARTING_APPLICATIONS;
            case GIVING_UP, UNKNOWN -> Activity.CALLING_OFF;
        };
    }
}
