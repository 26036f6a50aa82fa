package dev.ringroad.managed.protocol;

import static java.util.Objects.requireNonNull;

import dev.ringroad.managed.outcome.Activity;
import dev.ringroad.managed.outcome.Progress;
import dev.ringroad.managed.outcome.Progress.Working;
import dev.ringroad.managed.outcome.Wait;
import dev.ringroad.managed.plan.Flaw;
import dev.ringroad.managed.plan.Gate;
import dev.ringroad.managed.plan.HeldRollCall;
import dev.ringroad.managed.plan.HistoryRecord;
import dev.ringroad.managed.plan.KeyMovement;
import dev.ringroad.managed.plan.OpenChange;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.plan.Step;
import dev.ringroad.managed.plan.Timeouts;
import dev.ringroad.managed.plan.TopicPlan;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Takes an open change to its end, a turn at a time. Not thread-safe.
 *
 * <p>It may die between any two calls, and others may run beside it. So each turn starts from the plan that is in force,
 * and each decision is a write to that plan, which fails if another command has written first. What is done to the
 * cluster only follows such a decision, and can be done twice.
 */
public final class Driver {
    /** Beyond the lead, for the last producer to have heard. */
    private static final long HEARING_MS = 500;

    /** A release is for emergencies, so it must end soon however long producers may take to deliver. */
    private static final long LONGEST_WAIT_AFTER_A_FLAW_MS = 10_000;

    /** What the command wants of the change. */
    public enum Aim {
        FINISH,
        /** To call it off, if it has not been announced. */
        CANCEL,
        /** To open its gate without waiting. */
        RELEASE
    }

    private final World world;
    private final Timeouts timeouts;
    private final Supplier<String> ids;
    private final String me;
    private final String changeId;
    private final Aim aim;
    private final @Nullable Set<String> groups;
    private boolean drove;
    /** The announcement is written after this time, if this command writes it. */
    private long lastShuttingTurnAt = Long.MIN_VALUE / 2;

    private @Nullable Long heardAt;
    /** When the timers would have let the gate open at the earliest. */
    private @Nullable Long timersEndAt;

    private @Nullable Confirmations producers;
    private @Nullable Shutting shutting;
    private @Nullable Draining draining;
    private @Nullable RecordAudit afterCut;
    private @Nullable Long gateOpenedAt;
    private boolean judged;

    /**
     * Makes a driver, which takes the change over from any other.
     *
     * @param groups those to wait for from now on, or null to keep the change's
     * @param ids gives names that nobody has used
     */
    public Driver(
            World world,
            Timeouts timeouts,
            Supplier<String> ids,
            String changeId,
            Aim aim,
            @Nullable Set<String> groups) {
        this.world = world;
        this.timeouts = timeouts;
        this.ids = ids;
        this.me = ids.get();
        this.changeId = changeId;
        this.aim = aim;
        this.groups = groups;
    }

    /** Opens the change, and returns false if another command has written to the plan since it was read. */
    public boolean claim(
            TopicPlan plan,
            KeyMovement movement,
            Set<String> waitedFor,
            Gate.Kind kind,
            @Nullable HeldRollCall rollCall) {
        Gate gate = Gate.unshut(kind);
        Map<PartitionId, Long> ends = world.ends(movement.partitions(plan.topics()), false);

        long epochs = world.health(movement, gate).giverEpochs();
        drove = true;
        return world.write(plan.next(
                new OpenChange(
                        changeId,
                        me,
                        Step.SHUTTING,
                        movement,
                        waitedFor,
                        timeouts,
                        rollCall,
                        gate,
                        ends,
                        Map.of(),
                        epochs,
                        0),
                List.of()));
    }

    /** Does what is due. After {@link World.Unavailable}, call it again. */
    public Progress turn() {
        try {
            TopicPlan plan = world.read();
            OpenChange change = plan.change();
            if (change == null
                    || plan.unknown().forbidWriting()
                    || !change.id().equals(changeId)
                    || (drove && !change.driver().equals(me))) {
                return judged ? new Progress.Finished() : ousted(plan);
            }
            drove = change.driver().equals(me);
            if (change.step() != Step.SHUTTING && timersEndAt == null) {
                long untilSwitched = change.step() == Step.ANNOUNCED ? OpenChange.LEAD_MS + HEARING_MS : 0;
                timersEndAt = world.now() + untilSwitched + timeouts.quiet();
            }
            return turn(plan, change);
        } catch (World.Unavailable e) {
            if (shutting != null) {
                shutting.troubled(Flaw.of(Flaw.Kind.UNSTEADY, String.valueOf(e.getMessage())));
            }
            if (draining != null) {
                draining.troubled();
            }
            throw e;
        }
    }

    private Progress turn(TopicPlan plan, OpenChange change) {
        OpenChange mine = change.drivenBy(me, groups == null ? change.groups() : groups, timeouts);
        if (plan.topics().isEmpty() && change.step() != Step.OPENING) {
            Flaw deleted = Flaw.of(Flaw.Kind.TOPIC_DELETED, plan.members().firstKey());
            world.write(plan.next(mine.endedEarly(), List.of(deleted)));
            return Working.on(Activity.OPENING_GATE);
        }
        if (aim == Aim.CANCEL && plan.isTooLateToCancel()) {
            return new Progress.Ousted();
        }
        if (change.step() == Step.ANNOUNCED) {
            return awaitSwitch(plan, mine);
        }
        if (aim != Aim.FINISH && (change.step() != Step.OPENING || plan.awaitsApplications())) {
            Flaw.Kind kind = change.step() == Step.SHUTTING ? Flaw.Kind.CANCELLED : Flaw.Kind.RELEASED;
            world.write(plan.next(mine.endedEarly(), List.of(Flaw.of(kind))));
            return Working.on(Activity.OPENING_GATE);
        }
        if (!drove) {
            world.write(plan.next(mine, List.of()));
            return Working.on(Activity.TAKING_OVER);
        }
        if (change.step() == Step.SHUTTING) {
            shutting = shutting != null
                    ? shutting
                    : new Shutting(world, timeouts, ids, change, producers(plan, change), plan.streamsMove());
            lastShuttingTurnAt = world.now();
            return shutting.turn(plan, change);
        }
        if (change.step() == Step.SWITCHED) {
            return draining(plan, change).turn(plan, change);
        }
        return plan.awaitsApplications() ? Working.on(Activity.STOPPING_APPLICATIONS) : open(plan, change);
    }

