package dev.ringroad.managed.protocol;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.balance.Balancer;
import dev.ringroad.balance.Limits;
import dev.ringroad.balance.Load;
import dev.ringroad.balance.PartitionSpread;
import dev.ringroad.managed.engine.RollCall;
import dev.ringroad.managed.engine.RollCallFindings;
import dev.ringroad.managed.outcome.Progress;
import dev.ringroad.managed.outcome.Trusted;
import dev.ringroad.managed.outcome.Warning;
import dev.ringroad.managed.plan.Flaw;
import dev.ringroad.managed.plan.Gate;
import dev.ringroad.managed.plan.HistoryRecord;
import dev.ringroad.managed.plan.KeyMovement;
import dev.ringroad.managed.plan.OpenChange;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.plan.Step;
import dev.ringroad.managed.plan.Timeouts;
import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.mapping.Mapping;
import dev.ringroad.mapping.Rule;
import dev.ringroad.ring.ModuloHash;
import dev.ringroad.testkit.DeliveryChecker;
import dev.ringroad.text.Failure;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.IntStream;

/**
 * One seeded history under traffic, by commands that crash, stall and race. Two topics that were adopted together at 12
 * grow to 14, shrink to 8, grow to 16, are balanced, shrink to 13 and grow to 18. As for a user, the gate is the default
 * one wherever no receiver has records.
 */
final class Simulation {
    static final Set<String> WAITED_FOR = Set.of("a", "b");
    static final String LEFT_OUT = "left-out";

    static final Timeouts TIMING = new Timeouts(2_000, 15_000, SimCluster.GATE_MS, 60_000);
    static final String DOOMED = SimCluster.TOPICS.get(0);

    /** Departures from what the promises rest on. */
    enum Twist {
        NO_GATE,
        /** Changes hold no roll call, so nobody confirms them. */
        NO_CONFIRMATIONS,
        /** A roll call that leaves any doubt refuses the change. */
        STRICT,
        /** Neither a broker nor a command fails. */
        CALM,
        /** One producer is of release 0.2. */
        RELEASED_PRODUCER,
        PLAIN_PRODUCER,
        FRAMEWORK_PICKS_PARTITIONS,
        /** One producer flushes, and then stands still for up to 40 s, as a serverless function does. */
        FROZEN_PRODUCER,
        /** One producer's reader of the plans stalls for 12 s at a time, and its records show no time of sending. */
        STALLED_READER,
        LONG_LINGER,
        CLOCK_AHEAD,
        EVENT_TIMES_AHEAD,
        /** One producer of release 0.2 hears of plans 5 s late. */
        LATE_PRODUCER,
        UNMANAGED_PRODUCER,
        UNCOMMITTED_GROUP,
        STUCK_GROUP,
        LOST_GATE,
        RELEASE,
        /** A group never notices new partitions. */
        UNAWARE_GROUP,
        /** The command cannot read the records that come while it shuts the gate. */
        SLOW_COMMAND,
        /** Each look at the cluster finds a new group that lacks offsets. */
        ENDLESS_GROUPS,
        /** One of the two topics is deleted during some change. Only the other's records count. */
        DELETED_TOPIC,
        /** The gate's record is deleted, as release 0.2 did. */
        DELETED_GATE,
        /** The group that is not waited for gets no offsets, as under release 0.2. */
        LEFT_OUT_UNSEEN
    }

    private static final Map<Twist, Flaw.Kind> CALLED_OFF_FOR = Map.of(
            Twist.UNCOMMITTED_GROUP, Flaw.Kind.PASSED_GATE,
            Twist.UNMANAGED_PRODUCER, Flaw.Kind.STRAY_RECORD,
            Twist.UNAWARE_GROUP, Flaw.Kind.NOT_ASSIGNED,
            Twist.SLOW_COMMAND, Flaw.Kind.FELL_BEHIND,
            Twist.ENDLESS_GROUPS, Flaw.Kind.NEVER_READY);

