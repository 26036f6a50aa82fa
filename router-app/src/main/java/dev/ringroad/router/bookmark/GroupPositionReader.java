package dev.ringroad.router.bookmark;

import dev.ringroad.cluster.Cluster;
import dev.ringroad.cluster.Topic;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/** Says how far groups have come, though their offsets may have expired. Thread-safe. */
public final class GroupPositionReader {
    /** For a client that may not ask. Kafka's default is a week, and was a day. */
    private static final Duration ASSUMED_RETENTION = Duration.ofDays(1);

    private final Cluster cluster;
    private final BookmarkTopic stored;
    private final long seededAt;
    private volatile @Nullable Duration retention;

    /**
     * Reads from a bookmark topic.
     *
     * @param seededAt when the ring began, before which routers sent nothing
     */
    public GroupPositionReader(Cluster cluster, BookmarkTopic stored, long seededAt) {
        this.cluster = cluster;
        this.stored = stored;
        this.seededAt = seededAt;
    }

    /** Returns how long the brokers keep offsets. */
    public Duration retention() {
        Duration known = retention;
        if (known == null) {
            known = Duration.ofMinutes(
                    cluster.brokers().setting("offsets.retention.minutes").orElse(ASSUMED_RETENTION.toMinutes()));
            retention = known;
        }
        return known;
    }

    public Map<String, Bookmark> bookmarks() {
        return stored.read();
    }

    /** Returns a group's position now. Offsets that are pending in a transaction do not count. */
    public GroupPosition of(String group, Topic topic) {
        Map<TopicPartition, OffsetAndMetadata> committed = cluster.offsets().committed(group);
        boolean whole = committed.keySet().containsAll(topic.partitions());
        return of(group, topic, committed, whole ? Map.of() : stored.read());
    }

    /** Returns a group's position, from offsets and bookmarks that have just been read. */
    public GroupPosition of(
            String group,
            Topic topic,
            Map<TopicPartition, OffsetAndMetadata> offsets,
            Map<String, Bookmark> bookmarks) {
        List<Long> committed = new ArrayList<>();
        for (TopicPartition partition : topic.partitions()) {
            OffsetAndMetadata offset = offsets.get(partition);
            committed.add(offset == null ? Bookmark.NONE : offset.offset());
        }
        return new GroupPosition(
                topic,
                committed,
                last(group, topic, bookmarks).after(committed, System.currentTimeMillis(), retention()));
    }

    /** Returns the last bookmark of a group. One that has none was new to the routers when they last looked. */
    public Bookmark last(String group, Topic topic, Map<String, Bookmark> bookmarks) {
        String id = topic.id().toString();
        Bookmark found = bookmarks.get(topic.name());
        if (found != null && found.group().equals(group) && found.topicId().equals(id)) {
            return found;
        }
        long lastLook =
                bookmarks.values().stream().mapToLong(Bookmark::at).max().orElse(seededAt);
        Bookmark blank = Bookmark.blank(group, id, lastLook);
        return found != null && found.group().equals(group) && found.started() ? blank.asStarted() : blank;
    }
}