    /**
     * The time of the switch counts from the announcement's own timestamp, so that record is never written again. The
     * next one is for producers that start later: it sends them to the new places at once, whatever their clocks say.
     */
    private Progress awaitSwitch(TopicPlan plan, OpenChange mine) {
        long heard = heardAt != null ? heardAt : world.now();
        heardAt = heard;
        OpenChange switched = mine.switchedAt(plan.timestamp() + OpenChange.LEAD_MS);
        if (mine.rollCall() != null && aim == Aim.FINISH) {
            producers(plan, mine).update();
            draining(plan, switched).readAhead(plan, switched);
        }
        long hearing = producers(plan, mine).areComplete() ? 0 : HEARING_MS;
        if (world.now() - heard < OpenChange.LEAD_MS + hearing) {
            return Working.on(Activity.SWITCHING, new Wait.ProducersToSwitch(OpenChange.LEAD_MS / 1_000));
        }
        world.write(plan.next(switched, List.of()));
        return Working.on(Activity.SWITCHING);
    }

    private Confirmations producers(TopicPlan plan, OpenChange change) {
        producers = producers != null
                ? producers
                : new Confirmations(world, timeouts, plan.members().keySet(), change);
        return producers;
    }

    private Draining draining(TopicPlan plan, OpenChange switched) {
        long switchNotBefore = lastShuttingTurnAt + OpenChange.LEAD_MS;
        draining = draining != null
                ? draining
                : new Draining(world, timeouts, switched, producers(plan, switched), switchNotBefore);
        return draining;
    }

    private Progress open(TopicPlan plan, OpenChange change) {
        if (judged) {
            close(plan, change);
            return Working.on(Activity.OPENING_GATE);
        }
        if (gateOpenedAt == null) {
            change.gate().ids().forEach(world::openGate);
        }
        if (plan.flaws().isEmpty() && change.rollCall() != null && world.now() < requireNonNull(timersEndAt)) {
            // Confirmations let consumers go on sooner. The verdict still waits as long for a producer that nobody
            // knows of.
            gateOpenedAt = gateOpenedAt != null ? gateOpenedAt : world.now();
            return Working.on(Activity.OPENING_GATE, new Wait.GiversToBeQuiet());
        }
        if (plan.flaws().isEmpty()) {
            afterCut = afterCut != null ? afterCut : new RecordAudit(world, change);
            boolean caughtUp = afterCut.catchUp(plan.topics(), change);
            producers(plan, change).update();
            List<Flaw> flaws = new ArrayList<>(afterCut.flaws());
            flaws.addAll(producers(plan, change).flawsOfLateness());
            if (!flaws.isEmpty()) {
                world.write(plan.next(change, flaws));
            }
            if (!caughtUp || !flaws.isEmpty()) {
                return Working.on(Activity.OPENING_GATE);
            }
        }
        if (!plan.flaws().isEmpty() && !change.calledOff() && !plan.topics().isEmpty()) {
            // Consumers are no longer held, and the cut of the history record must still come after what was sent in
            // time.
            gateOpenedAt = gateOpenedAt != null ? gateOpenedAt : world.now();
            if (world.now() - gateOpenedAt < Math.min(timeouts.quiet(), LONGEST_WAIT_AFTER_A_FLAW_MS)) {
                return Working.on(Activity.OPENING_GATE, new Wait.GiversToBeQuiet());
            }
        }
        Progress.Verdict verdict = verdict(plan, change);
        judged = true;
        return verdict;
    }

    private Progress.Verdict verdict(TopicPlan plan, OpenChange change) {
        if (change.calledOff() || !plan.flaws().isEmpty()) {
            return new Progress.Verdict(change.calledOff(), plan.flaws(), List.of(), List.of());
        }
        return Verdicts.flawless(change, producers(plan, change), timeouts);
    }

    /** The history record comes first, since nobody could write it once the change is closed. */
    private void close(TopicPlan plan, OpenChange change) {
        // A flawed change may have no true cut, so all that came before now counts as from before it.
        boolean hasCut = plan.flaws().isEmpty() || change.calledOff();
        List<PartitionId> partitions = change.movement().partitions(plan.topics());
        OpenChange ended = hasCut ? change : change.cutAt(world.ends(partitions, false));
        if (!ended.calledOff() && !plan.topics().isEmpty()) {
            world.append(HistoryRecord.of(plan, ended));
        }
        world.write(plan.finished(ended));
    }

    /** A gate that this command shut after it was ousted is known to nobody who would open it. */
    private Progress ousted(TopicPlan plan) {
        OpenChange change = plan.change();
        String attempt = shutting == null ? "" : shutting.attempt();
        boolean inUse = change != null
                && (change.step() != Step.OPENING || plan.awaitsApplications())
                && !change.gate().offsets().isEmpty()
                && change.gate().id().equals(attempt);
        if (!attempt.isEmpty() && !inUse) {
            world.openGate(attempt);
        }
        return new Progress.Ousted();
    }
}
