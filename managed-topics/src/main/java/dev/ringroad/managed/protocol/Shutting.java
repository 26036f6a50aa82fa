package dev.ringroad.managed.protocol;

import dev.ringroad.managed.plan.Flaw;
import dev.ringroad.managed.plan.Gate;
import dev.ringroad.managed.plan.OpenChange;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.plan.Step;
import dev.ringroad.managed.plan.Timeouts;
import dev.ringroad.managed.plan.TopicPlan;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The work before the announcement. The plan has moved no key yet, so anything here can be done again, and anything
 * doubtful calls the change off.
 */
final class Shutting {
    private static final String STEP = "Shutting the gate";

    private static final long UNSTEADY_MS = 120_000;
    private static final long CATCHING_UP_MS = 20_000;
    private static final int MOST_GATES = 10;

    /** How many offsets were unread at some time. */
    private record Lag(long offsets, long at) {}

    private final World world;
    private final Timeouts timeouts;
    private final Supplier<String> ids;
    private final String driver;
    private final RecordAudit audit;
    private final Assignments assignments = new Assignments();

    /** The id of the last gate that this command tried to shut. */
    private String attempt = "";

    private int gatesShut;

    /** The gate that this command shut last, which the plan may not have yet. */
    private @Nullable Gate ownGate;

    private @Nullable StartingOffsets startingOffsets;

    /** Whether all groups of the cluster were seen to have their offsets, with nothing but records waited for since. */
    private boolean allHaveOffsets;

    private @Nullable Long waitingSince;
    private @Nullable Lag lag;

    /** The latest fault since the last turn that had none, or "". */
    private String trouble = "";

    private long lastSteadyTurn;

    /** The earliest time for an announcement, after a fault. */
    private long steadyFrom;

    Shutting(World world, Timeouts timeouts, Supplier<String> ids, OpenChange change) {
        this.world = world;
        this.timeouts = timeouts;
        this.ids = ids;
        this.driver = change.driver();
        this.audit = new RecordAudit(world, change);
        this.steadyFrom = world.now();
        this.lastSteadyTurn = steadyFrom;
    }

    /** Returns the id of the last gate that this command tried to shut, or "". */
    String attempt() {
        return attempt;
    }

    /** Notes a fault. Producers must have found the plan topic's leader again before a switch is announced. */
    void troubled(String reason) {
        trouble = reason;
        steadyFrom = world.now() + OpenChange.LEAD_MS;
    }

    Progress turn(TopicPlan plan, OpenChange change) {
        if (!trouble.isEmpty() && world.now() - lastSteadyTurn > UNSTEADY_MS) {
            return callOff(plan, change, List.of(Flaw.of(Flaw.Kind.UNSTEADY, trouble)));
        }
        if (ownGate != null
                && ownGate.id().equals(change.gate().id())
                && change.gate().offsets().isEmpty()) {
            // A command that takes the change over can then keep this gate, and need not write a second record.
            world.write(plan.next(change.with(ownGate), List.of()));
            return Progress.Going.on(STEP);
        }
        Map<String, World.Group> groups = world.groups(change.groups());
        boolean caughtUp = audit.catchUp(plan.topics(), change);
        World.Health health = world.health(change.movement(), change.gate());
        if (!health.allInSync()) {
            troubled("not all replicas are in sync and answering");
            return Progress.Going.on(STEP, "all replicas to be in sync");
        }
        if (!trouble.isEmpty() && world.now() - lastSteadyTurn > CATCHING_UP_MS / 4) {
            // Records that piled up during an outage say nothing of the traffic.
            lag = null;
        }
        Progress progress = advance(plan, change, groups, health, caughtUp);
        trouble = "";
        lastSteadyTurn = world.now();
        return progress;
    }

