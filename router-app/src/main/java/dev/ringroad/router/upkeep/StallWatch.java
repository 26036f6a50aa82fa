package dev.ringroad.router.upkeep;

import static java.util.Objects.requireNonNull;

import dev.ringroad.cluster.Backlog;
import dev.ringroad.cluster.Cluster;
import dev.ringroad.cluster.Quota;
import dev.ringroad.cluster.Topic;
import dev.ringroad.router.config.KafkaSettings;
import dev.ringroad.router.config.RouterNames;
import dev.ringroad.router.routing.StreamsApp;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Supplier;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.streams.KafkaStreams;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Notices a stream thread that has input to read and commits none of it, whatever the cause. */
public final class StallWatch implements Runnable, AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(StallWatch.class);

    /** Beyond the commit interval: time for a transaction to run out, and for the next to succeed. */
    private static final Duration PATIENCE = Duration.ofSeconds(20);

    /** The offsets of a thread's partitions, and since when they have stood still with input behind them. */
    private record Standstill(Map<TopicPartition, Long> offsets, long since) {}

    private final RouterNames names;
    private final Cluster cluster;
    private final StreamsApp app;
    private final Duration patience;
    private final boolean fromStart;
    private final List<Supplier<Optional<String>>> causes = new CopyOnWriteArrayList<>();
    private final Backlog backlog;
    private Set<Standstill> standstills = Set.of();
    private volatile Optional<String> stall = Optional.empty();

    public StallWatch(RouterNames names, KafkaSettings kafka, Cluster cluster, StreamsApp app) {
        this.names = names;
        this.cluster = cluster;
        this.app = app;
        this.patience = PATIENCE.plus(kafka.commitInterval());
        this.fromStart = kafka.readsFromStart();
        this.backlog = new Backlog(cluster);
    }

    /** Adds something that can explain a stall. Of several that do, the first added is given. */
    public void explainBy(Supplier<Optional<String>> cause) {
        causes.add(cause);
    }

    public Optional<String> stall() {
        return stall;
    }

    @Override
    public synchronized void run() {
        KafkaStreams streams = app.streams().orElse(null);
        // Threads that keep dying and starting are still stalled, so the clocks go on through a rebalance.
        if (streams == null || !streams.state().isRunningOrRebalancing()) {
            return;
        }
        Map<TopicPartition, OffsetAndMetadata> committed = cluster.offsets().committed(names.applicationId());
        Map<String, Topic> inputs = cluster.topics().existing(names.inputs());
        Set<Standstill> now = new HashSet<>();
        Optional<String> found = Optional.empty();
        for (List<TopicPartition> share : shares(streams, inputs)) {
            Map<TopicPartition, Long> offsets = offsetsOf(share, inputs, committed);
            Map<TopicPartition, Long> behind = behind(offsets);
            if (behind.isEmpty()) {
                continue;
            }
            Standstill standstill = standstills.stream()
                    .filter(earlier -> earlier.offsets().equals(offsets))
                    .findAny()
                    .orElse(new Standstill(offsets, System.nanoTime()));
            if (System.nanoTime() - standstill.since() < patience.toNanos()) {
                now.add(standstill);
                continue;
            }
            // If only markers and aborted records lie ahead, the clock starts again.
            TopicPartition waiting = withRecords(behind, offsets, inputs);
            if (waiting != null) {
                now.add(standstill);
                found = Optional.of("Records wait in " + waiting + ", and nothing was routed for over "
                        + patience.toSeconds() + " s. " + cause(streams));
            }
        }
        standstills = now;
        if (found.isPresent() != stall.isPresent()) {
            found.ifPresentOrElse(LOG::warn, () -> LOG.info("Routing goes on"));
        }
        stall = found;
    }

    @Override
    public synchronized void close() {
        backlog.close();
    }

    /** Returns each thread's partitions. A rebalance leaves those unknown, and then all of the input counts as one. */
    private static List<List<TopicPartition>> shares(KafkaStreams streams, Map<String, Topic> inputs) {
        if (streams.state() == KafkaStreams.State.REBALANCING) {
            return List.of(inputs.values().stream()
                    .flatMap(input -> input.partitions().stream())
                    .toList());
        }
        return streams.metadataForLocalThreads().stream()
                .map(thread -> thread.activeTasks().stream()
                        .flatMap(task -> task.topicPartitions().stream())
                        .toList())
                .toList();
    }

    private Map<TopicPartition, Long> offsetsOf(
            List<TopicPartition> share, Map<String, Topic> inputs, Map<TopicPartition, OffsetAndMetadata> committed) {
        Map<TopicPartition, Long> offsets = new HashMap<>();
        for (TopicPartition partition : share) {
            OffsetAndMetadata offset = committed.get(partition);
            if (inputs.containsKey(partition.topic()) && (offset != null || fromStart)) {
                offsets.put(partition, offset == null ? 0 : offset.offset());
            }
        }
        return offsets;
    }

    /** Returns the ends that lie beyond these offsets. */
    private Map<TopicPartition, Long> behind(Map<TopicPartition, Long> offsets) {
        Map<TopicPartition, Long> ends =
                cluster.offsets().find(offsets.keySet(), OffsetSpec.latest(), IsolationLevel.READ_COMMITTED);
        ends.entrySet().removeIf(end -> end.getValue() <= requireNonNull(offsets.get(end.getKey())));
        return ends;
    }

    private @Nullable TopicPartition withRecords(
            Map<TopicPartition, Long> ends, Map<TopicPartition, Long> offsets, Map<String, Topic> inputs) {
        for (Map.Entry<TopicPartition, Long> end : ends.entrySet()) {
            TopicPartition partition = end.getKey();
            Topic topic = requireNonNull(inputs.get(partition.topic()));
            if (!backlog.isEmpty(
                    topic, partition.partition(), requireNonNull(offsets.get(partition)), end.getValue())) {
                return partition;
            }
        }
        return null;
    }

    private String cause(KafkaStreams streams) {
        for (Supplier<Optional<String>> cause : causes) {
            Optional<String> found = cause.get();
            if (found.isPresent()) {
                return found.get();
            }
        }
        if (streams.state() == KafkaStreams.State.REBALANCING) {
            return "Kafka Streams is rebalancing, or restoring held records";
        }
        if (!Quota.longestWait(streams.metrics()).isZero()) {
            return "A quota is slowing the router; raise it, or transaction.timeout.ms";
        }
        return "The brokers are not taking or giving records; the log may say why, and kafka-topics.sh --describe shows partitions that lack copies";
    }
}
