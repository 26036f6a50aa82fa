package dev.ringroad.managed.compacted;

import static java.util.Objects.requireNonNull;

import dev.ringroad.managed.outcome.Activity;
import dev.ringroad.managed.outcome.Progress;
import dev.ringroad.managed.outcome.Progress.Working;
import dev.ringroad.managed.outcome.Refusal;
import dev.ringroad.managed.outcome.RefusedException;
import dev.ringroad.managed.outcome.Trusted;
import dev.ringroad.managed.outcome.Verified;
import dev.ringroad.managed.outcome.Wait;
import dev.ringroad.managed.plan.Flaw;
import dev.ringroad.managed.plan.OpenChange;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.plan.StateMove;
import dev.ringroad.managed.plan.StateMove.Stage;
import dev.ringroad.managed.plan.Step;
import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.managed.protocol.World;
import dev.ringroad.managed.state.HeldSettings;
import dev.ringroad.managed.state.Mover;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Takes a {@link StateMove} to its end, a turn at a time. Not thread-safe.
 *
 * <p>It keeps the rules of the change's driver. Each turn starts from the plan that is in force, and the cluster is touched
 * only after a write to that plan, in ways that can be done twice.
 */
public final class StateMover implements Mover {
    private final StateWorld world;
    private final String moveId;
    private final String me;
    private final boolean cancels;
    private final @Nullable Long throttle;

    /** Of the topics that have been copied and read back, the floors of the partitions to trim. */
    private final Map<String, Map<Integer, Long>> readBack = new HashMap<>();

    private @Nullable CopyForward copy;
    private String copying = "";
    private boolean drove;
    private boolean compactionGoesOn;
    private boolean mayTrim;
    private boolean judged;

    /**
     * Makes a mover, which takes the move over from any other.
     *
     * @param throttle the bytes a second from now on, or null to keep the move's
     */
    public StateMover(StateWorld world, String moveId, String me, boolean cancels, @Nullable Long throttle) {
        this.world = world;
        this.moveId = moveId;
        this.me = me;
        this.cancels = cancels;
        this.throttle = throttle;
    }

    /** Holds compaction up for a change that is yet to move a key. It comes before that change's first turn. */
    public void holdBeforeSwitch() {
        TopicPlan plan = world.read();
        StateMove move = plan.stateMove();
        OpenChange change = plan.change();
        if (move == null || !move.id().equals(moveId) || change == null || change.step() != Step.SHUTTING) {
            return;
        }
        StateMove noted = withOwnSettings(plan, move);
        if (!noted.equals(move)
                && !world.write(plan.including(noted, plan.streamsMove()).next(change, List.of()))) {
            throw new World.Unavailable("Another command has written to the plan");
        }
        override(plan, noted, HeldSettings.KEEPING_ALL);
    }

    @Override
    public Progress turn() {
        try {
            TopicPlan plan = world.read();
            StateMove move = plan.stateMove();
            if (move == null
                    || plan.unknown().forbidWriting()
                    || !move.id().equals(moveId)
                    || (drove && !move.driver().equals(me))) {
                return judged ? new Progress.Finished() : new Progress.Ousted();
            }
            drove = move.driver().equals(me);
            return turn(plan, move);
        } catch (World.Unavailable e) {
            if (copy != null) {
                copy.disconnect();
            }
            throw e;
        }
    }

    @Override
    public void close() {
        if (copy != null) {
            copy.close();
            copy = null;
        }
    }

    private Progress turn(TopicPlan plan, StateMove move) {
        if (!drove) {
            return write(plan, move.drivenBy(me, throttle != null ? throttle : move.throttle()));
        }
        if (judged) {
            return write(plan, null);
        }
        if (move.stage() == Stage.GIVING_UP) {
            putSettingsBack(plan, move);
            judged = true;
            return new Progress.Verdict(plan.flaws().isEmpty(), plan.flaws(), List.of(), List.of());
        }
        if (cancels || topics(plan, move).isEmpty()) {
            return giveUp(plan, move, Flaw.of(Flaw.Kind.STATE_LEFT));
        }
        if (move.stage() == Stage.TRIMMING) {
            return trim(plan, move);
        }
        if (move.heldSince() == 0) {
            return hold(plan, move);
        }
        if (!topics(plan, move).stream().map(world::settings).allMatch(HeldSettings::keepAll)) {
            // Somebody has let compaction go on, so all that was read is in doubt.
            close();
            readBack.clear();
            return write(plan, move.holdingSince(0));
        }
        return move.stage() == Stage.HOLDING ? takeFloors(plan, move) : copy(plan, move);
    }

    private Progress hold(TopicPlan plan, StateMove move) {
        StateMove noted = withOwnSettings(plan, move);
        if (!noted.equals(move)) {
            return write(plan, noted);
        }
        override(plan, move, HeldSettings.KEEPING_ALL);
        return write(plan, move.holdingSince(world.epochMillis()));
    }

    private Progress takeFloors(TopicPlan plan, StateMove move) {
        Map<PartitionId, Long> floors = new HashMap<>();
        topics(plan, move).forEach(topic -> floors.putAll(PartitionId.inTopic(topic, world.ends(topic, false))));
        return write(plan, move.at(Stage.COPYING, floors));
    }

