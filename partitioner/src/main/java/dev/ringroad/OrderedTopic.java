package dev.ringroad;

import dev.ringroad.history.History;
import dev.ringroad.history.HistoryEntry;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** How far an ordered consumer may read in one topic. Not thread-safe. */
final class OrderedTopic {
    private static final Logger LOG = LoggerFactory.getLogger(OrderedConsumer.class);
    private static final long CHECK_INTERVAL_NANOS = TimeUnit.MILLISECONDS.toNanos(100);
    private static final long LOG_INTERVAL_NANOS = TimeUnit.SECONDS.toNanos(10);

    private final String name;
    private final History history;

    private List<HistoryEntry> changes = List.of();
    private Map<Integer, Long> completeFrom = Map.of();
    private @Nullable String unreadable;

    /** How many changes the group has left behind. They count from the oldest, since a key can pass through a partition without a record. */
    private int passed;

    private boolean checked;
    private long checkedAt;
    private long loggedAt = System.nanoTime() - LOG_INTERVAL_NANOS;
    private boolean warnedOfGap;

    OrderedTopic(String name, History history) {
        this.name = name;
        this.history = history;
        readHistory();
    }

    void readHistory() {
        forgetProgress();
        try {
            changes = history.of(name);
            completeFrom = history.completeFrom(name);
            unreadable = null;
        } catch (IllegalArgumentException e) {
            unreadable = "Cannot read the history of topic " + name + ": " + e.getMessage();
        }
    }

    void forgetProgress() {
        passed = 0;
        checked = false;
    }

    /** Returns the offset from which a partition's records must wait. */
    long limit(int partition) {
        if (unreadable != null) {
            return 0;
        }
        for (HistoryEntry change : changes.subList(passed, changes.size())) {
            Long start = change.starts.get(partition);
            if (start != null) {
                return start;
            }
        }
        return Long.MAX_VALUE;
    }

    void handsOut(int partition, long offset) {
        if (!warnedOfGap && offset < completeFrom.getOrDefault(partition, 0L)) {
            warnedOfGap = true;
            LOG.warn(
                    "Topic {} has records from a time that has no history, so keys that moved then may come out of order",
                    name);
        }
    }

    /** Looks how far the group has come: once after that was forgotten, and then only while a record waits for it. */
    void update(GroupProgress progress, HeldPartitions held) {
        if (unreadable != null && !held.of(name).isEmpty()) {
            throw new KafkaException(unreadable);
        }
        if (passed == changes.size() || (checked && System.nanoTime() - checkedAt < CHECK_INTERVAL_NANOS)) {
            return;
        }
        List<TopicPartition> waiting = held.of(name);
        if (checked && waiting.isEmpty()) {
            return;
        }
        GroupProgress.Standing standing = progress.check(name, changes.subList(passed, changes.size()));
        passed += standing.passed;
        checked = true;
        checkedAt = System.nanoTime();
        waiting.removeIf(partition -> held.offset(partition) < limit(partition.partition()));
        if (!waiting.isEmpty() && standing.hopeless) {
            throw new KafkaException("Cannot read on in " + waiting + " before " + standing.awaited
                    + ". Assign that partition to this consumer too, or give it a group.id");
        }
        if (!waiting.isEmpty() && checkedAt - loggedAt >= LOG_INTERVAL_NANOS) {
            loggedAt = checkedAt;
            LOG.info("Holding {} back until {}", waiting, standing.awaited);
        }
    }
}
