package dev.ringroad.router.bookmark;

import static java.util.stream.Collectors.joining;

import dev.ringroad.cluster.Backlog;
import dev.ringroad.cluster.Offsets;
import dev.ringroad.cluster.Topic;
import dev.ringroad.text.Figures;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.IntStream;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.TopicPartition;

/**
 * How far a group has come in a topic, by its offsets or, where they are missing, by its bookmark.
 *
 * @param committed by partition, or {@link Bookmark#NONE}
 */
public record GroupPosition(Topic topic, List<Long> committed, Bookmark bookmark) {
    /** Returns whether the group has surely come no further than its bookmark. */
    public boolean isCertain() {
        return bookmark.doubtful().isEmpty();
    }

    /** Returns the first offsets that the group may not have processed, given those at which the partitions start. */
    public List<Long> unprocessedFrom(List<Long> starts) {
        return IntStream.range(0, starts.size())
                .mapToObj(i -> Math.max(starts.get(i), bookmark.offset(i)))
                .toList();
    }

    /** Clears the doubts of partitions that have nothing past the bookmark, where the group cannot have come further. */
    public GroupPosition withoutIdleDoubts(Offsets offsets, Backlog backlog) {
        if (isCertain()) {
            return this;
        }
        List<Long> from = unprocessedFrom(offsets.starts(topic));
        List<Long> ends = offsets.ends(topic, IsolationLevel.READ_COMMITTED);
        Set<Integer> doubtful = new TreeSet<>(bookmark.doubtful());
        doubtful.removeIf(partition -> backlog.isEmpty(topic, partition, from.get(partition), ends.get(partition)));
        return new GroupPosition(topic, committed, bookmark.withDoubtful(doubtful));
    }

    /** Returns the offsets that the group had, and Kafka no longer has. */
    public Map<TopicPartition, Long> expired() {
        Map<TopicPartition, Long> expired = new LinkedHashMap<>();
        for (TopicPartition partition : topic.partitions()) {
            long offset = bookmark.offset(partition.partition());
            if (offset != Bookmark.NONE && committed.get(partition.partition()) == Bookmark.NONE) {
                expired.put(partition, offset);
            }
        }
        return expired;
    }

    /** Says what retention has taken before the group read it, if anything. One offset is only a transaction's marker. */
    public Optional<String> loss(List<Long> starts) {
        long skipped = 0;
        for (int i = 0; i < starts.size(); i++) {
            if (bookmark.offset(i) != Bookmark.NONE && starts.get(i) > bookmark.offset(i) + 1) {
                skipped += starts.get(i) - bookmark.offset(i);
            }
        }
        if (skipped == 0) {
            return Optional.empty();
        }
        return Optional.of("Retention has deleted up to " + Figures.count(skipped, "record") + " of " + topic.name()
                + " that group " + bookmark.group() + " had not read; raise the topic's retention");
    }

    /** Says that offsets are missing, what follows from that, and how to set them. */
    public String missing(String consequence) {
        String seen = expired().entrySet().stream()
                .map(offset -> offset.getKey().partition() + ":" + offset.getValue())
                .collect(joining(" "));
        return "Group " + bookmark.group() + " has no offsets for some of " + topic.name() + ", " + consequence
                + ". Choose where it goes on: kafka-consumer-groups.sh --group " + bookmark.group() + " --topic "
                + topic.name()
                + " --reset-offsets --execute, with --to-earliest (repeats records), --to-latest (skips them) or --from-file"
                + (seen.isEmpty() ? "" : ". Last seen, as partition:offset: " + seen);
    }
}
