package dev.ringroad.router.operator;

import static java.util.stream.Collectors.toMap;

import dev.ringroad.cluster.Backlog;
import dev.ringroad.cluster.Cluster;
import dev.ringroad.cluster.Topic;
import dev.ringroad.ring.Member;
import dev.ringroad.router.config.RouterNames;
import dev.ringroad.router.handoff.Drain;
import dev.ringroad.router.handoff.RingState;
import dev.ringroad.router.handoff.WorkerAssignment;
import dev.ringroad.router.handoff.WorkerHealth;
import dev.ringroad.router.ringlog.RingFormat;
import dev.ringroad.router.workers.WorkerGroups;
import dev.ringroad.router.workers.WorkerProbe;
import dev.ringroad.text.Failure;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.apache.kafka.common.IsolationLevel;
import org.jspecify.annotations.Nullable;

/** Puts a {@link RouterStatus} together from the ring topic and the workers' groups. */
final class StatusReader {
    /** The most that one status spends on counting backlogs exactly. */
    private static final Duration COUNTING = Duration.ofSeconds(4);

    /** Longer than a handoff takes when the workers have caught up. */
    private static final Duration LINGERING = Duration.ofSeconds(2);

    private static final Backlog.Count UNCOUNTED = new Backlog.Count(0, false);

    private final RouterNames names;
    private final Cluster cluster;
    private final WorkerGroups groups;
    private final WorkerProbe probe;
    private final StatusWarnings warnings;

    StatusReader(RouterNames names, Cluster cluster, WorkerGroups groups, WorkerProbe probe, StatusWarnings warnings) {
        this.names = names;
        this.cluster = cluster;
        this.groups = groups;
        this.probe = probe;
        this.warnings = warnings;
    }

    RouterStatus status(RingState state) {
        Map<String, WorkerHealth> health = probe.judge(state.workers());
        Map<String, Topic> topics = cluster.topics().existing(state.workers());
        WorkerAssignment assignment = state.assignment();
        Map<String, Double> shares = assignment.ring().shares();
        Map<String, Integer> weights =
                assignment.intended().members().stream().collect(toMap(Member::name, Member::weight));
        Optional<RouterStatus.Handoff> handoff = handoff(state);
        List<RouterStatus.Worker> workers = new ArrayList<>();
        long deadline = System.nanoTime() + COUNTING.toNanos();
        try (Backlog backlog = new Backlog(cluster)) {
            health.forEach((name, found) -> {
                Backlog.Count lag = count(backlog, topics.get(name), null, null, deadline);
                workers.add(new RouterStatus.Worker(
                        name,
                        weights.getOrDefault(name, 0),
                        shares.getOrDefault(name, 0.0),
                        names.groupOf(name),
                        found.toString(),
                        assignment.failed().contains(name),
                        lag.records(),
                        lag.exact()));
            });
        }
        return new RouterStatus(
                state.epoch(),
                RingFormat.id(assignment.ring()),
                assignment.ring().layout().toString(),
                workers,
                handoff.orElse(null),
                warnings.of(state, health, topics));
    }

    Optional<RouterStatus.Handoff> handoff(RingState state) {
        int partitions = cluster.topics().mostPartitions(names.taskTopics());
        RingState.Phase phase = state.phase(partitions);
        if (phase == RingState.Phase.SETTLED) {
            return Optional.empty();
        }
        List<Integer> tasks = switch (phase) {
            case HOLDING -> state.taskAcks().missingAcks(partitions);
            case RELEASING -> state.taskAcks().missingReleases(partitions);
            default -> List.of();
        };
        Drain drain = state.drain();
        Map<String, Topic> topics = cluster.topics().existing(drain.oldOwners().workers());
        long ageMs = Math.max(0, System.currentTimeMillis() - state.changedAt());
        List<RouterStatus.AwaitedWorker> waits = new ArrayList<>();
        long deadline = System.nanoTime() + COUNTING.toNanos();
        try (Backlog backlog = new Backlog(cluster)) {
            for (String name : drain.oldOwners().workers()) {
                Backlog.Count left = count(
                        backlog,
                        topics.get(name),
                        drain.evacuated().get(name),
                        drain.cut().get(name),
                        deadline);
                Topic topic = topics.get(name);
                boolean lingers = ageMs > LINGERING.toMillis()
                        && left.exact()
                        && left.records() > 0
                        && drain.awaits(name)
                        && !drain.evacuate().contains(name);
                String hint = topic != null && lingers ? oneShort(backlog, topic, drain.cutOf(name)) : null;
                waits.add(new RouterStatus.AwaitedWorker(
                        name,
                        names.groupOf(name),
                        left.records(),
                        left.exact(),
                        drain.evacuate().contains(name),
                        hint));
            }
        }
        return Optional.of(new RouterStatus.Handoff(phase.name().toLowerCase(Locale.ROOT), ageMs, tasks, waits));
    }

    /** Returns a hint if all that a worker has left is the very record at each of its offsets. */
    private @Nullable String oneShort(Backlog backlog, Topic worker, List<Long> cut) {
        List<Long> after = groups.position(worker).committed().stream()
                .map(offset -> offset + 1)
                .toList();
        if (!backlog.isEmpty(worker, after, cut)) {
            return null;
        }
        return "Only the last record of each partition is left. A worker that commits the offset of its last record, and not the next one, never drains. If it has processed them, this keeps order: "
                + names.command("release") + " --worker " + worker.name() + " --execute";
    }

    /** Counts a worker's records, by default from its position to its topic's end. The warnings say why if it cannot. */
    private Backlog.Count count(
            Backlog backlog, @Nullable Topic topic, @Nullable List<Long> from, @Nullable List<Long> to, long deadline) {
        if (topic == null) {
            return UNCOUNTED;
        }
        try {
            return backlog.count(
                    topic,
                    from != null ? from : groups.unprocessedFrom(topic),
                    to != null ? to : cluster.offsets().ends(topic, IsolationLevel.READ_COMMITTED),
                    deadline);
        } catch (Failure unreadable) {
            return UNCOUNTED;
        }
    }
}
