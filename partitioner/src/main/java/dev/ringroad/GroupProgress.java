package dev.ringroad;

import dev.ringroad.history.HistoryEntry;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.InvalidGroupIdException;
import org.apache.kafka.common.errors.RetriableException;
import org.jspecify.annotations.Nullable;

/** Tells which cuts an ordered consumer's group has left behind. Not thread-safe. */
final class GroupProgress {
    /** How many of some changes are behind the group, and why the next is not. */
    static final class Standing {
        int passed;

        /** What has to happen, to follow "until". */
        String awaited = "";

        /** Whether no wait will bring that about. */
        boolean hopeless;
    }

    private final Consumer<?, ?> consumer;
    private final RecordProbe probe;
    private final boolean hasGroup;

    /** The lowest offset that the user has been given in each partition. Nothing below it can be in the midst of processing. */
    private final Map<TopicPartition, Long> firstHandedOut = new HashMap<>();

    /** The highest, likewise. Once that is committed, nothing is. */
    private final Map<TopicPartition, Long> lastHandedOut = new HashMap<>();

    GroupProgress(Consumer<?, ?> consumer, RecordProbe probe) {
        this.consumer = consumer;
        this.probe = probe;
        this.hasGroup = hasGroup(consumer);
    }

    /** Returns something that changes with each rebalance, or null if there is no group. */
    @Nullable
    Object membership() {
        return hasGroup ? consumer.groupMetadata() : null;
    }

    void handsOut(TopicPartition partition, long first, long last) {
        firstHandedOut.merge(partition, first, Math::min);
        lastHandedOut.merge(partition, last, Math::max);
    }

    /** Is called only between two polls, when the user has had every record below the consumer's positions. */
    Standing check(String topic, List<HistoryEntry> changes) {
        Standing standing = new Standing();
        try {
            Set<TopicPartition> own = consumer.assignment();
            boolean subscribes = !consumer.subscription().isEmpty();
            Set<TopicPartition> byCommits = givers(topic, changes);
            byCommits.removeIf(giver -> !hasGroup || (!subscribes && own.contains(giver)));
            Map<TopicPartition, OffsetAndMetadata> commits =
                    byCommits.isEmpty() ? Map.of() : consumer.committed(byCommits, HistoryReader.REQUEST_TIMEOUT);
            for (HistoryEntry change : changes) {
                if (change.cut == null) {
                    standing.awaited = "the topic's open change has taken its cut; see 'ringroad topics status'";
                    return standing;
                }
                for (Map.Entry<Integer, Long> cut : change.cut.entrySet()) {
                    TopicPartition giver = new TopicPartition(topic, cut.getKey());
                    long done = done(giver, own.contains(giver), byCommits.contains(giver), commits.get(giver));
                    standing.hopeless = !hasGroup && !own.contains(giver);
                    if (done < cut.getValue()
                            && probe.finds(giver, done, cut.getValue(), hasGroup && !own.contains(giver))) {
                        standing.awaited = giver + (byCommits.contains(giver) ? " is committed" : " is read")
                                + " up to offset " + cut.getValue() + ", where it is at "
                                + (done < 0 ? "none" : done);
                        return standing;
                    }
                }
                standing.hopeless = false;
                standing.passed++;
            }
        } catch (RetriableException e) {
            standing.awaited = "the brokers say how far the topic has been read (" + e.getMessage() + ")";
            standing.hopeless = false;
        }
        return standing;
    }

    void close() {
        probe.close();
    }

    /** Returns the offset below which a partition needs no more processing, or -1 if nothing says. */
    private long done(TopicPartition giver, boolean own, boolean byCommits, @Nullable OffsetAndMetadata commit) {
        long committed = commit == null ? -1 : commit.offset();
        if (!own) {
            return committed;
        }
        // The position counts too: a seek may have put it before the commit, or past records that nobody will commit.
        long position = consumer.position(giver, HistoryReader.REQUEST_TIMEOUT);
        return byCommits && lastHandedOut.getOrDefault(giver, Long.MIN_VALUE) >= committed
                ? Math.min(position, Math.max(committed, firstHandedOut.getOrDefault(giver, position)))
                : position;
    }

    private static Set<TopicPartition> givers(String topic, List<HistoryEntry> changes) {
        Set<TopicPartition> givers = new HashSet<>();
        for (HistoryEntry change : changes) {
            if (change.cut != null) {
                change.cut.keySet().forEach(index -> givers.add(new TopicPartition(topic, index)));
            }
        }
        return givers;
    }

    /** The settings cannot tell, since a framework may add the group later. */
    private static boolean hasGroup(Consumer<?, ?> consumer) {
        try {
            return consumer.groupMetadata() != null;
        } catch (InvalidGroupIdException none) {
            return false;
        }
    }
}