    private Progress advance(
            TopicPlan plan, OpenChange change, Map<String, World.Group> groups, World.Health health, boolean caughtUp) {
        Gate gate = change.gate();
        boolean holds = !gate.offsets().isEmpty()
                && health.ongoing()
                && health.receiversWithoutGate().isEmpty();

        List<Flaw> flaws = new ArrayList<>(audit.flaws());
        flaws.addAll(holds ? Draining.passed(groups, gate) : List.of());
        if (!flaws.isEmpty()) {
            return callOff(plan, change, flaws);
        }
        if (!caughtUp) {
            return isFallingBehind()
                    ? callOff(plan, change, List.of(Flaw.of(Flaw.Kind.TOO_MUCH_TRAFFIC, "")))
                    : Progress.Going.on(STEP, "the latest records to be read");
        }
        lag = null;
        if (gate.offsets().isEmpty()) {
            return shut(plan, change);
        }
        assignments.update(groups, change.movement().receivers(plan.topics()), world.now());
        List<Flaw> overdue = assignments.unassignedBefore(world.now() - timeouts.assignment()).stream()
                .map(name -> Flaw.of(Flaw.Kind.NOT_ASSIGNED, name))
                .toList();
        if (!overdue.isEmpty()) {
            return callOff(plan, change, overdue);
        }
        List<String> waits = new ArrayList<>(holds ? giveOffsets(gate, groups, change) : List.of());
        assignments
                .unassigned()
                .forEach(name -> waits.add("group " + name
                        + " to be assigned the new partitions, which can take its metadata.max.age.ms"));
        if (world.now() < steadyFrom) {
            waits.add("the cluster to settle");
        }
        if (!waits.isEmpty()) {
            allHaveOffsets = false;
            return await(plan, change, waits);
        }
        // Members that are assigned by now meet a new gate's record, so it is renewed only when it must be, and last.
        if (!holds || health.gateLeft() < timeouts.gate() / 2) {
            return shut(plan, change);
        }
        if (!allHaveOffsets) {
            List<String> lacking = giveOffsets(gate, world.readers(), change);
            allHaveOffsets = lacking.isEmpty();
            return allHaveOffsets ? Progress.Going.on(STEP) : await(plan, change, lacking);
        }
        world.write(plan.next(change.announced(audit.position()), List.of()));
        return Progress.Going.on(STEP);
    }

    /** Groups that come and go could each be waited for in time, and together for ever. */
    private Progress await(TopicPlan plan, OpenChange change, List<String> waits) {
        long since = waitingSince != null ? waitingSince : world.now();
        waitingSince = since;
        return world.now() - since > timeouts.assignment() + UNSTEADY_MS
                ? callOff(plan, change, List.of(Flaw.of(Flaw.Kind.UNSTEADY, "still waiting for " + waits.get(0))))
                : new Progress.Going(STEP, waits);
    }

    /** A command that carries a change on may start far behind, which is no fault while it gains. */
    private boolean isFallingBehind() {
        Lag before = lag;
        if (before != null && world.now() - before.at() < CATCHING_UP_MS) {
            return false;
        }
        lag = new Lag(audit.unread(), world.now());
        return before != null && audit.unread() >= before.offsets();
    }

    private Progress shut(TopicPlan plan, OpenChange change) {
        if (gatesShut == MOST_GATES) {
            return callOff(
                    plan, change, List.of(Flaw.of(Flaw.Kind.UNSTEADY, "the gate's transaction ended again and again")));
        }
        // Members ask for their offsets as soon as they see new partitions, so all that takes time comes before those.
        Map<String, World.Group> readers = world.readers();
        Gate next = change.gate().attempt(ids.get());
        if (!world.write(plan.next(change.with(next), List.of()))) {
            return Progress.Going.on(STEP);
        }
        attempt = next.id();
        allHaveOffsets = false;
        change.gate().ids().forEach(world::open);
        Map<PartitionId, Long> records = world.shut(
                next.id(), change.to().active, change.movement().receivers(plan.topics()), () -> stillDriving(next));
        if (!records.isEmpty()) {
            gatesShut++;
            ownGate = next.shutAt(records);
            giveOffsets(ownGate, readers, change);
        }
        return Progress.Going.on(STEP);
    }

    /** Returns what there is to wait for. */
    private List<String> giveOffsets(Gate gate, Map<String, World.Group> groups, OpenChange change) {
        if (startingOffsets == null || !startingOffsets.isFor(gate)) {
            startingOffsets = new StartingOffsets(world, gate, () -> stillDriving(gate));
        }
        return startingOffsets.give(groups, change.groups()).stream()
                .map(name -> "group " + name + " to have offsets at the gate")
                .toList();
    }

    private boolean stillDriving(Gate gate) {
        OpenChange change = world.read().change();
        return change != null
                && change.step() == Step.SHUTTING
                && change.driver().equals(driver)
                && change.gate().id().equals(gate.id());
    }

    private Progress callOff(TopicPlan plan, OpenChange change, List<Flaw> flaws) {
        world.write(plan.next(change.endedEarly(), flaws));
        return Progress.Going.on("Calling the change off");
    }
}
