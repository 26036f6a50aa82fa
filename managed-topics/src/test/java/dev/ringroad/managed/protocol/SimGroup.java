package dev.ringroad.managed.protocol;

import dev.ringroad.managed.plan.OpenChange;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.plan.Step;
import dev.ringroad.testkit.DeliveryChecker;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;

/**
 * A group that lags, and commits only where it has processed. As Java's consumer does by default, it resets to the latest
 * where it has no offset, and where a fetch finds that its position is no longer in the log.
 */
final class SimGroup {
    final Map<PartitionId, Long> committed = new HashMap<>();
    final Map<PartitionId, Integer> positions = new LinkedHashMap<>();
    final DeliveryChecker checker = new DeliveryChecker();

    private final SimCluster cluster;
    private final Random random;
    private final boolean readsCommitted;
    private final int ticksToNotice;
    private final List<PartitionId> original;
    private final Set<SimCluster.Entry> seen = Collections.newSetFromMap(new IdentityHashMap<>());
    private final Map<PartitionId, Long> stalledUntil = new HashMap<>();

    /** The receivers of a member that does not poll again until it is woken, after the change. */
    private final Set<PartitionId> busy = new HashSet<>();

    long rebalancingUntil;
    boolean mayGetBusy;
    boolean unaware;

    /** A partition that it does not read for now. */
    PartitionId stuckOn;

    /** It takes about so many ticks to notice new partitions. */
    SimGroup(SimCluster cluster, Random random, boolean readsCommitted, int ticksToNotice) {
        this.cluster = cluster;
        this.random = random;
        this.readsCommitted = readsCommitted;
        this.ticksToNotice = ticksToNotice;
        this.original = List.copyOf(cluster.partitions.keySet());
        original.forEach(partition -> committed.put(partition, 0L));
    }

    void tick() {
        if (readsCommitted && mayGetBusy && random.nextInt(40) == 0) {
            positions.keySet().stream().filter(this::isAboutToReceive).forEach(busy::add);
        }
        if (random.nextInt(Math.max(150, ticksToNotice)) == 0) {
            positions.keySet().retainAll(busy);
            rebalancingUntil = cluster.now + random.nextInt(1_500);
        }
        if (cluster.now < rebalancingUntil) {
            return;
        }
        if (positions.size() == busy.size() || random.nextInt(ticksToNotice) == 0) {
            for (PartitionId partition : unaware ? original : cluster.partitions.keySet()) {
                Long offset = committed.get(partition);
                positions.putIfAbsent(partition, offset != null ? offset.intValue() : latest(partition));
            }
        }
        positions.replaceAll(this::read);
    }

    /** The busy member polls again. */
    void wake() {
        busy.clear();
    }

    private boolean isAboutToReceive(PartitionId partition) {
        OpenChange change = cluster.plan().change();
        return change == null
                ? partition.index() >= cluster.plan().mapping().active
                : change.step() == Step.SHUTTING
                        && change.movement().receivers().contains(partition.index());
    }

    private int latest(PartitionId partition) {
        return readsCommitted
                ? cluster.stableEnd(partition)
                : cluster.partitions.get(partition).size();
    }

    private int read(PartitionId partition, int position) {
        if (random.nextInt(200) == 0) {
            stalledUntil.put(partition, cluster.now + random.nextInt(12_000));
        }
        List<SimCluster.Entry> log = cluster.partitions.get(partition);
        if (position == log.size()
                || partition.equals(stuckOn)
                || busy.contains(partition)
                || cluster.now < stalledUntil.getOrDefault(partition, 0L)) {
            return position;
        }
        if (position < cluster.start(partition)) {
            return latest(partition);
        }
        int end = Math.min(position + random.nextInt(6), latest(partition));
        for (int offset = position; offset < end; offset++) {
            SimCluster.Entry entry = log.get(offset);
            if (entry.key() != null) {
                // What a rebalance repeats is Kafka's own affair.
                if (seen.add(entry)) {
                    checker.processes("group", entry.key(), entry.number());
                }
                if (!readsCommitted || offset == end - 1 || random.nextBoolean()) {
                    committed.put(partition, offset + 1L);
                }
            }
        }
        return Math.max(position, end);
    }
}
