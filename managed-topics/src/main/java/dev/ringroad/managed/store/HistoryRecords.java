package dev.ringroad.managed.store;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toSet;

import dev.ringroad.managed.plan.HistoryRecord;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.plan.PlanText;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The history records in the plan topic. Not thread-safe.
 *
 * <p>A change may get several, since a command can die after it has written one, and one that was ousted may write late.
 * As with plans, the highest revision counts, and of two with one revision the first.
 */
public final class HistoryRecords {
    private final Map<String, HistoryRecord> byKey = new LinkedHashMap<>();
    private final Map<String, PlanText> unreadableByKey = new HashMap<>();

    /** Takes the next record of the plan topic, of whatever kind. */
    public void accept(String key, @Nullable PlanText text) {
        if (text == null) {
            byKey.remove(key);
            unreadableByKey.remove(key);
        } else if (HistoryFormat.isHistory(text)) {
            HistoryFormat.read(text)
                    .ifPresentOrElse(record -> byKey.put(key, record), () -> unreadableByKey.put(key, text));
        }
    }

    /** Returns a record for each change of a topic, oldest first. Those of an earlier topic of its name are left out. */
    public List<HistoryRecord> of(String topic, String topicId) {
        Map<String, HistoryRecord> byChange = new HashMap<>();
        byKey.values().stream()
                .filter(record -> record.members().containsKey(topic)
                        && member(record, topic).id().equals(topicId))
                .forEach(record -> byChange.merge(
                        record.change(),
                        record,
                        (first, later) -> member(later, topic).revision()
                                        > member(first, topic).revision()
                                ? later
                                : first));
        return byChange.values().stream()
                .sorted(Comparator.comparingInt(record -> member(record, topic).revision()))
                .toList();
    }

    /** Returns how many records name a topic, and are of a newer version or damaged. */
    public long unreadable(String topic) {
        return unreadableByKey.values().stream()
                .filter(text -> text.all("topic").stream().anyMatch(words -> words.indexOf(topic) == 0))
                .count();
    }

    /**
     * Returns the keys of the records of a plan's topics that no reader can need any more.
     *
     * @param logStarts gives the first offsets of partitions of those topics
     */
    public Set<String> expired(TopicPlan plan, Function<Set<PartitionId>, Map<PartitionId, Long>> logStarts) {
        // Of any other topic, this client may not even be allowed to see whether it exists.
        Map<String, HistoryRecord> own = new HashMap<>(byKey);
        own.values()
                .removeIf(record -> !plan.topics().containsAll(record.members().keySet()));
        plan.members().forEach((topic, member) -> {
            List<HistoryRecord> changes = member.deleted() ? List.of() : of(topic, member.id());
            Set<PartitionId> partitions = changes.stream()
                    .flatMap(change -> change.offsets().keySet().stream())
                    .filter(partition -> partition.topic().equals(topic))
                    .collect(toSet());
            own.values().removeAll(HistoryRecord.stillNeeded(changes, logStarts.apply(partitions)));
        });
        return own.keySet();
    }

    private static TopicPlan.TopicRevision member(HistoryRecord record, String topic) {
        return requireNonNull(record.members().get(topic));
    }
}
