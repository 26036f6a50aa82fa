package dev.ringroad.managed.protocol;

import dev.ringroad.plan.Moment;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toCollection;

import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.mapping.Placer;
import dev.ringroad.plan.Plans;
import dev.ringroad.plan.Schedule;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Random;

/** A producer with the real {@link Schedule}, a clock of its own, and sends that take a while. */
final class SimProducer {
    private record Send(SimCluster.Entry entry, long arrivesAt) {}

    private final SimCluster cluster;
    private final Random random;
    private final long skew;
    private final long hearingMs;
    private final boolean transactional;
    private final Plans plans = new Plans();
    private final Schedule schedule;
    private final Map<PartitionId, Deque<Send>> inFlight = new LinkedHashMap<>();
    private int heard;
    private SimCluster.Txn txn;
    private long commitAt;

    /** Whether it stops listening, as one that is not managed never does. */
    boolean deaf;

    SimProducer(SimCluster cluster, Placer.Factory placers, Random random, long skew, long hearingMs) {
        this.cluster = cluster;
        this.random = random;
        this.skew = skew;
        this.hearingMs = hearingMs;
        this.transactional = random.nextInt(3) == 0;
        this.schedule = new Schedule(placers, new Schedule.Clocks() {
            @Override
            public long wall() {
                return cluster.now + skew;
            }

            @Override
            public long elapsed() {
                return cluster.now;
            }
        });
        setPlan(0);
    }

    /** Returns whether a key's last record is still on its way, so that no other producer can be said to send after it. */
    boolean isSending(String key) {
        return inFlight.values().stream()
                .flatMap(Deque::stream)
                .anyMatch(send -> send.entry().key().equals(key));
    }

    void send(String key, int number) {
        if (transactional && txn == null) {
            txn = new SimCluster.Txn();
            commitAt = cluster.now + random.nextInt(9_000);
        }
        SimCluster.Entry entry =
                new SimCluster.Entry(key, number, cluster.now + skew, transactional ? txn : SimCluster.Txn.committed());
        PartitionId partition =
                new PartitionId(SimCluster.topicOf(key), schedule.placer().partition(key.getBytes(UTF_8)));
        inFlight.computeIfAbsent(partition, unused -> new ArrayDeque<>())
                .add(new Send(entry, cluster.now + random.nextInt(1_500)));
    }

    /** A fault makes it retry what it had in flight, for a long while. */
    void retry(long forMs) {
        inFlight.replaceAll((partition, sends) -> sends.stream()
                .map(send -> new Send(send.entry(), cluster.now + random.nextLong(forMs)))
                .collect(toCollection(ArrayDeque::new)));
    }

    void tick() {
        if (!deaf) {
            setPlan(hearingMs);
        }
        inFlight.forEach((partition, sends) -> {
            while (!sends.isEmpty()
                    && sends.peek().arrivesAt() <= cluster.now
                    && !cluster.isDown()
                    && !(cluster.now < cluster.degradedUntil && partition.index() % 4 == 0)) {
                cluster.partitions.get(partition).add(sends.remove().entry());
            }
        });
        inFlight.values().removeIf(Deque::isEmpty);
        if (txn != null && cluster.now >= commitAt) {
            SimCluster.Txn ending = txn;
            if (inFlight.values().stream()
                            .flatMap(Deque::stream)
                            .noneMatch(send -> send.entry().txn() == ending)
                    || cluster.now > commitAt + 5_000) {
                txn.open = false;
                txn = null;
            }
        }
    }

    private void setPlan(long delay) {
        for (;
                heard < cluster.planLog.size() && cluster.planLog.get(heard).timestamp() + delay <= cluster.now;
                heard++) {
            SimCluster.Stored stored = cluster.planLog.get(heard);
            plans.accept(null, stored.value(), stored.timestamp()).stream()
                    .findFirst()
                    .ifPresent(topic -> schedule.setPlan(plans.byTopic().get(topic), new Moment(0, 0)));
        }
    }
}
