package dev.ringroad.managed;

import static java.util.Objects.requireNonNull;

import dev.ringroad.managed.kafka.ConsumerGroups;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.managed.protocol.Progress;
import dev.ringroad.managed.protocol.World;
import dev.ringroad.text.Figures;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The groups that read some topics, and whether they can be waited for. */
final class Readers {
    /** Beyond the minute between a Connect sink's commits. */
    private static final Duration PATIENCE = Duration.ofSeconds(70);

    /** A group with no members is most often abandoned. */
    private static final Duration IDLE_PATIENCE = Duration.ofSeconds(15);

    private static final long LEAST_WATCH_MS = 2_000;
    private static final Duration PAUSE = Duration.ofMillis(200);

    private final ManagedTopics managed;
    private final World world;
    private final Set<String> all;
    private final List<PartitionId> parts;

    /** Those that read the topics, or have offsets in them. */
    final Map<String, World.Group> reading;

    /** Those whose offsets this client cannot read. */
    final Set<String> unreadable;

    /** Those whose members it cannot see. */
    final Set<String> undescribed;

    /** Looks at so many partitions of each topic, where they exist: one that comes back into use may have old records. */
    Readers(ManagedTopics managed, World world, TopicPlan plan, int partitions, Set<String> named) {
        this.managed = managed;
        this.world = world;
        this.parts = List.copyOf(world.ends(PartitionId.range(plan.topics(), 0, partitions), true)
                .keySet());
        ConsumerGroups.Survey survey = new ConsumerGroups(managed.cluster, plan.topics()).survey();
        this.all = survey.all();
        this.unreadable = survey.unreadable();
        this.undescribed = survey.undescribed();
        this.reading = survey.reading();
        reading.putAll(world.groups(named));
        reading.values().removeIf(group -> plan.topics().stream().noneMatch(group::reads));
    }

    List<Preview.Reader> describe(Set<String> names) {
        Map<PartitionId, Long> starts = managed.records.starts(parts);
        Map<PartitionId, Long> ends = world.ends(parts, true);
        List<Preview.Reader> readers = new ArrayList<>();
        reading.forEach((name, group) -> {
            if (names.contains(name)) {
                long lag = behind(group, starts, ends).values().stream()
                        .mapToLong(Long::longValue)
                        .sum();
                readers.add(new Preview.Reader(name, group.hasMembers(), lag));
            }
        });
        return readers;
    }

    /** Returns an internal topic of each Streams application among them, by its group. A router's store is not by key. */
    Map<String, String> withState() {
        Set<String> topics =
                reading.isEmpty() ? Set.of() : managed.cluster.topics().names();
        Map<String, String> found = new TreeMap<>();
        for (String topic : topics) {
            if (topic.matches(".+-(changelog|repartition)|.*-(?i:subscription-(registration|response))-(.*-)?topic")) {
                all.stream()
                        .filter(group -> topic.startsWith(group + "-"))
                        .max(Comparator.comparingInt(String::length))
                        .filter(group -> reading.containsKey(group)
                                && !(topic.equals(group + "-held-changelog") && topics.contains(group + "-ring")))
                        .ifPresent(group -> found.putIfAbsent(group, topic));
            }
        }
        return found;
    }

    /** Returns the Streams applications among them whose internal topics this client would not be shown. */
    List<String> withUnseenTopics() {
        return reading.entrySet().stream()
                .filter(group -> group.getValue().client() == World.Client.STREAMS)
                .map(Map.Entry::getKey)
                .filter(name -> !managed.cluster.topics().mayDescribe(name + "-any-changelog"))
                .toList();
    }

    /** Watches the groups work off what the topics hold now, and says which would not do so within a quarter of the gate's time. */
    List<String> tooSlow(
            Set<String> names, long gateMs, @Nullable Duration patience, Consumer<Progress.Going> listener) {
        Map<PartitionId, Long> starts = managed.records.starts(parts);
        Map<PartitionId, Long> ends = world.ends(parts, true);
        Map<String, Map<PartitionId, Long>> atFirst = new HashMap<>();
        Set<String> open = new TreeSet<>(names);
        List<String> refusals = new ArrayList<>();
        long start = world.now();
        while (!open.isEmpty()) {
            long watched = world.now() - start;
            world.groups(Set.copyOf(open)).forEach((name, group) -> {
                Map<PartitionId, Long> behind = behind(group, starts, ends);
                Map<PartitionId, Long> before = atFirst.computeIfAbsent(name, unused -> Map.copyOf(behind));
                behind.entrySet().removeIf(left -> {
                    long done = before.getOrDefault(left.getKey(), 0L) - left.getValue();
                    long end = requireNonNull(ends.get(left.getKey()));
                    boolean inTime = watched >= LEAST_WATCH_MS
                            && done > 0
                            && (double) left.getValue() / done * watched < gateMs / 4.0;
                    return inTime || world.isEmpty(left.getKey(), end - left.getValue(), end);
                });
                long allowed = patience != null
                        ? patience.toMillis()
                        : Math.min(gateMs / 4, (group.hasMembers() ? PATIENCE : IDLE_PATIENCE).toMillis());
                if (behind.isEmpty() || watched >= allowed) {
                    open.remove(name);
                }
                if (!behind.isEmpty() && watched >= allowed) {
                    refusals.add(refusal(name, group, behind, watched));
                }
            });
            if (!open.isEmpty()) {
                listener.accept(new Progress.Going(
                        "Checking",
                        open.stream()
                                .map(name -> "group " + name + " to show that it keeps up")
                                .toList()));
                LockSupport.parkNanos(PAUSE.toNanos());
            }
        }
        return refusals;
    }

    private static String refusal(String name, World.Group group, Map<PartitionId, Long> behind, long watchedMs) {
        if (behind.keySet().stream().noneMatch(group.committed()::containsKey)) {
            return "Group " + name + " has no offset in " + Collections.min(behind.keySet())
                    + ", which has records, so it is not known whether it has read them. If it starts at the latest,"
                    + " stop it and set its offsets with kafka-consumer-groups.sh --reset-offsets; or name the groups to wait for with --group";
        }
        String lag = Figures.count(
                        behind.values().stream().mapToLong(Long::longValue).sum()) + " behind, as in "
                + Collections.min(behind.keySet());
        return "Group " + name + (group.hasMembers() ? " is " : " has no members and is ") + lag
                + ", and by its commits of the last " + watchedMs / 1_000
                + " s would not drain before the gate ran out. "
                + (group.hasMembers() ? "Let it catch up" : "Start it or delete it")
                + ", or name the groups to wait for with --group. If it commits rarely, raise --patience";
    }

    private static Map<PartitionId, Long> behind(
            World.Group group, Map<PartitionId, Long> starts, Map<PartitionId, Long> ends) {
        Map<PartitionId, Long> behind = new HashMap<>();
        ends.forEach((part, end) -> {
            long from =
                    Math.max(starts.getOrDefault(part, 0L), group.committed().getOrDefault(part, 0L));
            if (from < end && group.reads(part.topic())) {
                behind.put(part, end - from);
            }
        });
        return behind;
    }
}
