package dev.ringroad.managed.protocol;

import dev.ringroad.managed.plan.OpenChange;
import dev.ringroad.managed.plan.Step;
import dev.ringroad.managed.protocol.Simulation.Twist;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.ToIntFunction;

/** Producers that come and go, and take turns on the keys. A twist that is about a producer befalls the first. */
final class SimTraffic {
    static final int KEYS = 40;

    private static final int SKEW_MS = 400;
    private static final int MOST_PRODUCERS = 6;

    private record Turn(SimProducer producer, long at) {}

    private final SimCluster cluster;
    private final Random random;
    private final Set<Twist> twists;
    private final ToIntFunction<String> numbering;
    private final List<SimProducer> producers = new ArrayList<>();
    private final Map<String, Turn> lastSent = new HashMap<>();
    private final SimProducer first;
    private int started;

    /** The numbering gives each record of a key its place in the order. */
    SimTraffic(SimCluster cluster, Random random, Set<Twist> twists, ToIntFunction<String> numbering) {
        this.cluster = cluster;
        this.random = random;
        this.twists = twists;
        this.numbering = numbering;
        this.first = start(
                firstKind(),
                twists.contains(Twist.CLOCK_AHEAD) ? 5_000 : random.nextInt(-SKEW_MS, SKEW_MS),
                twists.contains(Twist.LATE_PRODUCER) ? 5_000 : 0);
        first.partitioner.lingerMs = twists.contains(Twist.LONG_LINGER) ? 5_000 : 0;
        first.eventTimeAheadMs = twists.contains(Twist.EVENT_TIMES_AHEAD) ? 30_000 : 0;
        first.logAppendTime = twists.contains(Twist.STALLED_READER);
        startAnother();
    }

    void retry(long forMs) {
        producers.forEach(producer -> producer.retry(forMs));
    }

    void tick(boolean sending) {
        comeAndGo();
        befallTheFirst();
        if (sending) {
            random.ints(3, 0, KEYS).forEach(key -> send("key-" + key));
        }
        producers.forEach(SimProducer::tick);
    }

    private SimPartitioner.Kind firstKind() {
        return Map.of(
                        Twist.RELEASED_PRODUCER, SimPartitioner.Kind.RELEASED,
                        Twist.LATE_PRODUCER, SimPartitioner.Kind.RELEASED,
                        Twist.UNMANAGED_PRODUCER, SimPartitioner.Kind.DEAF,
                        Twist.PLAIN_PRODUCER, SimPartitioner.Kind.PLAIN,
                        Twist.FRAMEWORK_PICKS_PARTITIONS, SimPartitioner.Kind.BYPASSED)
                .entrySet()
                .stream()
                .filter(kind -> twists.contains(kind.getKey()))
                .map(Map.Entry::getValue)
                .findFirst()
                .orElse(SimPartitioner.Kind.MANAGED);
    }

    private void comeAndGo() {
        if (producers.size() < MOST_PRODUCERS && random.nextInt(100) == 0) {
            startAnother();
        }
        SimProducer newest = producers.get(producers.size() - 1);
        newest.flushing |= producers.size() == MOST_PRODUCERS && random.nextInt(300) == 0;
        if (newest.flushing && newest.isFlushed() && newest.partitioner.close()) {
            producers.remove(newest);
        }
    }

    private void befallTheFirst() {
        OpenChange change = cluster.plan().change();
        // Trouble is likeliest to matter just before the announcement.
        int odds = change != null && change.step() == Step.SHUTTING ? 15 : 300;
        if (twists.contains(Twist.STALLED_READER)
                && cluster.now > first.partitioner.stalledUntil + 15_000
                && random.nextInt(odds) == 0) {
            first.partitioner.stalledUntil = cluster.now + 12_000;
        }
        if (twists.contains(Twist.FROZEN_PRODUCER)) {
            first.flushing |= cluster.now > first.frozenUntil + 5_000 && random.nextInt(100) == 0;
            if (first.flushing && first.isFlushed()) {
                first.flushing = false;
                first.frozenUntil = cluster.now + random.nextInt(3_000, 40_000);
                // Its connections are stale when it wakes.
                first.partitioner.stalledUntil = first.frozenUntil + 1_000;
            }
        }
    }

    /** Producers take turns on a key, further apart than good clocks differ. */
    private void send(String key) {
        if (twists.contains(Twist.DELETED_TOPIC) && SimCluster.topicOf(key).equals(Simulation.DOOMED)) {
            return;
        }
        SimProducer producer = producers.get(random.nextInt(producers.size()));
        Turn last = lastSent.get(key);
        if (last != null
                && (cluster.now - last.at() <= 2 * SKEW_MS || last.producer().isSending(key))) {
            producer = last.producer();
        }
        if (producer.takesRecords()) {
            lastSent.put(key, new Turn(producer, cluster.now));
            producer.send(key, numbering.applyAsInt(key));
        }
    }

    private void startAnother() {
        start(SimPartitioner.Kind.MANAGED, random.nextInt(-SKEW_MS, SKEW_MS), random.nextInt(400));
    }

    private SimProducer start(SimPartitioner.Kind kind, long skew, long hearingMs) {
        SimPartitioner partitioner = new SimPartitioner(cluster, kind, "producer-" + started++, skew, hearingMs);
        SimProducer producer = new SimProducer(cluster, random, partitioner);
        producers.add(producer);
        return producer;
    }
}
