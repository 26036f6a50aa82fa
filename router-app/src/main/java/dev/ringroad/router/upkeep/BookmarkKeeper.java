package dev.ringroad.router.upkeep;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toSet;

import dev.ringroad.cluster.Backlog;
import dev.ringroad.cluster.Cluster;
import dev.ringroad.cluster.Groups;
import dev.ringroad.cluster.Topic;
import dev.ringroad.router.bookmark.Bookmark;
import dev.ringroad.router.bookmark.BookmarkTopic;
import dev.ringroad.router.bookmark.GroupPosition;
import dev.ringroad.router.bookmark.GroupPositionReader;
import dev.ringroad.router.config.RouterNames;
import dev.ringroad.router.handoff.RingState;
import dev.ringroad.router.ringlog.RingLog;
import dev.ringroad.text.Failure;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BooleanSupplier;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps the bookmarks of the workers and of the routers' own group up to date. */
public final class BookmarkKeeper implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(BookmarkKeeper.class);

    /** How often a bookmark that has not changed is written again, to show that someone was looking. */
    private static final Duration LONGEST_SILENCE = Duration.ofHours(1);

    private final RouterNames names;
    private final Cluster cluster;
    private final RingLog log;
    private final BookmarkTopic stored;
    private final GroupPositionReader positionReader;
    private final Backlog backlog;

    public BookmarkKeeper(
            RouterNames names, Cluster cluster, RingLog log, BookmarkTopic stored, GroupPositionReader positionReader) {
        this.names = names;
        this.cluster = cluster;
        this.log = log;
        this.stored = stored;
        this.positionReader = positionReader;
        this.backlog = new Backlog(cluster);
    }

    public void look() {
        look(false);
    }

    /**
     * Looks before the first record is routed. A router can do without bookmarks, but not with one that wrongly says
     * that the routers have stopped.
     *
     * @param bookmarks as they were just read
     */
    public void open(Map<String, Bookmark> bookmarks) {
        if (bookmarks.values().stream().anyMatch(Bookmark::stopped)) {
            look();
        } else {
            lookOrWarn(() -> false);
        }
    }

    /** Looks once more after this instance has stopped routing. If it was the last, the routers' offsets are final. */
    @Override
    public synchronized void close() {
        lookOrWarn(this::allStopped);
        backlog.close();
    }

    private boolean allStopped() {
        String group = names.applicationId();
        if (!cluster.groups().existing(Set.of(group)).values().stream().allMatch(Groups.Membership::isIdle)) {
            return false;
        }
        Set<TopicPartition> inputs = cluster.topics().existing(names.inputs()).values().stream()
                .flatMap(input -> input.partitions().stream())
                .collect(toSet());
        cluster.offsets().awaitStable(group, inputs);
        return true;
    }

    private void lookOrWarn(BooleanSupplier stopped) {
        try {
            look(stopped.getAsBoolean());
        } catch (Failure | KafkaException e) {
            LOG.warn(
                    "Cannot write to {}, which tells how far groups had come if their offsets expire: {}",
                    names.bookmarkTopic(),
                    Failure.reason(e));
        }
    }

    private synchronized void look(boolean stopped) {
        RingState state = log.state();
        Map<String, String> groups = new HashMap<>();
        state.workers().forEach(worker -> groups.put(worker, names.groupOf(worker)));
        names.inputs().forEach(input -> groups.put(input, names.applicationId()));
        Map<String, Bookmark> before = stored.read();
        Map<String, Map<TopicPartition, OffsetAndMetadata>> committed =
                cluster.offsets().committedByReadable(Set.copyOf(groups.values()));

        // Those of former workers stay, in case they return. So do those of groups that cannot be read just now.
        Map<String, Bookmark> after = new HashMap<>(before);
        List<GroupPosition> positions = new ArrayList<>();
        for (Topic topic : cluster.topics().visible(groups.keySet()).values()) {
            String group = requireNonNull(groups.get(topic.name()));
            Map<TopicPartition, OffsetAndMetadata> offsets = committed.get(group);
            if (offsets != null) {
                GroupPosition position =
                        positionReader.of(group, topic, offsets, before).withoutIdleDoubts(cluster.offsets(), backlog);
                boolean last = stopped
                        && group.equals(names.applicationId())
                        && position.expired().isEmpty();
                after.put(topic.name(), last ? position.bookmark().asStopped() : position.bookmark());
                positions.add(position);
            }
        }
        noteStarted(after, state.workers());
        if (positions.stream()
                .map(position -> position.topic().name())
                .anyMatch(topic -> isDue(before.get(topic), requireNonNull(after.get(topic))))) {
            stored.write(after);
        }
        positions.forEach(position -> renew(position, state));
    }

    private boolean isDue(@Nullable Bookmark before, Bookmark now) {
        long silence =
                Math.min(LONGEST_SILENCE.toMillis(), positionReader.retention().toMillis() / 6);
        return before == null || !before.agreesWith(now) || now.at() - before.at() >= silence;
    }

    /** Kafka deletes a group that has neither members nor offsets, and it then looks like one that never was. */
    private void noteStarted(Map<String, Bookmark> bookmarks, Set<String> workers) {
        Map<String, Bookmark> waiting = new HashMap<>(bookmarks);
        waiting.keySet().retainAll(workers);
        waiting.values().removeIf(Bookmark::started);
        Map<String, Groups.Membership> groups = cluster.groups()
                .existing(waiting.values().stream().map(Bookmark::group).collect(toSet()));
        waiting.forEach((worker, bookmark) -> {
            Groups.Membership group = groups.get(bookmark.group());
            if (group != null && group.error() == null) {
                bookmarks.put(worker, bookmark.asStarted());
            }
        });
    }

    /** Without offsets, a failed-over worker would return to records that others have had since. */
    private void renew(GroupPosition position, RingState state) {
        String worker = position.topic().name();
        boolean away = state.assignment().failed().contains(worker)
                && !state.drain().oldOwners().workers().contains(worker);
        if (away
                && position.isCertain()
                && !position.expired().isEmpty()
                && cluster.offsets().commitIfIdle(position.bookmark().group(), position.expired())) {
            LOG.info("Put back the expired offsets of {}, which is failed over", worker);
        }
    }
}