    private static final class Crash extends RuntimeException {
        Crash() {
            super(null, null, false, false);
        }
    }

    final Set<Flaw.Kind> reported = EnumSet.noneOf(Flaw.Kind.class);
    final Set<Step> crashedIn = EnumSet.noneOf(Step.class);
    final Set<Gate.Kind> gates = EnumSet.noneOf(Gate.Kind.class);
    final Set<String> doubts = new TreeSet<>();
    int ousted;

    /** How many changes ended with every producer's confirmation, so that nothing rested on the timers. */
    int confirmed;

    private final Random random;
    private final Set<Twist> twists;
    private final SimCluster cluster = new SimCluster(new Mapping(Rule.adopted(ModuloHash.MURMUR2, 12), 12), 12);
    private final Map<String, SimGroup> groups = new TreeMap<>();
    private final SimTraffic traffic;
    private final SimWorld world;
    private Mapping target;
    private int crashesLeft;
    private int names;
    private int commands;
    private int refusalsInARow;
    private boolean sending = true;

    Simulation(long seed, Set<Twist> twists) {
        this.random = new Random(seed);
        this.twists = twists;
        this.world = new SimWorld(cluster, groups, twists, this::meanwhile);
        groups.put("a", new SimGroup(cluster, random, true, 20));
        groups.put("b", new SimGroup(cluster, random, !twists.contains(Twist.UNCOMMITTED_GROUP), 20));
        groups.put(LEFT_OUT, new SimGroup(cluster, random, true, 400));
        groups.get("a").unaware = twists.contains(Twist.UNAWARE_GROUP);
        this.traffic = new SimTraffic(cluster, random, twists, this::number);
    }

    /** Runs it, and returns each group's verdict. */
    Map<String, DeliveryChecker.Verdict> run() {
        for (int count : List.of(14, 8, 16, 16, 13, 18)) {
            Mapping now = cluster.plan().mapping();
            target = count == now.active ? balanced(now) : now.resized(count);
            crashesLeft = random.nextInt(6);
            if (random.nextInt(3) == 0) {
                // Someone has added the partitions by hand.
                cluster.grow(count);
            }
            groups.values().forEach(group -> group.mayGetBusy = random.nextBoolean());
            ticks(random.nextInt(80));
            for (int tries = 0;
                    cluster.plan().change() != null
                            || !(cluster.plan().mapping().equals(target) || isRefusedForGood());
                    tries++) {
                assertThat(tries)
                        .as("commands for %s, after %s", cluster.plan(), reported)
                        .isLessThan(200);
                ticks(random.nextInt(30));
                command();
            }
            groups.get("a").stuckOn = null;
            for (SimGroup group : groups.values()) {
                group.mayGetBusy = false;
                group.wake();
            }
        }
        sending = false;
        for (int i = 0;
                i < 5_000
                        && groups.values().stream()
                                .anyMatch(group -> group.checker.verdict().lost() > 0);
                i++) {
            ticks(1);
        }
        Map<String, DeliveryChecker.Verdict> verdicts = new TreeMap<>();
        groups.forEach((name, group) -> verdicts.put(name, group.checker.verdict()));
        return verdicts;
    }

