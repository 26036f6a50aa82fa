package dev.ringroad.managed.protocol;

import static java.util.Objects.requireNonNull;

import dev.ringroad.managed.outcome.Activity;
import dev.ringroad.managed.outcome.Progress;
import dev.ringroad.managed.outcome.Progress.Working;
import dev.ringroad.managed.outcome.Wait;
import dev.ringroad.managed.plan.Flaw;
import dev.ringroad.managed.plan.Gate;
import dev.ringroad.managed.plan.OpenChange;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.plan.Timeouts;
import dev.ringroad.managed.plan.TopicPlan;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The work between the announcement and the opening of the gate.
 *
 * <p>Order holds if the gate is seen to be shut <em>after</em> the groups are seen to have passed the cut, and no
 * record of a moved key lies beyond the cut. So each turn looks at the producers' answers and the records, then the groups, and
 * the gate last.
 */
final class Draining {

    private final World world;
    private final Timeouts timeouts;
    private final Confirmations producers;
    private final RecordAudit audit;
    /** In epoch milliseconds, by the plan topic's leader. */
    private final long switchAt;
    /** Records that are read before this time were not sent after the switch, whatever their timestamps say. */
    private final long switchNotBefore;

    /** When it took its first turn after the switch. */
    private @Nullable Long startedAt;

    private long quietFrom;
    private long steadyFrom = Long.MIN_VALUE / 2;
    private long epochs;
    private boolean allInSync = true;
    /** Until this time a send may be in flight since a fault. */
    private long inFlightUntil = Long.MIN_VALUE / 2;
    /** The cut, once it no longer follows late records. */
    private @Nullable Map<PartitionId, Long> fixedCut;

    /** The change is as it is or will be at {@link dev.ringroad.managed.plan.Step#SWITCHED}. */
    Draining(World world, Timeouts timeouts, OpenChange change, Confirmations producers, long switchNotBefore) {
        this.world = world;
        this.timeouts = timeouts;
        this.producers = producers;
        this.audit = new RecordAudit(world, change, this::seeOldWay);
        this.switchAt = change.switchAt();
        this.switchNotBefore = switchNotBefore;
        this.epochs = change.giverEpochs();
    }

    /** A record may be on its way, or with a leader that waits for a follower, where no reader sees it. */
    void troubled() {
        steadyFrom = world.now();
    }

    /** Reads the records while the switch is still to come, so that it knows when they arrived, and has few left afterwards. */
    void readAhead(TopicPlan plan, OpenChange switched) {
        var unused = audit.catchUp(plan.topics(), switched);
    }

    static List<Flaw> passed(Map<String, World.Group> groups, Gate gate) {
        List<Flaw> flaws = new ArrayList<>();
        groups.forEach((name, group) -> {
            if (gate.offsets().keySet().stream()
                    .anyMatch(partition -> group.committed().getOrDefault(partition, -1L) > gate.limit(partition))) {
                flaws.add(Flaw.of(Flaw.Kind.PASSED_GATE, name));
            }
        });
        return flaws;
    }

    Progress turn(TopicPlan plan, OpenChange change) {
        long asOf = world.now();
        if (startedAt == null) {
            startedAt = asOf;
            quietFrom = asOf;
        }
        long began = startedAt;
        producers.update();
        boolean caughtUp = audit.catchUp(plan.topics(), change);
        Map<PartitionId, Long> cut = fixedCut != null ? fixedCut : audit.cut();
        Map<String, World.Group> groups = world.groups(change.groups());
        List<Wait> undrained = undrained(groups, change.movement().givers(plan.topics()), cut);
        World.Health health = world.health(change.movement(), change.gate());

        List<Flaw> flaws = new ArrayList<>(audit.flaws());
        Optional<Flaw> lost = lost(health);
        if (lost.isPresent()) {
            flaws.add(lost.get());
            return open(plan, change, cut, flaws);
        }
        if (health.allHaveLeaders()) {
            flaws.addAll(passed(groups, change.gate()));
            mayHaveBeenForgotten(health, change.gate()).ifPresent(flaws::add);
        }
        Optional<Wait> unquiet = unquiet(asOf, began, caughtUp, health, flaws);
        List<Wait> unconfirmed = producers.waits(asOf, began);
        if (unconfirmed.isEmpty() && caughtUp) {
            flaws.addAll(producers.flaws());
        }
        if (unconfirmed.stream().noneMatch(Wait.ProducerToConfirm.class::isInstance)) {
            producers.lateRecord().ifPresent(flaws::add);
        }
        TopicPlan noted = plan.next(change, flaws);
        if (!noted.flaws().equals(plan.flaws())) {
            world.write(noted);
            return Working.on(Activity.TAKING_CUT);
        }
        if (fixedCut == null && !unconfirmed.isEmpty()) {
            return new Working(Activity.TAKING_CUT, unconfirmed);
        }
        // A producer that never switches would hold the moved keys until the gate ran out, and for nothing. A fault is
        // still
        // waited out, since the record may only be dated ahead, and order can then be kept.
        long untroubledFor = asOf - Math.max(began, Math.max(inFlightUntil, steadyFrom));
        if (fixedCut == null && plan.has(Flaw.Kind.LATE_RECORD) && untroubledFor > 3 * timeouts.quiet()) {
            fixedCut = cut;
        }
        if (fixedCut == null && unquiet.isPresent()) {
            return Working.on(Activity.TAKING_CUT, unquiet.get());
        }
        if (!undrained.isEmpty() || !health.allHaveLeaders()) {
            return new Working(
                    Activity.DRAINING, health.allHaveLeaders() ? undrained : List.of(new Wait.PartitionLeaders()));
        }
        return open(plan, change, cut, trimmedBehind(change.gate()));
    }

