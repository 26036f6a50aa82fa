package dev.ringroad.router.ringlog;

import dev.ringroad.cluster.Cluster;
import dev.ringroad.ring.Layout;
import dev.ringroad.ring.Member;
import dev.ringroad.ring.Ring;
import dev.ringroad.router.config.KafkaSettings;
import dev.ringroad.router.config.RouterNames;
import dev.ringroad.router.handoff.RingEvent;
import dev.ringroad.router.handoff.WorkerAssignment;
import dev.ringroad.settings.Problems;
import dev.ringroad.text.Failure;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.config.TopicConfig;

/** Finds, seeds and guards the ring topic. A router that has run before never starts a new ring on its own. */
public final class RingTopic {
    private static final Map<String, String> FOREVER = Map.of(
            TopicConfig.CLEANUP_POLICY_CONFIG, TopicConfig.CLEANUP_POLICY_DELETE,
            TopicConfig.RETENTION_MS_CONFIG, "-1",
            TopicConfig.RETENTION_BYTES_CONFIG, "-1");

    private final RouterNames names;
    private final KafkaSettings kafka;
    private final Cluster cluster;

    public RingTopic(RouterNames names, KafkaSettings kafka, Cluster cluster) {
        this.names = names;
        this.kafka = kafka;
        this.cluster = cluster;
    }

    /** Opens the ring, or returns nothing if no router has run yet. */
    public Optional<RingLog> find() {
        // In this order: a router seeds the ring before it leaves any other trace.
        boolean used = hasRun();
        boolean exists = cluster.topics().find(names.ringTopic()).isPresent();
        if (exists) {
            RingLog log = opened(RingLog::readCommitted);
            if (!log.isEmpty()) {
                return Optional.of(log);
            }
            log.close();
        }
        if (used) {
            throw lost(names, (exists ? "is empty" : "is missing") + ", though this router has run before");
        }
        return Optional.empty();
    }

    /** Opens a ring that must exist. */
    public RingLog open() {
        return find().orElseThrow(() -> new Failure("No router has run as " + names.applicationId()
                + " yet, so there is no ring; start one with ringroad route, or check application.id"));
    }

    /** Writes the first ring, and opens it. Of several routers that do so at once, the first wins. */
    public RingLog seed(Layout layout, List<Member> workers) {
        create();
        return opened(log -> log.append(first(layout, workers)));
    }

    /** Returns the stored workers, or nothing if no router has run yet. */
    public Optional<WorkerAssignment> assignment() {
        try (RingLog log = find().orElse(null)) {
            return log == null ? Optional.empty() : Optional.of(log.state().assignment());
        }
    }

    /** Notes what would make an existing ring topic lose records. */
    public void check(Problems problems) {
        if (cluster.topics().find(names.ringTopic()).isEmpty()) {
            return;
        }
        Map<String, String> actual = cluster.topics().settings(names.ringTopic());
        FOREVER.forEach((name, needed) -> {
            if (!actual.getOrDefault(name, needed).equals(needed)) {
                problems.cluster("Ring topic " + names.ringTopic() + " has " + name + "=" + actual.get(name)
                        + ", so it would lose records; set it to " + needed);
            }
        });
    }

    /** Returns the error for a ring topic that cannot be trusted. */
    static Failure lost(RouterNames names, String how) {
        return new Failure("Ring topic " + names.ringTopic() + " " + how
                + ". A new ring could put keys out of order, so restore the old one: " + names.command("restore")
                + " --file EXPORT (see docs/guides/workers.md)");
    }

    static RingEvent.NewEpoch first(Layout layout, List<Member> workers) {
        return new RingEvent.NewEpoch(
                0, System.currentTimeMillis(), WorkerAssignment.of(Ring.ofWorkers(layout, workers)), Set.of());
    }

    void create() {
        if (cluster.topics().find(names.ringTopic()).isEmpty()) {
            Map<String, String> preferred = Map.of(TopicConfig.MAX_MESSAGE_BYTES_CONFIG, "4000000");
            kafka.replication(cluster)
                    .topic(names.ringTopic(), Optional.of(1), FOREVER, preferred)
                    .create(cluster);
        }
    }

    private RingLog opened(Consumer<RingLog> first) {
        RingLog log = new RingLog(names, kafka, cluster);
        try {
            first.accept(log);
            return log;
        } catch (RuntimeException e) {
            log.close();
            throw e;
        }
    }

    /**
     * Offsets that Streams committed carry metadata. Those that an operator set before the first start do not. A changelog
     * alone shows nothing, since it may have been made beforehand.
     */
    private boolean hasRun() {
        return cluster.offsets().committed(names.applicationId()).values().stream()
                        .anyMatch(offset -> !offset.metadata().isEmpty())
                || (cluster.topics().find(names.changelogTopic()).isPresent()
                        && anyWasWrittenTo(List.of(names.changelogTopic(), names.bookmarkTopic())));
    }

    private boolean anyWasWrittenTo(List<String> topics) {
        return cluster.topics().visible(topics).values().stream()
                .flatMap(topic -> cluster.offsets().ends(topic, IsolationLevel.READ_UNCOMMITTED).stream())
                .anyMatch(end -> end > 0);
    }
}
