package dev.ringroad.managed.protocol;

import dev.ringroad.managed.outcome.Activity;
import dev.ringroad.managed.outcome.Progress;
import dev.ringroad.managed.outcome.Progress.Working;
import dev.ringroad.managed.outcome.Wait;
import dev.ringroad.managed.plan.Flaw;
import dev.ringroad.managed.plan.Gate;
import dev.ringroad.managed.plan.OpenChange;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.plan.Step;
import dev.ringroad.managed.plan.StreamsMove;
import dev.ringroad.managed.plan.Timeouts;
import dev.ringroad.managed.plan.TopicPlan;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The work before the announcement. The plan has moved no key yet, so anything here can be done again, and anything
 * doubtful calls the change off.
 */
final class Shutting {

    private static final int MOST_GATES = 10;

    private final World world;
    private final Timeouts timeouts;
    private final Supplier<String> ids;
    private final String driver;
    private final Confirmations producers;
    private final long startedAt;
    private final RecordAudit audit;
    private final ShuttingClock clock;
    private final Assignments assignments = new Assignments();
    private final Set<String> applications;
    private final Set<String> grownAlong;
    private final IsolationProbe probe;

    /** The id of the last gate that this command tried to shut. */
    private String attempt = "";

    private int gatesShut;

    /** The gate that this command shut last, which the plan may not have yet. */
    private @Nullable Gate ownGate;

    private @Nullable StartingOffsets startingOffsets;

    /** Whether all groups of the cluster were seen to have their offsets, with nothing but records waited for since. */
    private boolean allHaveOffsets;

    Shutting(
            World world,
            Timeouts timeouts,
            Supplier<String> ids,
            OpenChange change,
            Confirmations producers,
            @Nullable StreamsMove streams) {
        this.world = world;
        this.timeouts = timeouts;
        this.ids = ids;
        this.driver = change.driver();
        this.producers = producers;
        this.startedAt = world.now();
        this.audit = new RecordAudit(world, change);
        this.clock = new ShuttingClock(world::now);
        this.applications = streams == null ? Set.of() : streams.scope().applications();
        this.grownAlong = streams == null ? Set.of() : streams.scope().grownAlong();
        this.probe = new IsolationProbe(applications);
    }

    /** Returns the id of the last gate that this command tried to shut, or "". */
    String attempt() {
        return attempt;
    }

    void troubled(Flaw ifItLasts) {
        clock.troubled(ifItLasts);
    }

    Progress turn(TopicPlan plan, OpenChange change) {
        Optional<Flaw> trouble = clock.lastingTrouble();
        if (trouble.isPresent()) {
            return callOff(plan, change, List.of(trouble.get()));
        }
        if (ownGate != null
                && ownGate.id().equals(change.gate().id())
                && change.gate().offsets().isEmpty()) {
            // A command that takes the change over can then keep this gate, and need not write a second record.
            world.write(plan.next(change.with(ownGate), List.of()));
            return Working.on(Activity.SHUTTING_GATE);
        }
        Map<String, World.Group> groups = world.groups(change.groups());
        boolean caughtUp = audit.catchUp(plan.topics(), change);
        World.Health health = world.health(change.movement(), change.gate());
        if (!health.allInSync()) {
            troubled(Flaw.of(Flaw.Kind.STAYED_OUT_OF_SYNC));
            return Working.on(Activity.SHUTTING_GATE, new Wait.ReplicasInSync());
        }
        Progress progress = advance(plan, change, groups, health, caughtUp);
        clock.endSteadyTurn();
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
        flaws.addAll(holds ? probe.passed(groups, gate) : List.of());
        if (!flaws.isEmpty()) {
            return callOff(plan, change, flaws);
        }
        if (!caughtUp) {
            return clock.isFallingBehind(audit.unread())
                    ? callOff(plan, change, List.of(Flaw.of(Flaw.Kind.FELL_BEHIND)))
                    : Working.on(Activity.SHUTTING_GATE, new Wait.LatestRecords());
        }
        clock.caughtUp();
        if (gate.offsets().isEmpty()) {
            return gate.ids().isEmpty() ? shutOnceProducersHaveJoined(plan, change) : shut(plan, change);
        }
        assignments.update(groups, change.movement().receivers(plan.topics()), world.now());
        List<Flaw> overdue = assignments.unassignedBefore(world.now() - timeouts.assignment()).stream()
                .map(name -> Flaw.of(Flaw.Kind.NOT_ASSIGNED, name))
                .toList();
        if (!overdue.isEmpty()) {
            return callOff(plan, change, overdue);
        }
        Set<String> withoutOffsets = holds ? giveOffsets(gate, groups, change) : Set.of();
        if (!withoutOffsets.isEmpty() || !assignments.unassigned().isEmpty() || clock.isSettling()) {
            allHaveOffsets = false;
            return await(plan, change, withoutOffsets);
        }
        List<String> unjudged = probe.unjudged(groups, world.now());
        if (holds && !unjudged.isEmpty()) {
            return clock.hasWaitedTooLong(timeouts.assignment())
                    ? callOff(plan, change, List.of(Flaw.of(Flaw.Kind.NEVER_READY, unjudged.get(0))))
                    : new Working(
                            Activity.SHUTTING_GATE,
                            unjudged.stream()
                                    .<Wait>map(Wait.ApplicationToCommit::new)
                                    .toList());
        }
        // Members that are assigned by now meet a new gate's record, so it is renewed only when it must be, and last.
        if (!holds || health.gateLeft() < timeouts.gate() / 2) {
            return shut(plan, change);
        }
        if (!allHaveOffsets) {
            Set<String> lacking = giveOffsets(gate, world.readers(), change);
            allHaveOffsets = lacking.isEmpty();
            return allHaveOffsets ? Working.on(Activity.SHUTTING_GATE) : await(plan, change, lacking);
        }
        world.write(plan.next(change.announced(audit.position()), List.of()));
        return Working.on(Activity.SHUTTING_GATE);
    }

