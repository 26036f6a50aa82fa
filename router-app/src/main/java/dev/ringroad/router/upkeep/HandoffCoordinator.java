package dev.ringroad.router.upkeep;

import dev.ringroad.cluster.Backlog;
import dev.ringroad.cluster.Cluster;
import dev.ringroad.cluster.Topic;
import dev.ringroad.router.handoff.Drain;
import dev.ringroad.router.handoff.RingEvent;
import dev.ringroad.router.handoff.RingState;
import dev.ringroad.router.ringlog.RingLog;
import dev.ringroad.router.routing.AbsentWorkers;
import dev.ringroad.router.workers.WorkerGroups;
import dev.ringroad.text.Failure;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BooleanSupplier;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.KafkaException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The background jobs of a handoff: taking the cut, and seeing each old owner drained or evacuated. One instance does them, but
 * only to save work. If two do, the log decides.
 */
public final class HandoffCoordinator implements Runnable, AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(HandoffCoordinator.class);

    /** Longer than a broker's metadata is behind. */
    private static final Duration SURELY_DELETED = Duration.ofSeconds(3);

    private final Map<String, Long> missingSince = new HashMap<>();
    private final RingLog log;
    private final List<String> taskTopics;
    private final BooleanSupplier coordinates;
    private final Cluster cluster;
    private final WorkerGroups groups;
    private final Backlog backlog;
    private final Evacuator evacuator;
    private final AbsentWorkers absent;

    public HandoffCoordinator(
            RingLog log,
            List<String> taskTopics,
            Cluster cluster,
            WorkerGroups groups,
            Evacuator evacuator,
            AbsentWorkers absent,
            BooleanSupplier coordinates) {
        this.log = log;
        this.taskTopics = taskTopics;
        this.absent = absent;
        this.cluster = cluster;
        this.groups = groups;
        this.backlog = new Backlog(cluster);
        this.evacuator = evacuator;
        this.coordinates = coordinates;
    }

    @Override
    public synchronized void run() {
        RingState state = log.state();
        if (state.moving().isEmpty() || !coordinates.getAsBoolean()) {
            missingSince.clear();
            return;
        }
        if (state.drain().cut().isEmpty()) {
            cut(state);
            state = log.state();
        }
        // One worker's trouble must not keep the others' keys waiting.
        RuntimeException trouble = null;
        for (String worker : state.drain().oldOwners().workers()) {
            try {
                if (state.drain().awaits(worker)) {
                    drain(state, worker);
                }
            } catch (Failure | KafkaException e) {
                trouble = e;
            }
        }
        if (trouble != null) {
            throw trouble;
        }
    }

    private void cut(RingState state) {
        int tasks = cluster.topics().mostPartitions(taskTopics);
        if (!state.taskAcks().missingAcks(tasks).isEmpty()) {
            return;
        }
        Set<String> workers = state.drain().oldOwners().workers();
        Map<String, Topic> topics = find(workers);
        if (workers.stream().allMatch(worker -> topics.containsKey(worker) || isDeleted(worker))) {
            Map<String, List<Long>> ends = new HashMap<>();
            Map<String, String> ids = new HashMap<>();
            workers.forEach(worker -> ends.put(worker, List.of()));
            topics.forEach((worker, topic) -> {
                ends.put(worker, cluster.offsets().ends(topic, IsolationLevel.READ_UNCOMMITTED));
                ids.put(worker, topic.id().toString());
            });
            log.append(new RingEvent.Cut(state.epoch(), tasks, ends, ids));
        }
    }

    private void drain(RingState state, String name) {
        Drain drain = state.drain();
        Topic worker = find(Set.of(name)).get(name);
        if (worker == null) {
            // A member that is still assigned may be busy with the last records that it fetched.
            if (isDeleted(name) && !groups.mayBeConsuming(name)) {
                giveUp(state, name);
            }
        } else if (!drain.cutLiesIn(name, worker.id().toString())) {
            giveUp(state, name);
        } else if (drain.evacuated().containsKey(name)) {
            evacuate(worker);
        } else if (backlog.isEmpty(worker, groups.unprocessedFrom(worker), drain.cutOf(name))) {
            if (log.append(new RingEvent.Drained(state.epoch(), name))) {
                LOG.info("Epoch {}: {} has finished with the keys that it gives up", state.epoch(), name);
            }
        } else if (drain.evacuate().contains(name) && !groups.mayBeConsuming(name)) {
            evacuate(worker);
        }
    }

    private void evacuate(Topic worker) {
        if (!absent.names().isEmpty()) {
            throw new Failure("The evacuation of " + worker.name() + " waits for the missing topics " + absent.names());
        }
        evacuator.evacuate(worker, backlog);
    }

    /** Stops waiting for a backlog that went with its topic. */
    private void giveUp(RingState state, String worker) {
        if (log.append(new RingEvent.Forced(state.epoch(), Set.of(worker)))) {
            LOG.warn("Epoch {}: topic {} was deleted, with any backlog, so its keys go on", state.epoch(), worker);
        }
    }

    private Map<String, Topic> find(Set<String> workers) {
        Map<String, Topic> topics = cluster.topics().existing(workers);
        workers.forEach(worker -> missingSince.putIfAbsent(worker, System.nanoTime()));
        missingSince.keySet().removeAll(topics.keySet());
        return topics;
    }

    private boolean isDeleted(String worker) {
        Long since = missingSince.get(worker);
        return since != null && System.nanoTime() - since > SURELY_DELETED.toNanos();
    }

    @Override
    public synchronized void close() {
        backlog.close();
    }
}
