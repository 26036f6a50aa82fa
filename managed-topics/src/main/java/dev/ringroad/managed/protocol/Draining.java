package dev.ringroad.managed.protocol;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The work between the switch and the opening of the gate.
 *
 * <p>Order holds if the gate is seen to be shut <em>after</em> the groups are seen to have passed the cut, and no
 * record of a moved key lies beyond the cut. So each turn looks at the records, then the groups, and the gate last.
 */
final class Draining {
    private static final String CUT = "Taking the cut";
    private static final String DRAIN = "Draining";

    private final World world;
    private final Timing timing;
    private final Watch watch;
    private final long startedAt;
    private long quietFrom;
    private long epochs;
    private boolean whole = true;

    /** Until this time a send may be in flight since a fault. */
    private long inFlightUntil;

    /** The cut, once it no longer follows late records. */
    private @Nullable Map<Part, Long> fixedCut;

    Draining(World world, Timing timing, Change change) {
        this.world = world;
        this.timing = timing;
        this.watch = new Watch(world, change);
        this.startedAt = world.now();
        this.quietFrom = startedAt;
        this.inFlightUntil = startedAt;
        this.epochs = change.epochs();
    }

    /** A record may be on its way, or with a leader that waits for a follower, where no reader sees it. */
    void troubled() {
        quietFrom = world.now();
    }

    static List<Flaw> passed(Map<String, World.Group> groups, Gate gate) {
        List<Flaw> flaws = new ArrayList<>();
        groups.forEach((name, group) -> {
            if (gate.offsets().keySet().stream()
                    .anyMatch(part -> group.committed().getOrDefault(part, -1L) > gate.limit(part))) {
                flaws.add(Flaw.of(Flaw.Kind.PASSED_GATE, name));
            }
        });
        return flaws;
    }

    Progress turn(Managed plan, Change change) {
        long asOf = world.now();
        boolean caughtUp = watch.catchUp(plan.topics(), change);
        Map<Part, Long> cut = fixedCut != null ? fixedCut : watch.cut();
        Map<String, World.Group> groups = world.groups(change.groups());
        List<String> undrained = undrained(groups, change.shift().givers(plan.topics()), cut);
        World.Health health = world.health(change.shift(), change.gate());

        List<Flaw> flaws = new ArrayList<>(watch.flaws());
        Optional<Flaw> lost = lost(health);
        if (lost.isPresent()) {
            flaws.add(lost.get());
            return open(plan, change, cut, flaws);
        }
        if (health.calm()) {
            flaws.addAll(passed(groups, change.gate()));
            mayHaveBeenForgotten(health, change.gate()).ifPresent(flaws::add);
        }
        Optional<String> unquiet = unquiet(asOf, caughtUp, health, flaws);
        Managed noted = plan.next(change, flaws);
        if (!noted.flaws().equals(plan.flaws())) {
            world.write(noted);
            return Progress.Going.on(CUT);
        }
        // A producer that never switches would hold the moved keys until the gate ran out, and for nothing.
        if (fixedCut == null && plan.has(Flaw.Kind.LATE_RECORD) && asOf - startedAt > 3 * timing.quiet()) {
            fixedCut = cut;
        }
        if (fixedCut == null && unquiet.isPresent()) {
            return Progress.Going.on(CUT, unquiet.get());
        }
        if (!undrained.isEmpty() || !health.calm()) {
            return new Progress.Going(DRAIN, health.calm() ? undrained : List.of("the brokers"));
        }
        return open(plan, change, cut, List.of());
    }

    /** Says why more records of moved keys may still come, if they may. */
    private Optional<String> unquiet(long asOf, boolean caughtUp, World.Health health, List<Flaw> flaws) {
        if (!health.calm()) {
            troubled();
            return Optional.of("the brokers");
        }
        // A partition that lacks replicas may refuse sends, with the same leader as before.
        if (health.giverEpochs() != epochs || (whole && !health.whole())) {
            inFlightUntil = world.now() + timing.delivery();
        }
        if (whole != health.whole()) {
            troubled();
        }
        epochs = health.giverEpochs();
        whole = health.whole();
        Optional<Part> latest = watch.takeLatest();
        if (latest.isPresent()) {
            quietFrom = world.now();
            if (caughtUp && asOf > Math.max(inFlightUntil, startedAt + timing.delivery()) + timing.quiet()) {
                flaws.add(Flaw.of(Flaw.Kind.LATE_RECORD, latest.get()));
            }
        }
        if (asOf < inFlightUntil) {
            return Optional.of("sends that a broker fault may have held up, for --delivery-timeout");
        }
        if (!caughtUp) {
            return Optional.of("the latest records to be read");
        }
        return asOf - quietFrom >= timing.quiet()
                ? Optional.empty()
                : Optional.of("the moved keys' old partitions to be quiet");
    }

    private List<String> undrained(Map<String, World.Group> groups, List<Part> givers, Map<Part, Long> cut) {
        Map<Part, Long> stable = world.ends(givers, true);
        List<String> waits = new ArrayList<>();
        givers.stream()
                .filter(part -> requireNonNull(stable.get(part)) < cut.getOrDefault(part, 0L))
                .findFirst()
                .ifPresent(part -> waits.add("a producer's open transaction in " + part));
        if (!waits.isEmpty()) {
            return waits;
        }
        groups.forEach((name, group) -> {
            long behind = 0;
            for (Part part : givers) {
                long from = group.committed().getOrDefault(part, 0L);
                long to = cut.getOrDefault(part, 0L);
                // Once one record is found, the rest is only counted.
                if (from < to && group.reads(part.topic()) && (behind > 0 || !world.isEmpty(part, from, to))) {
                    behind += to - from;
                }
            }
            if (behind > 0) {
                waits.add("group " + name + (group.hasMembers() ? "" : ", which has no members") + " (" + behind
                        + " behind)");
            }
        });
        return waits;
    }

    private static Optional<Flaw> lost(World.Health health) {
        if (!health.ongoing()) {
            return Optional.of(Flaw.of(Flaw.Kind.GATE_RAN_OUT, ""));
        }
        return health.unheld().stream().findFirst().map(part -> Flaw.of(Flaw.Kind.GATE_LOST, part));
    }

    /** A replica forgets a transaction whose record is deleted when it restarts, and it may have led for a while. */
    private static Optional<Flaw> mayHaveBeenForgotten(World.Health health, Gate gate) {
        return gate.kind() == Gate.Kind.DELETED && health.receiverEpochs() != gate.epochs()
                ? Optional.of(Flaw.of(
                        Flaw.Kind.GATE_LOST, Collections.min(gate.offsets().keySet())))
                : Optional.empty();
    }

    private Progress open(Managed plan, Change change, Map<Part, Long> cut, List<Flaw> flaws) {
        world.write(plan.next(change.at(Change.Step.OPENING, cut), flaws));
        return Progress.Going.on("Opening the gate");
    }
}