    private Progress copy(TopicPlan plan, StateMove move) {
        Optional<String> next = topics(plan, move).stream()
                .filter(topic -> !readBack.containsKey(topic))
                .findFirst();
        if (next.isEmpty()) {
            Map<PartitionId, Long> toTrim = new HashMap<>();
            readBack.forEach((topic, floors) -> toTrim.putAll(PartitionId.inTopic(topic, floors)));
            return write(plan, move.at(Stage.TRIMMING, toTrim));
        }
        if (copy == null || !copying.equals(next.get())) {
            close();
            copying = next.get();
            copy = new CopyForward(world, copying, plan.mapping(), move, this::stillDriving);
        }
        Optional<List<Wait>> waits = copy.advance();
        if (waits.isPresent()) {
            return new Working(Activity.COPYING_STATE, waits.get());
        }
        Optional<Refusal> obstacle = copy.census().obstacle();
        if (obstacle.isPresent()) {
            return giveUp(plan, move, flawFor(obstacle.get()));
        }
        readBack.put(copying, copy.census().floorsToTrim());
        close();
        return Working.on(Activity.COPYING_STATE);
    }

    /** A command with more memory can carry on, so too many keys leave the move open and compaction held up. */
    private static Flaw flawFor(Refusal obstacle) {
        if (obstacle instanceof Refusal.OrderUnknown unknown) {
            return Flaw.of(Flaw.Kind.ORDER_UNKNOWN, unknown.partition());
        }
        if (obstacle instanceof Refusal.DeletesUnknown unknown) {
            return Flaw.of(Flaw.Kind.DELETES_UNKNOWN, unknown.topic());
        }
        throw new RefusedException(obstacle);
    }

    /** The groups are looked at again after the settings have changed, so that the trim follows that look at once. */
    private Progress trim(TopicPlan plan, StateMove move) {
        Map<String, World.Group> groups = world.allReaders();
        Map<String, TrimPoints> points = new TreeMap<>();
        topics(plan, move)
                .forEach(topic -> points.put(topic, TrimPoints.of(world, topic, move.floorsOf(topic), groups)));
        List<Wait> waits = points.values().stream()
                .flatMap(topic -> topic.waits().stream())
                .distinct()
                .toList();
        if (!waits.isEmpty()) {
            // A group can take days, and compaction can do no harm any more.
            if (!compactionGoesOn) {
                mayTrim = false;
                topics(plan, move)
                        .forEach(topic -> HeldSettings.letCompactionGoOn(world, topic, ownSettings(move, topic)));
                compactionGoesOn = true;
            }
            return new Working(Activity.TRIMMING, waits);
        }
        boolean stillMayTrim = mayTrim
                && topics(plan, move).stream()
                        .allMatch(topic ->
                                world.settings(topic).entrySet().containsAll(HeldSettings.FOR_TRIMMING.entrySet()));
        if (!stillMayTrim) {
            StateMove noted = withOwnSettings(plan, move);
            if (!noted.equals(move)) {
                return write(plan, noted);
            }
            override(plan, move, HeldSettings.FOR_TRIMMING);
            mayTrim = true;
            return Working.on(Activity.TRIMMING);
        }
        points.forEach((topic, point) -> world.trim(topic, point.offsets()));
        putSettingsBack(plan, move);
        judged = true;
        return new Progress.Verdict(
                false, plan.flaws(), List.of(new Verified.StateReadBack()), List.of(new Trusted.NoReaderBehindTrim()));
    }

    private Progress giveUp(TopicPlan plan, StateMove move, Flaw why) {
        close();
        world.write(plan.withStateMove(move.at(Stage.GIVING_UP, Map.of()), List.of(why)));
        return Working.on(Activity.CALLING_OFF);
    }

    private void override(TopicPlan plan, StateMove move, Map<String, String> settings) {
        compactionGoesOn = false;
        topics(plan, move).forEach(topic -> world.configure(topic, settings, Set.of()));
        // A command that has taken over meanwhile may have put them back for the last time.
        StateMove now = world.read().stateMove();
        if (now == null || (!now.driver().equals(me) && now.stage().compareTo(Stage.TRIMMING) >= 0)) {
            putSettingsBack(plan, move);
        }
    }

    private void putSettingsBack(TopicPlan plan, StateMove move) {
        topics(plan, move).forEach(topic -> HeldSettings.putBack(world, topic, ownSettings(move, topic)));
    }

    private static Map<String, String> ownSettings(StateMove move, String topic) {
        return requireNonNull(move.ownSettings().get(topic));
    }

    private StateMove withOwnSettings(TopicPlan plan, StateMove move) {
        SortedMap<String, Map<String, String>> own = new TreeMap<>(move.ownSettings());
        topics(plan, move)
                .forEach(topic -> own.computeIfPresent(
                        topic, (name, noted) -> HeldSettings.own(noted, world.settingsOnTopic(name))));
        return move.withOwnSettings(own);
    }

    private Progress write(TopicPlan plan, @Nullable StateMove next) {
        world.write(plan.withStateMove(next, List.of()));
        if (next != null && next.stage() == Stage.GIVING_UP) {
            return Working.on(Activity.CALLING_OFF);
        }
        return Working.on(next == null || next.stage() == Stage.TRIMMING ? Activity.TRIMMING : Activity.COPYING_STATE);
    }

    private boolean stillDriving() {
        StateMove move = world.read().stateMove();
        return move != null && move.driver().equals(me);
    }

    /** Returns those of the move's topics that have not been deleted. */
    private static List<String> topics(TopicPlan plan, StateMove move) {
        return move.ownSettings().keySet().stream()
                .filter(plan.topics()::contains)
                .toList();
    }
}