    private Progress await(TopicPlan plan, OpenChange change, Set<String> withoutOffsets) {
        if (clock.hasWaitedTooLong(timeouts.assignment())) {
            String group = Stream.concat(withoutOffsets.stream(), assignments.unassigned().stream())
                    .findFirst()
                    .orElse("Kafka");
            return callOff(plan, change, List.of(Flaw.of(Flaw.Kind.NEVER_READY, group)));
        }
        List<Wait> waits = new ArrayList<>();
        withoutOffsets.forEach(group -> waits.add(new Wait.GroupOffsets(group)));
        assignments.unassigned().forEach(group -> waits.add(new Wait.GroupAssignment(group)));
        if (clock.isSettling()) {
            waits.add(new Wait.ClusterToSettle());
        }
        return new Working(Activity.SHUTTING_GATE, waits);
    }

    /** This comes before the first gate, so a silent producer holds no consumer up, and can stop a growth before it adds partitions. */
    private Progress shutOnceProducersHaveJoined(TopicPlan plan, OpenChange change) {
        producers.update();
        if (!producers.notJoined().isEmpty() && world.now() - startedAt < timeouts.delivery()) {
            return new Working(
                    Activity.SHUTTING_GATE,
                    producers.notJoined().stream()
                            .<Wait>map(producer -> new Wait.ProducerToJoin(producer.name(), producers.seconds()))
                            .toList());
        }
        List<Flaw> silent = producers.flawsOfSilence(producers.notJoined());
        boolean strict = change.rollCall() != null && change.rollCall().strict();
        return strict && !silent.isEmpty() ? callOff(plan, change, silent) : shut(plan, change);
    }

    private Progress shut(TopicPlan plan, OpenChange change) {
        if (gatesShut == MOST_GATES) {
            return callOff(plan, change, List.of(Flaw.of(Flaw.Kind.GATE_KEPT_ENDING)));
        }
        // Members ask for their offsets as soon as they see new partitions, so all that takes time comes before those.
        Map<String, World.Group> readers = world.readers();
        Gate next = change.gate().attempt(ids.get());
        if (!world.write(plan.next(change.with(next), List.of()))) {
            return Working.on(Activity.SHUTTING_GATE);
        }
        attempt = next.id();
        allHaveOffsets = false;
        change.gate().ids().forEach(world::openGate);
        Map<PartitionId, Long> records = world.shutGate(
                next.id(),
                change.to().active,
                change.movement().receivers(plan.topics()),
                grownAlong,
                () -> stillDriving(next));
        if (!records.isEmpty()) {
            gatesShut++;
            ownGate = next.shutAt(records);
            giveOffsets(ownGate, readers, change);
        }
        return Working.on(Activity.SHUTTING_GATE);
    }

    /** Returns the groups that are not yet known to have their offsets. */
    private Set<String> giveOffsets(Gate gate, Map<String, World.Group> groups, OpenChange change) {
        if (startingOffsets == null || !startingOffsets.isFor(gate)) {
            startingOffsets = new StartingOffsets(world, gate, applications, () -> stillDriving(gate));
        }
        return startingOffsets.give(groups, change.groups());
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
        return Working.on(Activity.CALLING_OFF);
    }
}
