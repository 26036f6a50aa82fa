package dev.ringroad.managed.compacted;

import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.protocol.World;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;

/** A consumer group that keeps a table, and notes what it should never see. */
final class SimSink {
    final Map<String, SimLog.Entry> latest = new HashMap<>();
    final boolean readsCommitted;

    private final SimTopic topic;
    private final Set<String> faults;
    private final Map<Integer, Long> positions = new HashMap<>();

    /** Like many clients, it commits only the offset after the last record that it got. */
    private final Map<PartitionId, Long> committed = new HashMap<>();

    SimSink(SimTopic topic, boolean readsCommitted, Set<String> faults) {
        this.topic = topic;
        this.readsCommitted = readsCommitted;
        this.faults = faults;
    }

    /** Reads at most so many offsets of a partition. */
    void read(int partition, long offsets) {
        SimLog log = topic.logs.get(partition);
        PartitionId id = new PartitionId(SimTopic.NAME, partition);
        committed.putIfAbsent(id, log.start);
        if (committed.get(id) < log.start) {
            faults.add("a reader was reset");
        }
        long from = positions.getOrDefault(partition, 0L);
        positions.put(partition, log.read(from, from + offsets, readsCommitted, entry -> {
            SimLog.Entry before = latest.put(entry.key(), entry);
            if (readsCommitted && before != null && before.version() > entry.version()) {
                faults.add("a live reader saw a stale value");
            }
            committed.put(id, entry.row().offset() + 1);
            return true;
        }));
    }

    void catchUp() {
        IntStream.range(0, topic.logs.size()).forEach(partition -> read(partition, Integer.MAX_VALUE));
    }

    long position(int partition) {
        return positions.getOrDefault(partition, 0L);
    }

    World.Group asGroup() {
        return new World.Group(
                Map.copyOf(committed), Set.copyOf(committed.keySet()), false, false, true, World.Client.OTHER);
    }
}
