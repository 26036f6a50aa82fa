package dev.ringroad.managed.protocol;

import static java.util.stream.Collectors.toCollection;

import dev.ringroad.managed.plan.PartitionId;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Random;

/** A producer whose sends block while its partitioner says so, and then take a while to arrive. */
final class SimProducer {
    private record Send(SimCluster.Entry entry, long arrivesAt) {}

    private record Blocked(String key, int number) {}

    final SimPartitioner partitioner;

    /** Until then nothing of it runs. */
    long frozenUntil;

    /** Whether it is about to be frozen or closed, and takes no more records. */
    boolean flushing;

    /** How far ahead of its clock it dates its records. */
    long eventTimeAheadMs;

    /** Whether the brokers replace its timestamps with their own. */
    boolean logAppendTime;

    private final SimCluster cluster;
    private final Random random;
    private final boolean transactional;
    private final Deque<Blocked> blocked = new ArrayDeque<>();
    private final Map<PartitionId, Deque<Send>> inFlight = new LinkedHashMap<>();
    private SimCluster.Txn txn;
    private long commitAt;

    SimProducer(SimCluster cluster, Random random, SimPartitioner partitioner) {
        this.cluster = cluster;
        this.random = random;
        this.partitioner = partitioner;
        this.transactional = random.nextInt(3) == 0;
    }

    /** Returns whether a key's last record is still on its way, so that no other producer can be said to send after it. */
    boolean isSending(String key) {
        return blocked.stream().anyMatch(send -> send.key().equals(key))
                || inFlight.values().stream()
                        .flatMap(Deque::stream)
                        .anyMatch(send -> send.entry().key().equals(key));
    }

    boolean takesRecords() {
        return !flushing && cluster.now >= frozenUntil;
    }

    boolean isFlushed() {
        return blocked.isEmpty() && inFlight.isEmpty() && txn == null;
    }

    void send(String key, int number) {
        blocked.add(new Blocked(key, number));
        place();
    }

    /** A fault makes it retry what it had in flight, for a long while. */
    void retry(long forMs) {
        inFlight.replaceAll((partition, sends) -> sends.stream()
                .map(send -> new Send(send.entry(), cluster.now + random.nextLong(forMs)))
                .collect(toCollection(ArrayDeque::new)));
    }

    void tick() {
        if (cluster.now < frozenUntil) {
            return;
        }
        partitioner.tick();
        place();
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

    private void place() {
        while (!blocked.isEmpty()) {
            Blocked next = blocked.peek();
            int index = partitioner.partition(next.key(), SimCluster.value(next.number()));
            if (index < 0) {
                return;
            }
            blocked.remove();
            if (transactional && txn == null) {
                txn = new SimCluster.Txn();
                commitAt = cluster.now + random.nextInt(9_000);
            }
            SimCluster.Entry entry = new SimCluster.Entry(
                    next.key(),
                    next.number(),
                    logAppendTime ? -1 : partitioner.wall() + eventTimeAheadMs,
                    transactional ? txn : SimCluster.Txn.committed());
            inFlight.computeIfAbsent(
                            new PartitionId(SimCluster.topicOf(next.key()), index), unused -> new ArrayDeque<>())
                    .add(new Send(entry, batchLeavesAt() + random.nextInt(1_500)));
        }
    }

    private long batchLeavesAt() {
        long linger = partitioner.lingerMs;
        return linger == 0 ? cluster.now : (cluster.now / linger + 1) * linger;
    }
}
