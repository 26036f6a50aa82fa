package dev.ringroad.router.monitor;

import static java.util.stream.Collectors.toSet;

import dev.ringroad.cluster.Cluster;
import dev.ringroad.cluster.Topic;
import dev.ringroad.router.bookmark.Bookmark;
import dev.ringroad.router.bookmark.GroupPositionReader;
import dev.ringroad.router.config.RouterNames;
import dev.ringroad.router.handoff.RingState;
import dev.ringroad.router.handoff.WorkerHealth;
import dev.ringroad.router.ringlog.RingLog;
import dev.ringroad.router.upkeep.WorkerWatch;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.IntSupplier;
import java.util.function.UnaryOperator;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;

/** Feeds the gauges of the ring and its workers, most of which take calls to Kafka. */
public final class RingGauges implements Runnable {
    private final RouterMetrics metrics;
    private final RouterNames names;
    private final Cluster cluster;
    private final GroupPositionReader positionReader;
    private final RingLog log;
    private final WorkerWatch workers;
    private volatile long inputLag;

    /**
     * Registers the gauges.
     *
     * @param tasks how many tasks all instances together run
     */
    public RingGauges(
            RouterMetrics metrics,
            RouterNames names,
            Cluster cluster,
            GroupPositionReader positionReader,
            RingLog log,
            WorkerWatch workers,
            IntSupplier tasks) {
        this.metrics = metrics;
        this.names = names;
        this.cluster = cluster;
        this.positionReader = positionReader;
        this.log = log;
        this.workers = workers;
        metrics.gauge("ring.epoch", "The ring's epoch", () -> log.state().epoch());
        metrics.gauge("input.lag", "Input offsets that all instances together have not committed", () -> inputLag);
        metrics.gauge(
                "failover.refused", "1 while too many workers are down to fail over", () -> flag(workers.refusing()));
        metrics.gauge(
                "handoff.age.seconds",
                "How long a handoff has been open, or 0",
                () -> age(log.state(), tasks.getAsInt()));
    }

    @Override
    public void run() {
        RingState state = log.state();
        Set<String> failed = state.assignment().failed();
        Map<String, Integer> failedOver = new HashMap<>();
        state.workers().forEach(worker -> failedOver.put(worker, flag(failed.contains(worker))));
        Map<String, Integer> up = new HashMap<>();
        workers.health().forEach((worker, health) -> {
            if (health != WorkerHealth.UNKNOWN) {
                up.put(worker, flag(health == WorkerHealth.UP));
            }
        });
        metrics.workerGauge(
                "share",
                "The fraction of keys that a worker owns",
                state.assignment().ring().shares());
        metrics.workerGauge("failed.over", "1 while a worker's keys are with others", failedOver);
        metrics.workerGauge("up", "1 while a worker is up", up);

        metrics.workerGauge("lag", "Offsets that a worker has not committed", lags(state.workers(), names::groupOf));
        inputLag = lags(names.inputs(), input -> names.applicationId()).values().stream()
                .mapToLong(lag -> lag)
                .sum();
    }

    /** Returns the lag of each topic whose group can be read. */
    private Map<String, Long> lags(Collection<String> topics, UnaryOperator<String> groupOf) {
        Map<String, Map<TopicPartition, OffsetAndMetadata>> committed = cluster.offsets()
                .committedByReadable(topics.stream().map(groupOf).collect(toSet()));
        Map<String, Bookmark> bookmarks = positionReader.bookmarks();
        Map<String, Long> lags = new HashMap<>();
        for (Topic topic : cluster.topics().existing(topics).values()) {
            String group = groupOf.apply(topic.name());
            Map<TopicPartition, OffsetAndMetadata> offsets = committed.get(group);
            if (offsets != null) {
                List<Long> from = positionReader
                        .of(group, topic, offsets, bookmarks)
                        .unprocessedFrom(cluster.offsets().starts(topic));
                lags.put(topic.name(), cluster.offsets().lag(topic, from));
            }
        }
        return lags;
    }

    static int flag(boolean on) {
        return on ? 1 : 0;
    }

    private static double age(RingState state, int tasks) {
        if (state.phase(tasks) == RingState.Phase.SETTLED) {
            return 0;
        }
        return Math.max(1, System.currentTimeMillis() - state.changedAt()) / 1000.0;
    }
}
