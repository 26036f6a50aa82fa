package dev.ringroad.managed.engine;

import static java.util.Objects.requireNonNull;

import dev.ringroad.managed.outcome.Decision;
import dev.ringroad.managed.outcome.Refusal;
import dev.ringroad.managed.outcome.Wait;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.protocol.World;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** Watches groups work off what the topics hold now, and refuses those that would not do so in a quarter of the gate's time. */
final class KeepUpTrial {
    /** Beyond the minute between a Connect sink's commits. */
    private static final long PATIENCE_MS = 70_000;

    /** A group with no members is most often abandoned. */
    private static final long IDLE_PATIENCE_MS = 15_000;

    private static final long LEAST_WATCH_MS = 2_000;

    private final World world;
    private final long gateMs;
    private final @Nullable Duration patience;
    private final Map<PartitionId, Long> starts;
    private final Map<PartitionId, Long> ends;
    private final List<Decision.GroupLag> lags = new ArrayList<>();
    private final Map<String, Map<PartitionId, Long>> lagAtFirst = new HashMap<>();
    private final Set<String> undecided;
    private final List<Refusal> refusals = new ArrayList<>();
    private final long began;

    /** Looks at those of the partitions that exist: one that comes back into use may have old records. */
    KeepUpTrial(ChangeContext context, List<PartitionId> partitions, Map<String, World.Group> groups) {
        this.world = context.world();
        this.gateMs = context.timeouts().gate();
        this.patience = context.options().patience();
        this.ends = world.ends(partitions, true);
        this.starts = world.starts(ends.keySet());
        this.undecided = new TreeSet<>(groups.keySet());
        this.began = world.now();
        groups.forEach((name, group) -> lags.add(new Decision.GroupLag(
                name, group.hasMembers(), PartitionId.sum(lag(group)), group.client() == World.Client.ROUTER)));
    }

    /** Returns each group's lag as the trial began. */
    List<Decision.GroupLag> lags() {
        return lags;
    }

    List<Refusal> refusals() {
        return refusals;
    }

    /** Looks at the groups again, and returns a wait for each that it cannot judge yet. */
    List<Wait> advance() {
        long watchedMs = world.now() - began;
        world.groups(Set.copyOf(undecided)).forEach((name, group) -> {
            Map<PartitionId, Long> tooSlowIn = tooSlowIn(name, group, watchedMs);
            long allowedMs = patience != null
                    ? patience.toMillis()
                    : Math.min(gateMs / 4, group.hasMembers() ? PATIENCE_MS : IDLE_PATIENCE_MS);
            if (tooSlowIn.isEmpty()) {
                undecided.remove(name);
            } else if (watchedMs >= allowedMs) {
                undecided.remove(name);
                refusals.add(refusal(name, group, tooSlowIn, watchedMs / 1_000));
            }
        });
        return undecided.stream().<Wait>map(Wait.GroupToKeepUp::new).toList();
    }

    /** Returns a group's lag in the partitions where it has not shown that it will be done in time. */
    private Map<PartitionId, Long> tooSlowIn(String name, World.Group group, long watchedMs) {
        Map<PartitionId, Long> lag = lag(group);
        Map<PartitionId, Long> before = lagAtFirst.computeIfAbsent(name, unused -> Map.copyOf(lag));
        lag.entrySet().removeIf(left -> {
            long done = before.getOrDefault(left.getKey(), 0L) - left.getValue();
            long end = requireNonNull(ends.get(left.getKey()));
            boolean inTime = watchedMs >= LEAST_WATCH_MS
                    && done > 0
                    && (double) left.getValue() / done * watchedMs < gateMs / 4.0;
            return inTime || world.isEmpty(left.getKey(), end - left.getValue(), end);
        });
        return lag;
    }

    private static Refusal refusal(String name, World.Group group, Map<PartitionId, Long> lag, long watchedSeconds) {
        PartitionId example = Collections.min(lag.keySet());
        if (lag.keySet().stream().noneMatch(group.committed()::containsKey)) {
            return new Refusal.GroupHasNoOffset(name, example);
        }
        return group.hasMembers()
                ? new Refusal.GroupTooSlow(name, PartitionId.sum(lag), example, watchedSeconds)
                : new Refusal.GroupStopped(name, PartitionId.sum(lag), example, watchedSeconds);
    }

    private Map<PartitionId, Long> lag(World.Group group) {
        Map<PartitionId, Long> lag = new HashMap<>();
        ends.forEach((partition, end) -> {
            long from = Math.max(
                    starts.getOrDefault(partition, 0L), group.committed().getOrDefault(partition, 0L));
            if (from < end && group.reads(partition.topic())) {
                lag.put(partition, end - from);
            }
        });
        return lag;
    }
}