    /**
     * Reads the topics from their start, the last partitions first, and each as far as the history records allow.
     * Returns how many records come after a later one of their key.
     */
    long misreadFromTheStart(boolean byHistory) {
        String topic = SimCluster.TOPICS.get(1);
        List<HistoryRecord> history = byHistory ? cluster.history.of(topic, "id") : List.of();
        Map<PartitionId, Long> positions = new TreeMap<>(Comparator.reverseOrder());
        cluster.partitions.keySet().stream()
                .filter(partition -> !cluster.deleted.contains(partition.topic()))
                .forEach(partition -> positions.put(partition, 0L));
        Map<String, Integer> last = new HashMap<>();
        long misread = 0;
        for (int done = 0; done <= history.size(); done++) {
            assertThat(done == 0
                            || !PartitionId.anyBelow(
                                    positions, history.get(done - 1).cut()))
                    .as("the cut can be reached")
                    .isTrue();
            List<HistoryRecord> ahead = history.subList(done, history.size());
            for (PartitionId partition : positions.keySet()) {
                List<SimCluster.Entry> log = cluster.partitions.get(partition);
                long limit = ahead.stream()
                        .mapToLong(change -> change.starts().getOrDefault(partition, Long.MAX_VALUE))
                        .reduce(log.size(), Math::min);
                for (SimCluster.Entry entry :
                        log.subList(positions.put(partition, limit).intValue(), (int) limit)) {
                    if (entry.key() != null && !entry.txn().aborted) {
                        misread += last.merge(entry.key(), entry.number(), Math::max) > entry.number() ? 1 : 0;
                    }
                }
            }
        }
        return misread;
    }

    boolean hasLostATopic() {
        return !cluster.deleted.isEmpty();
    }

    /** Some clients make every further change be called off. */
    private boolean isRefusedForGood() {
        return refusalsInARow > 5 || twists.stream().anyMatch(twist -> reported.contains(CALLED_OFF_FOR.get(twist)));
    }

    /** Balances for a load that makes a few of the keys hot. */
    private Mapping balanced(Mapping now) {
        PartitionSpread spread = new PartitionSpread(now);
        Load.Builder builder = new Load.Builder();
        IntStream.range(0, SimTraffic.KEYS)
                .forEach(key -> builder.add(spread.cell(("key-" + key).getBytes(UTF_8)), 1 + random.nextInt(9)));
        Load load = builder.build(0);
        Mapping balanced = spread.after(Balancer.plan(spread.shares(load), Limits.USUAL), load)
                .value();
        assertThat(balanced.overrides).isNotEmpty();
        return balanced;
    }

    private void command() {
        commands++;
        try {
            TopicPlan plan = world.read();
            OpenChange open = plan.change();
            Driver driver = new Driver(
                    world, TIMING, () -> "n" + names++, open == null ? "n" + names++ : open.id(), aim(open), null);
            if (open != null || (!plan.mapping().equals(target) && claim(driver, plan))) {
                drive(driver);
            }
        } catch (Crash | World.Unavailable | Failure e) {
            Optional.ofNullable(cluster.plan().change()).ifPresent(change -> crashedIn.add(change.step()));
        } finally {
            commands--;
        }
    }

    private Driver.Aim aim(OpenChange open) {
        if (open != null && twists.contains(Twist.RELEASE) && random.nextInt(3) == 0) {
            return Driver.Aim.RELEASE;
        }
        return open != null && random.nextInt(15) == 0 ? Driver.Aim.CANCEL : Driver.Aim.FINISH;
    }

    private boolean claim(Driver driver, TopicPlan plan) {
        KeyMovement movement = KeyMovement.between(plan.mapping(), target);
        boolean unused =
                world.used(world.ends(movement.receivers(plan.topics()), false)).isEmpty();
        Gate.Kind kind = unused ? Gate.Kind.SKIPPED : Gate.Kind.VISIBLE;
        if (twists.contains(Twist.NO_CONFIRMATIONS)) {
            gates.add(kind);
            return driver.claim(plan, movement, WAITED_FOR, kind, null);
        }
        boolean strict = twists.contains(Twist.STRICT);
        List<PartitionId> partitions = List.copyOf(
                world.ends(movement.partitions(plan.topics()), false).keySet());
        try (RollCall rollCall = new RollCall(world, partitions, RollCall.USUAL_SPAN)) {
            List<String> found = hold(rollCall).warnings().stream()
                    .filter(Warning.Doubt.class::isInstance)
                    .map(Warning::code)
                    .toList();
            doubts.addAll(found);
            refusalsInARow = strict && !found.isEmpty() ? refusalsInARow + 1 : 0;
            if (refusalsInARow > 0) {
                return false;
            }
            gates.add(kind);
            return driver.claim(plan, movement, WAITED_FOR, kind, rollCall.held(strict));
        }
    }

