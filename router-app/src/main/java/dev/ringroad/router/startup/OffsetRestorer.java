package dev.ringroad.router.startup;

import dev.ringroad.cluster.Cluster;
import dev.ringroad.cluster.Topic;
import dev.ringroad.router.bookmark.Bookmark;
import dev.ringroad.router.bookmark.GroupPosition;
import dev.ringroad.router.bookmark.GroupPositionReader;
import dev.ringroad.router.config.RouterNames;
import dev.ringroad.settings.Problems;
import dev.ringroad.text.Failure;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Sees to it that routers whose offsets have expired do not route their input again. */
public final class OffsetRestorer {
    private static final Logger LOG = LoggerFactory.getLogger(OffsetRestorer.class);

    private final RouterNames names;
    private final Cluster cluster;
    private final GroupPositionReader positionReader;

    public OffsetRestorer(RouterNames names, Cluster cluster, GroupPositionReader positionReader) {
        this.names = names;
        this.cluster = cluster;
        this.positionReader = positionReader;
    }

    /** Puts expired offsets back where they are known, or refuses to start. Returns the bookmarks that it went by. */
    public Map<String, Bookmark> ensure() {
        String group = names.applicationId();

        Map<TopicPartition, OffsetAndMetadata> committed = cluster.offsets().committed(group);
        // Partitions that are new have no offsets either, but then the others still do.
        boolean allGone = committed.keySet().stream()
                .noneMatch(partition -> names.inputs().contains(partition.topic()));
        Collection<Topic> inputs = cluster.topics().existing(names.inputs()).values();
        Problems problems = new Problems();
        Map<String, Bookmark> bookmarks;
        try {
            bookmarks = positionReader.bookmarks();
        } catch (Failure | KafkaException e) {
            String unreadable = names.bookmarkTopic() + " cannot be read (" + Failure.reason(e) + ")";
            for (Topic input : inputs) {
                GroupPosition position = positionReader.of(group, input, committed, Map.of());
                if (hasRecordsWithoutOffset(position)) {
                    problems.cluster(position.missing("and " + unreadable));
                }
            }
            problems.throwIfAny();
            LOG.warn("Starting though {}", unreadable);
            return Map.of();
        }
        for (Topic input : inputs) {
            GroupPosition position = positionReader.of(group, input, committed, bookmarks);
            List<Long> starts = cluster.offsets().starts(input);
            position.loss(starts).ifPresent(LOG::warn);
            boolean known = positionReader.last(group, input, bookmarks).stopped()
                    || !mayHaveRoutedMore(position, starts, allGone);
            if (!known || !putBack(position)) {
                problems.cluster(
                        position.missing("though this router has run before, so it cannot tell what it has routed"));
            }
        }
        problems.throwIfAny();
        return bookmarks;
    }

    private boolean hasRecordsWithoutOffset(GroupPosition position) {
        List<Long> starts = cluster.offsets().starts(position.topic());
        List<Long> ends = cluster.offsets().ends(position.topic(), IsolationLevel.READ_COMMITTED);
        return IntStream.range(0, ends.size())
                .anyMatch(i -> position.committed().get(i) == Bookmark.NONE && starts.get(i) < ends.get(i));
    }

    /** A router that crashed may have routed for a moment after its last look. */
    private boolean mayHaveRoutedMore(GroupPosition position, List<Long> starts, boolean allGone) {
        List<Long> from = position.unprocessedFrom(starts);
        List<Long> ends = cluster.offsets().ends(position.topic(), IsolationLevel.READ_COMMITTED);
        Set<TopicPartition> expired = position.expired().keySet();
        for (TopicPartition partition : position.topic().partitions()) {
            int i = partition.partition();
            boolean unknown = expired.contains(partition)
                    || (allGone && position.bookmark().doubtful().contains(i));
            if (unknown && from.get(i) < ends.get(i)) {
                return true;
            }
        }
        return false;
    }

    private boolean putBack(GroupPosition position) {
        if (position.expired().isEmpty()) {
            return true;
        }
        if (cluster.offsets().commitIfIdle(names.applicationId(), position.expired())) {
            LOG.warn(
                    "The offsets of {} had expired or were deleted, and are back where the routers stopped",
                    position.topic().name());
            return true;
        }
        // Another instance may have been quicker.
        return positionReader
                .of(names.applicationId(), position.topic())
                .expired()
                .isEmpty();
    }
}