    /** Groups that stand at the gate are then out of range, and one that resets to the latest skips what waits there. */
    private List<Flaw> trimmedBehind(Gate gate) {
        return world.starts(gate.offsets().keySet()).entrySet().stream()
                .filter(start -> start.getValue() > gate.limit(start.getKey()))
                .map(start -> Flaw.of(Flaw.Kind.RECEIVER_TRIMMED, start.getKey()))
                .toList();
    }

    /** Says why more records of moved keys may still come, if they may. */
    private Optional<Wait> unquiet(long asOf, long began, boolean caughtUp, World.Health health, List<Flaw> flaws) {
        if (!health.allHaveLeaders()) {
            troubled();
            return Optional.of(new Wait.PartitionLeaders());
        }
        // A partition that lacks replicas may refuse sends, with the same leader as before.
        if (health.giverEpochs() != epochs || (allInSync && !health.allInSync())) {
            inFlightUntil = world.now() + timeouts.delivery();
        }
        if (allInSync != health.allInSync()) {
            troubled();
        }
        epochs = health.giverEpochs();
        allInSync = health.allInSync();
        Optional<PartitionId> latest = audit.takeLatest();
        if (latest.isPresent()) {
            quietFrom = world.now();
            if (caughtUp
                    && !producers.explainAll(asOf)
                    && asOf > Math.max(inFlightUntil, began + timeouts.delivery()) + timeouts.quiet()) {
                flaws.add(Flaw.of(Flaw.Kind.LATE_RECORD, latest.get()));
            }
        }
        if (asOf < inFlightUntil) {
            return Optional.of(new Wait.SendsAfterFault());
        }
        if (!caughtUp) {
            return Optional.of(new Wait.LatestRecords());
        }
        boolean quiet = asOf - steadyFrom >= timeouts.quiet()
                && (asOf - quietFrom >= timeouts.quiet() || producers.explainAll(asOf));
        return quiet ? Optional.empty() : Optional.of(new Wait.GiversToBeQuiet());
    }

    /** A producer that does not confirm switches by its own clock, so its timestamps show it to be late however wrong that clock is. */
    private void seeOldWay(World.Keyed record) {
        long now = world.now();
        boolean datedLate = record.sentAt() >= switchAt && now >= switchNotBefore;
        producers.oldWay().add(new OldWayRecords.Seen(record.partition(), record.fingerprint(), now, datedLate));
    }

    private List<Wait> undrained(
            Map<String, World.Group> groups, List<PartitionId> givers, Map<PartitionId, Long> cut) {
        Map<PartitionId, Long> stable = world.ends(givers, true);
        List<Wait> waits = new ArrayList<>();
        givers.stream()
                .filter(partition -> requireNonNull(stable.get(partition)) < cut.getOrDefault(partition, 0L))
                .findFirst()
                .ifPresent(partition -> waits.add(new Wait.OpenTransaction(partition)));
        if (!waits.isEmpty()) {
            return waits;
        }
        groups.forEach((name, group) -> {
            long behind = 0;
            for (PartitionId partition : givers) {
                long from = group.committed().getOrDefault(partition, 0L);
                long to = cut.getOrDefault(partition, 0L);
                // Once one record is found, the rest is only counted.
                if (from < to
                        && group.reads(partition.topic())
                        && (behind > 0 || !world.isEmpty(partition, from, to))) {
                    behind += to - from;
                }
            }
            if (behind > 0) {
                waits.add(
                        group.hasMembers()
                                ? new Wait.GroupToDrain(name, behind)
                                : new Wait.StoppedGroupToDrain(name, behind));
            }
        });
        return waits;
    }

    private static Optional<Flaw> lost(World.Health health) {
        if (!health.ongoing()) {
            return Optional.of(Flaw.of(Flaw.Kind.GATE_RAN_OUT));
        }
        return health.receiversWithoutGate().stream()
                .findFirst()
                .map(partition -> Flaw.of(Flaw.Kind.GATE_LOST, partition));
    }

    /** A replica forgets a transaction whose record is deleted when it restarts, and it may have led for a while. */
    private static Optional<Flaw> mayHaveBeenForgotten(World.Health health, Gate gate) {
        return gate.kind() == Gate.Kind.DELETED && health.receiverEpochs() != gate.epochs()
                ? Optional.of(Flaw.of(
                        Flaw.Kind.GATE_LOST, Collections.min(gate.offsets().keySet())))
                : Optional.empty();
    }

    private Progress open(TopicPlan plan, OpenChange change, Map<PartitionId, Long> cut, List<Flaw> flaws) {
        producers.cutIsTaken();
        world.write(plan.next(change.cutAt(cut), flaws));
        return Working.on(plan.streamsMove() == null ? Activity.OPENING_GATE : Activity.STOPPING_APPLICATIONS);
    }
}
