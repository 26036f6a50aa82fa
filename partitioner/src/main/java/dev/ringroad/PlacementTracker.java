package dev.ringroad;

import dev.ringroad.config.Settings;
import dev.ringroad.mapping.Placer;
import java.time.Duration;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Follows each topic's partition count, and keeps the placement for it.
 *
 * <p>Kafka never takes partitions away, so a count that falls means either a stale metadata reply, which must not move
 * keys, or a topic that was deleted and made again, which must. The topic id tells them apart. Where there is none
 * (old clients and brokers, and Streams), a lower count is believed once it has lasted for {@link #STALE_METADATA_GRACE}.
 */
final class PlacementTracker {
    static final Duration STALE_METADATA_GRACE = Duration.ofSeconds(30);

    private static final Logger LOG = LoggerFactory.getLogger(RingPartitioner.class);

    private final Settings settings;
    private final LongSupplier nanoClock;
    private final Map<String, TopicPlacement> topics = new ConcurrentHashMap<>();
    private final Placer.Factory placers = new Placer.Factory();

    PlacementTracker(Map<String, ?> configs, LongSupplier nanoClock) {
        this.settings = new Settings(configs);
        this.nanoClock = nanoClock;
    }

    /** Returns the placement to use when metadata shows the given count and, if it has one, topic id. */
    Placement get(String topic, int partitions, @Nullable Object topicId) {
        TopicPlacement known = topics.get(topic);
        if (known == null || !known.matches(partitions, topicId)) {
            known = topics.compute(topic, (unused, old) -> update(old, topic, partitions, topicId));
        }
        return known.placement;
    }

    private TopicPlacement update(
            @Nullable TopicPlacement old, String topic, int partitions, @Nullable Object topicId) {
        if (old == null) {
            return place(topic, partitions, topicId);
        }
        boolean hasBothIds = topicId != null && old.topicId != null;
        if (hasBothIds && !Objects.equals(topicId, old.topicId)) {
            return place(topic, partitions, topicId);
        }
        Object id = topicId == null ? old.topicId : topicId;
        if (partitions > old.placement.partitions()) {
            return place(topic, partitions, id);
        }
        if (partitions == old.placement.partitions() || hasBothIds) {
            return new TopicPlacement(old.placement, id, null);
        }
        long now = nanoClock.getAsLong();
        long since = old.countFellAt == null ? now : old.countFellAt;
        return now - since >= STALE_METADATA_GRACE.toNanos()
                ? place(topic, partitions, topicId)
                : new TopicPlacement(old.placement, old.topicId, since);
    }

    private TopicPlacement place(String topic, int partitions, @Nullable Object topicId) {
        Placement placement = new Placement(settings.forTopic(topic), topic, partitions, placers);
        LOG.info("Topic {} uses {}", topic, placement);
        PlacementWarnings.notAdopted(settings, topic, partitions).ifPresent(LOG::warn);
        return new TopicPlacement(placement, topicId, null);
    }

    private static final class TopicPlacement {
        final Placement placement;
        final @Nullable Object topicId;
        final @Nullable Long countFellAt;

        TopicPlacement(Placement placement, @Nullable Object topicId, @Nullable Long countFellAt) {
            this.placement = placement;
            this.topicId = topicId;
            this.countFellAt = countFellAt;
        }

        boolean matches(int partitions, @Nullable Object id) {
            return partitions == placement.partitions() && countFellAt == null && Objects.equals(id, topicId);
        }
    }
}
