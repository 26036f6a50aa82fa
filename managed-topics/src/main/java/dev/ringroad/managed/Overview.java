package dev.ringroad.managed;

import dev.ringroad.cluster.Topic;
import dev.ringroad.managed.plan.Gate;
import dev.ringroad.managed.plan.OpenChange;
import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.text.Failure;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What {@code topics status} shows. The names are those of its JSON. */
public record Overview(List<Entry> plans, List<String> warnings) {
    private static final Duration GLANCE = Duration.ZERO;

    /**
     * One plan.
     *
     * @param partitions those that take records
     * @param records how many of the latest were checked
     * @param misplaced how many of those lie in the wrong partition
     */
    public record Entry(
            Set<String> topics,
            int partitions,
            String placement,
            @Nullable Open change,
            int records,
            int misplaced,
            List<String> warnings) {}

    /**
     * An open change.
     *
     * @param balance whether it is a balance, and not a resize
     * @param receivers the partitions that keys go to, in which the gate holds consumers
     * @param gateLeftMs until the brokers open the gate, or null if it is not shut
     */
    public record Open(
            int from,
            int to,
            boolean balance,
            String step,
            Set<String> groups,
            Set<Integer> receivers,
            @Nullable Long gateLeftMs) {}

    /**
     * Looks at the named topics thoroughly, or at the last few records of all.
     *
     * @param since the first time whose records count, or null
     */
    public static Overview of(ManagedTopics managed, Set<String> named, @Nullable Instant since) {
        if (!managed.log.sync()) {
            throw new Failure("There is no topic " + managed.log.name()
                    + ", or this client may not see it. 'ringroad topics manage' makes it");
        }
        List<Entry> entries = new ArrayList<>();
        List<String> warnings = new ArrayList<>(managed.log.warnings());
        Set<String> shown = new HashSet<>();
        for (String topic : named.isEmpty() ? managed.log.topics() : named) {
            if (shown.contains(topic)) {
                continue;
            }
            TopicPlan plan;
            try {
                plan = named.isEmpty() ? managed.log.plan(topic).orElseThrow() : managed.planOf(Set.of(topic));
            } catch (Failure unreadable) {
                if (!named.isEmpty()) {
                    throw unreadable;
                }
                warnings.add(Failure.reason(unreadable));
                continue;
            }
            shown.addAll(plan.topics());
            entries.add(entry(managed, plan, since, named.isEmpty() ? GLANCE : RecentRecords.THOROUGH));
        }
        return new Overview(entries, warnings);
    }

    private static Entry entry(ManagedTopics managed, TopicPlan plan, @Nullable Instant since, Duration time) {
        Map<String, Topic> topics = managed.cluster.topics().visible(plan.topics());
        OpenChange change = plan.change();
        List<String> warnings = new ArrayList<>();
        managed.outdated(plan, topics).ifPresent(warnings::add);
        RecentRecords recent = warnings.isEmpty()
                ? RecentRecords.read(managed.records, topics.values(), time)
                        .from(plan.since())
                        .since(since)
                : new RecentRecords(List.of());
        Optional<RecentRecords.Strays> strays =
                recent.strays(change == null ? List.of(plan.mapping()) : List.of(change.from(), change.to()));
        strays.ifPresent(found ->
                warnings.add(found + ". Give every producer partitioner.class=dev.ringroad.ManagedPartitioner"));
        warnings.addAll(cautions(change));
        plan.flaws()
                .forEach(flaw -> warnings.add((change == null ? "In the last change: " : "In this change: ") + flaw));
        return new Entry(
                plan.topics(),
                plan.mapping().active,
                plan.mapping().toString(),
                change == null ? null : open(managed, change),
                recent.records().size(),
                strays.map(RecentRecords.Strays::count).orElse(0),
                warnings);
    }

    static Open open(ManagedTopics managed, OpenChange change) {
        Long left = change.gate().ids().isEmpty()
                ? null
                : managed.cluster
                        .transactions()
                        .timeLeft(change.gate().id())
                        .map(Duration::toMillis)
                        .orElse(null);
        return new Open(
                change.from().active,
                change.to().active,
                change.movement().isBalance(),
                change.step().toString(),
                change.groups(),
                change.movement().receivers(),
                left);
    }

    static List<String> cautions(@Nullable OpenChange change) {
        List<String> cautions = new ArrayList<>();
        if (change != null
                && change.gate().kind() == Gate.Kind.DELETED
                && !change.gate().ids().isEmpty()) {
            cautions.add(
                    "Release 0.2 began this change, and deleted the gate's record. A member with auto.offset.reset=latest"
                            + " that was assigned a new partition before that, and does not poll until the gate opens, skips the records there");
        }
        if (change != null && change.timeouts() == null) {
            cautions.add(
                    "Release 0.2 did not store its --quiet, --delivery-timeout and --gate-timeout, so give again any that it was given");
        }
        return cautions;
    }
}
