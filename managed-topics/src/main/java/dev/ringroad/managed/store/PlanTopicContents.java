package dev.ringroad.managed.store;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toCollection;
import static java.util.stream.Collectors.toSet;

import dev.ringroad.managed.outcome.Refusal;
import dev.ringroad.managed.outcome.RefusedException;
import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.mapping.Mapping;
import dev.ringroad.mapping.Placer;
import dev.ringroad.plan.Moment;
import dev.ringroad.plan.PlanRecord;
import dev.ringroad.plan.PlanText;
import dev.ringroad.plan.Plans;
import dev.ringroad.plan.Schedule;
import dev.ringroad.rollcall.RollCalls;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** What the plan topic holds, as far as it has been read. Not thread-safe. */
public final class PlanTopicContents {
    /**
     * A new reader stops at the end that the topic had when it began. If a plan were replaced and compacted away under
     * it, it would find neither that plan nor the next, and take the topic for unmanaged. min.compaction.lag.ms would
     * prevent that, but not every broker has it, so the tombstone itself waits this long.
     */
    private static final Duration KEPT_AFTER_REPLACEMENT = Duration.ofHours(1);

    private final String name;
    private final Plans plans = new Plans();
    private final HistoryRecords history = new HistoryRecords();

    /** For the key of each plan that has no tombstone, the timestamp at which it was written or last replaced for a topic. */
    private final Map<String, Long> lastNeeded = new HashMap<>();

    /** For each topic, the key of its plan. */
    private final Map<String, String> inForce = new HashMap<>();

    /** The plans that have been parsed since the last came into force. A watcher asks for all of them every few seconds. */
    private final Map<String, Optional<TopicPlan>> parsed = new HashMap<>();

    private @Nullable String topicId;
    private long headerVersion;
    private long newestTimestamp;

    public PlanTopicContents(String name) {
        this.name = name;
    }

    public String name() {
        return name;
    }

    /** Notes Kafka's id of the plan topic, and refuses one that has changed. */
    public void seeTopicId(String id) {
        if (topicId != null && !topicId.equals(id)) {
            throw new RefusedException(new Refusal.PlanTopicReplaced(name));
        }
        topicId = id;
    }

    /** Returns whether the plan topic has been seen, with or without a header. */
    public boolean exists() {
        return topicId != null;
    }

    public boolean hasHeader() {
        return headerVersion > 0;
    }

    /** Returns the id that the header gives the plan topic, which every plan must repeat. */
    public String logId() {
        return plans.log();
    }

    public void accept(String key, byte @Nullable [] value, long timestamp) {
        newestTimestamp = timestamp;
        for (String topic : plans.accept(key.getBytes(UTF_8), value, timestamp)) {
            parsed.clear();
            String replaced = inForce.put(topic, key);
            if (replaced != null) {
                lastNeeded.replace(replaced, timestamp);
            }
        }
        PlanText text = value == null ? null : PlanText.parse(value);
        history.accept(key, text);
        if (text == null) {
            lastNeeded.remove(key);
        } else if (key.equals(Plans.HEADER) && text.version() > 0) {
            headerVersion = text.version();
        } else if (text.version() == PlanText.VERSION || key.startsWith(RollCalls.KEY_PREFIX)) {
            lastNeeded.put(key, timestamp);
        }
    }

    /** Refuses a plan topic that has records, but no header that this release can read. */
    public void requireHeader() {
        if (!hasHeader()) {
            throw new RefusedException(new Refusal.PlanTopicHasNoHeader(name));
        }
        if (headerVersion > PlanText.VERSION) {
            throw new RefusedException(new Refusal.PlanTopicTooNew(name, headerVersion));
        }
    }

    /** Returns the managed topics. */
    public SortedSet<String> topics() {
        return inForce.keySet().stream().filter(topic -> !isUnmanaged(topic)).collect(toCollection(TreeSet::new));
    }

    public Optional<TopicPlan> plan(String topic) {
        return parsed.computeIfAbsent(topic, unused -> isUnmanaged(topic) ? Optional.empty() : lastPlan(topic));
    }

    /** Returns the plan of each managed topic, leaving out those that cannot be read. */
    public SortedMap<String, TopicPlan> readablePlans() {
        SortedMap<String, TopicPlan> readable = new TreeMap<>();
        for (String topic : inForce.keySet()) {
            try {
                plan(topic).ifPresent(plan -> readable.put(topic, plan));
            } catch (RefusedException unreadable) {
                // The status of all topics names it, and so does any command about it.
            }
        }
        return readable;
    }

    /** Returns the revision that the next plan of a topic must exceed, whether it is managed or was once. */
    public int lastRevision(String topic) {
        return read(topic, record -> record.revisions.getOrDefault(topic, 0)).orElse(0);
    }

    /** Returns the plan that producers follow, which a topic has even after it was unmanaged. */
    public Optional<TopicPlan> lastPlan(String topic) {
        return read(
                topic,
                record -> PlanFormat.read(
                        record,
                        record.revisions.keySet().stream()
                                .filter(other -> Objects.equals(inForce.get(other), inForce.get(topic)))
                                .collect(toSet())));
    }

    /** Returns the one plan of some topics, with any others that are managed along with them. */
    public TopicPlan planOf(Set<String> topics) {
        List<TopicPlan> found = topics.stream()
                .map(topic -> plan(topic)
                        .orElseThrow(() -> new RefusedException(
                                hasHeader()
                                        ? new Refusal.NotManaged(topic, name)
                                        : new Refusal.NothingIsManaged(topic, name))))
                .toList();
        if (found.stream().map(TopicPlan::topics).distinct().count() > 1) {
            throw new RefusedException(new Refusal.NotManagedTogether(topics));
        }
        return found.get(0);
    }

    /** Returns where a producer that starts now would put a topic's keys, if it has a plan. */
    public Optional<Mapping> mapping(String topic) {
        return read(topic, record -> {
            Schedule schedule = new Schedule(new Placer.Factory(), Schedule.Clocks.SYSTEM);
            schedule.setPlan(record, Moment.now(Schedule.Clocks.SYSTEM));
            return requireNonNull(schedule.placer()).mapping;
        });
    }

    public HistoryRecords history() {
        return history;
    }

    /** Returns whether the record with a key is the plan of all the topics. */
    public boolean isInForce(String key, Set<String> topics) {
        return topics.stream().allMatch(topic -> key.equals(inForce.get(topic)));
    }

    /** Returns the keys of the plans that have long been out of force, and of the roll calls whose commands have died. */
    public Set<String> expiredPlans() {
        long longAgo = newestTimestamp - KEPT_AFTER_REPLACEMENT.toMillis();
        Set<String> expired = new HashSet<>(lastNeeded.keySet());
        expired.removeIf(key -> lastNeeded.getOrDefault(key, longAgo) >= longAgo);
        inForce.values().forEach(expired::remove);
        return expired;
    }

    private boolean isUnmanaged(String topic) {
        return read(topic, record -> !record.text.all(PlanFormat.UNMANAGED).isEmpty())
                .orElse(false);
    }

    private <T> Optional<T> read(String topic, Function<PlanRecord, T> reading) {
        try {
            return Optional.ofNullable(plans.byTopic().get(topic)).map(reading);
        } catch (IllegalArgumentException e) {
            throw new RefusedException(new Refusal.PlanUnreadable(topic, name, String.valueOf(e.getMessage())));
        }
    }
}
