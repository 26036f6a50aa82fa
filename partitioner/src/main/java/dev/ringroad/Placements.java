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
 * (old clients and brokers, and Streams), a lower count is believed once it has lasted for {@link #DOUBT}.
 */
final class Placements {
    static final Duration DOUBT = Duration.ofSeconds(30);

    private static final Logger LOG = LoggerFactory.getLogger(RingPartitioner.class);

    private final Settings settings;
    private final LongSupplier nanoClock;
    private final Map<String, Known> topics = new ConcurrentHashMap<>();
    private final Placer.Factory placers = new Placer.Factory();

    Placements(Map<String, ?> configs, LongSupplier nanoClock) {
        this.settings = new Settings(configs);
        this.nanoClock = nanoClock;
    }

    /** Returns the placement to use when metadata shows the given count and, if it has one, topic id. */
    Placement get(String topic, int partitions, @Nullable Object topicId) {
        Known known = topics.get(topic);
        if (known == null || !known.confirmedBy(partitions, topicId)) {
            known = topics.compute(topic, (unused, old) -> update(old, topic, partitions, topicId));
        }
        return known.placement;
    }

    private Known update(@Nullable Known old, String topic, int partitions, @Nullable Object topicId) {
        if (old == null) {
            return place(topic, partitions, topicId);
        }
        boolean identified = topicId != null && old.topicId != null;
        if (identified && !Objects.equals(topicId, old.topicId)) {
            return place(topic, partitions, topicId);
        }
        Object id = topicId == null ? old.topicId : topicId;
        if (partitions > old.placement.partitions()) {
            return place(topic, partitions, id);
        }
        if (partitions == old.placement.partitions() || identified) {
            return new Known(old.placement, id, null);
        }
        long now = nanoClock.getAsLong();
        long since = old.lowerSince == null ? now : old.lowerSince;
        return now - since >= DOUBT.toNanos()
                ? place(topic, partitions, topicId)
                : new Known(old.placement, old.topicId, since);
    }

    private Known place(String topic, int partitions, @Nullable Object topicId) {
        Placement placement = new Placement(settings.forTopic(topic), topic, partitions, placers);
        LOG.info("Topic {} uses {}", topic, placement);
        PlacementWarnings.leftOut(settings, topic, partitions).ifPresent(LOG::warn);
        return new Known(placement, topicId, null);
    }

    private static final class Known {
        final Placement placement;
        final @Nullable Object topicId;
        final @Nullable Long lowerSince;

        Known(Placement placement, @Nullable Object topicId, @Nullable Long lowerSince) {
            this.placement = placement;
            this.topicId = topicId;
            this.lowerSince = lowerSince;
        }

        boolean confirmedBy(int partitions, @Nullable Object id) {
            return partitions == placement.partitions() && lowerSince == null && Objects.equals(id, topicId);
        }
    }
}
