package dev.ringroad.managed.engine;

import dev.ringroad.managed.outcome.Refusal;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.protocol.World;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** Tries out whether the engine can read records as fast as they come, which it must for as long as a change is open. */
final class TrafficTrial {
    /** The first is enough for most topics. The others give a slow network and a hiccup their due. */
    private static final List<Long> WINDOWS_MS = List.of(500L, 2_500L, 2_500L);

    /** The rest of its time goes into asking about groups and brokers. */
    private static final double MOST_TIME_READING = 0.8;

    private final World world;
    private Map<PartitionId, Long> from;
    private long began;
    private int window;

    TrafficTrial(World world, List<PartitionId> partitions) {
        this.world = world;
        this.from = world.ends(partitions, false);
        this.began = world.now();
    }

    /** Returns whether it has ended. It refuses unless some window's records are read in clearly less time than they took to come. */
    boolean advance(Consumer<Refusal> refuse) {
        if (world.now() - began < WINDOWS_MS.get(window)) {
            return false;
        }
        Map<PartitionId, Long> to = ends();
        long written = world.now();
        Map<PartitionId, Long> reached =
                world.scan(from, to, (long) (MOST_TIME_READING * (written - began)), record -> {});
        if (reached.equals(to)) {
            return true;
        }
        if (window == WINDOWS_MS.size() - 1) {
            refuse.accept(new Refusal.TooMuchTraffic(
                    perSecond(to, written - began), perSecond(reached, world.now() - written)));
            return true;
        }
        window++;
        from = ends();
        began = world.now();
        return false;
    }

    private Map<PartitionId, Long> ends() {
        return world.ends(List.copyOf(from.keySet()), false);
    }

    private long perSecond(Map<PartitionId, Long> to, long millis) {
        return (PartitionId.sum(to) - PartitionId.sum(from)) * 1_000 / Math.max(1, millis);
    }
}