    private RollCallFindings hold(RollCall rollCall) {
        for (int turns = 0; turns < 5_000; turns++) {
            try {
                Optional<RollCallFindings> findings = rollCall.advance();
                if (findings.isPresent()) {
                    return findings.get();
                }
            } catch (World.Unavailable e) {
                if (!world.read().topics().containsAll(SimCluster.TOPICS) && random.nextInt(20) == 0) {
                    throw e;
                }
            }
            ticks(2);
        }
        throw new AssertionError("The roll call does not end");
    }

    private void drive(Driver driver) {
        for (int turns = 0; turns < 5_000; turns++) {
            try {
                Progress progress = driver.turn();
                if (progress instanceof Progress.Verdict verdict) {
                    verdict.flaws().stream()
                            .map(Flaw::kind)
                            .filter(kind -> kind != Flaw.Kind.CANCELLED)
                            .forEach(reported::add);
                    confirmed += verdict.isFlawless()
                                    && verdict.trusted().stream().noneMatch(Trusted.Timers.class::isInstance)
                            ? 1
                            : 0;
                } else if (!(progress instanceof Progress.Working)) {
                    ousted += progress instanceof Progress.Ousted ? 1 : 0;
                    return;
                }
            } catch (World.Unavailable e) {
                // The next turn tries again.
            }
            ticks(1);
        }
        throw new AssertionError("The change does not end");
    }

    /** Happens around each call of a command. While a second command runs, the first stands still, and then wakes. */
    private void meanwhile() {
        if (twists.contains(Twist.CALM)) {
            return;
        }
        OpenChange change = cluster.plan().change();
        int dice = random.nextInt(change == null || change.step() == Step.SWITCHED ? 4_000 : 300);
        if (dice < 3 && crashesLeft > 0) {
            crashesLeft--;
            throw new Crash();
        } else if (dice < 5) {
            throw new World.Unavailable("no answer");
        } else if (dice < 7 && commands < 3) {
            command();
        } else if (dice < 20) {
            ticks(random.nextInt(20));
        }
    }

    private void ticks(int count) {
        for (int i = 0; i < count; i++) {
            cluster.tick(100);
            if (!twists.contains(Twist.CALM)) {
                faults();
            }
            traffic.tick(sending);
            groups.values().forEach(SimGroup::tick);
        }
    }

    private void faults() {

        if (sending && random.nextInt(500) == 0) {
            cluster.epochs++;
            cluster.retriesUntil = cluster.now + TIMING.delivery() - 3_000;
            cluster.downUntil = cluster.now + random.nextInt(3_000);
            traffic.retry(TIMING.delivery() - 3_000);
        }
        if (sending && cluster.now > cluster.degradedUntil + 5_000 && random.nextInt(300) == 0) {
            cluster.degradedUntil = cluster.now + random.nextInt(9_000);
        }
        OpenChange change = twists.isEmpty() ? null : cluster.plan().change();
        if (change != null && twists.contains(Twist.DELETED_TOPIC) && random.nextInt(300) == 0) {
            cluster.deleted.add(DOOMED);
        }
        if (change != null && change.step() == Step.ANNOUNCED) {
            groups.get("a").stuckOn = twists.contains(Twist.STUCK_GROUP)
                    ? change.movement().givers(SimCluster.TOPICS).get(0)
                    : null;
            if (twists.contains(Twist.NO_GATE) || (twists.contains(Twist.LOST_GATE) && random.nextInt(20) == 0)) {
                cluster.forgotten.add(cluster.gates.get(change.gate().id()));
            }
        }
    }

    private int number(String key) {
        groups.get("b").checker.send(key);
        groups.get(LEFT_OUT).checker.send(key);
        return groups.get("a").checker.send(key);
    }
}
