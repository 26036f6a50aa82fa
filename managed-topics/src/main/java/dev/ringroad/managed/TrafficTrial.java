package dev.ringroad.managed;

import dev.ringroad.managed.plan.Flaw;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.protocol.World;
import dev.ringroad.text.Figures;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;

/** Tries out whether this command can read records as fast as they come, which it must for as long as a change is open. */
final class TrafficTrial {
    /** The first is enough for most topics. The others give a slow network and a hiccup their due. */
    private static final List<Duration> WINDOWS =
            List.of(Duration.ofMillis(500), Duration.ofMillis(2_500), Duration.ofMillis(2_500));

    /** The rest of its time goes into asking about groups and brokers. */
    private static final double MOST_TIME_READING = 0.8;

    private TrafficTrial() {}

    /** Returns the refusal, unless the records of some window are read in clearly less time than they took to come. */
    static Optional<String> run(World world, List<PartitionId> parts) {
        String rates = "";
        for (Duration window : WINDOWS) {
            Map<PartitionId, Long> from = world.ends(parts, false);
            long began = world.now();
            LockSupport.parkNanos(window.toNanos());
            Map<PartitionId, Long> to = world.ends(List.copyOf(from.keySet()), false);
            long written = world.now();
            Map<PartitionId, Long> reached =
                    world.scan(from, to, (long) (MOST_TIME_READING * (written - began)), record -> {});
            long readingMs = world.now() - written;
            if (reached.equals(to)) {
                return Optional.empty();
            }
            rates = " (" + rate(from, to, written - began) + " records a second, of which it read "
                    + rate(from, reached, readingMs) + ")";
        }
        return Optional.of(Flaw.of(Flaw.Kind.TOO_MUCH_TRAFFIC, rates).toString());
    }

    private static String rate(Map<PartitionId, Long> from, Map<PartitionId, Long> to, long millis) {
        return Figures.count((RecentRecords.sum(to) - RecentRecords.sum(from)) * 1_000 / Math.max(1, millis));
    }
}
