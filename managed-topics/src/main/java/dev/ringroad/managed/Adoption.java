package dev.ringroad.managed;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.ringroad.cluster.Topic;
import dev.ringroad.config.Settings;
import dev.ringroad.managed.kafka.PlanLog;
import dev.ringroad.managed.kafka.UserRecords;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.mapping.Mapping;
import dev.ringroad.mapping.Rule;
import dev.ringroad.ring.ModuloHash;
import dev.ringroad.ring.Ring;
import dev.ringroad.text.Failure;
import dev.ringroad.text.Figures;
import dev.ringroad.traffic.diagnosis.Diagnosis;
import dev.ringroad.traffic.diagnosis.Scheme;
import java.time.Instant;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import org.apache.kafka.common.config.ConfigException;
import org.jspecify.annotations.Nullable;

/** Gives topics a plan that puts each key where it is. */
public final class Adoption {
    /** Older records may be from before a resize, so only these must all agree. */
    private static final int NEWEST = 1_000;

    /**
     * What {@code topics manage} found, and did.
     *
     * @param basis how the placement is known
     * @param records how many were seen to lie as it says
     */
    public record Report(
            boolean changed,
            boolean executed,
            Set<String> topics,
            int partitions,
            String placement,
            String basis,
            int records,
            List<String> warnings) {}

    private record Found(Mapping mapping, String basis) {}

    private final ManagedTopics managed;

    public Adoption(ManagedTopics managed) {
        this.managed = managed;
    }

    /**
     * Finds the placement, and stores it if asked to.
     *
     * @param settings the {@code ringroad.*} settings that say what it is, or none to tell from the records
     * @param since the first time whose records count, or null
     */
    public Report manage(Set<String> named, Map<String, String> settings, @Nullable Instant since, boolean execute) {
        PlanLog log = managed.log;
        if (named.contains(log.name())) {
            throw new ConfigException("Topic " + log.name() + " holds the plans, and cannot have one");
        }
        Map<String, Topic> topics = new TreeMap<>();
        named.forEach(name -> topics.put(name, managed.cluster.topics().get(name)));
        boolean hasHeader = log.sync();
        // Terraform and Strimzi make a deleted topic again, and nothing tells that from a new one.
        List<String> warnings = !hasHeader && log.exists()
                ? List.of(
                        "Topic " + log.name()
                                + " is empty. If it held plans before, manage every topic that was managed before you start a producer: a topic with no plan counts as unmanaged")
                : List.of();
        Map<String, TopicPlan> plans = hasHeader ? plansOf(topics) : Map.of();
        Map<String, Topic> fresh = new TreeMap<>(topics);
        fresh.values().removeIf(topic -> plans.containsKey(topic.name()) && isOf(plans.get(topic.name()), topic));

        RecentRecords read = fresh.isEmpty()
                ? new RecentRecords(List.of())
                : RecentRecords.read(managed.records, fresh.values(), RecentRecords.THOROUGH);
        RecentRecords recent = read.since(since);
        if (recent.records().isEmpty() && !read.records().isEmpty() && settings.isEmpty() && plans.isEmpty()) {
            throw new Failure(
                    "No record is dated " + since
                            + " or later, so nothing shows where keys lie. If the timestamps are event time, give an earlier --since; or give the placement itself with --property");
        }
        Found found = find(topics, fresh, plans, settings, recent);
        Mapping mapping = found.mapping();
        RecentRecords judged = since == null ? recent.newest(NEWEST) : recent;
        judged.strays(List.of(mapping)).ifPresent(strays -> {
            throw new Failure(
                    "Under " + mapping + " (" + found.basis() + "), " + strays
                            + ". A plan would move those keys. Bring all producers to one placement, and give --since the time when they were");
        });
        boolean changed = !fresh.isEmpty()
                || plans.values().stream().anyMatch(plan -> !plan.topics().equals(topics.keySet()));
        if (changed && execute) {
            store(topics, fresh, plans, mapping);
        }
        return new Report(
                changed,
                changed && execute,
                topics.keySet(),
                mapping.active,
                mapping.toString(),
                found.basis(),
                judged.records().size(),
                warnings);
    }

    /** Returns the plans that the topics have, and adds to the topics those that are managed along with them. */
    private Map<String, TopicPlan> plansOf(Map<String, Topic> topics) {
        Map<String, TopicPlan> plans = new TreeMap<>();
        for (String name : List.copyOf(topics.keySet())) {
            managed.log
                    .plan(name)
                    .ifPresent(plan -> managed.cluster
                            .topics()
                            .existing(plan.topics())
                            .forEach((other, topic) -> {
                                topics.put(other, topic);
                                plans.put(other, plan);
                            }));
        }
        return plans;
    }

    private static Found find(
            Map<String, Topic> topics,
            Map<String, Topic> fresh,
            Map<String, TopicPlan> plans,
            Map<String, String> settings,
            RecentRecords recent) {
        int partitions =
                topics.values().stream().mapToInt(Topic::partitionCount).min().orElseThrow();
        Map<Mapping, String> known = new LinkedHashMap<>();
        plans.forEach((name, plan) -> {
            // Producers go on following the plan of a topic that was made again, where it fits.
            if (!fresh.containsKey(name) || (settings.isEmpty() && plan.mapping().active <= partitions)) {
                known.putIfAbsent(plan.mapping(), "the plan of " + name);
            }
        });
        if (!settings.isEmpty()) {
            Settings given = new Settings(settings);
            topics.values()
                    .forEach(topic -> known.putIfAbsent(
                            given.forTopic(topic.name()).mapping(topic.name(), topic.partitionCount()),
                            "--property for " + topic.name()));
        }
        if (known.size() > 1) {
            throw new Failure(
                    "Topics that are managed together need one placement, and a plan changes only by a resize. But "
                            + known.entrySet().stream()
                                    .map(each -> each.getValue() + " gives " + each.getKey())
                                    .collect(joining(", and ")));
        }
        if (known.isEmpty()
                ? topics.values().stream().anyMatch(topic -> topic.partitionCount() != partitions)
                : known.keySet().iterator().next().active > partitions) {
            throw new Failure("Topics that are managed together need the same partition count, but "
                    + topics.values().stream()
                            .map(topic -> topic.name() + " has " + topic.partitionCount())
                            .collect(joining(" and "))
                    + ". Manage them one at a time");
        }
        return known.entrySet().stream()
                .map(each -> new Found(each.getKey(), each.getValue()))
                .findFirst()
                .orElseGet(() -> diagnose(recent, partitions));
    }

    private static Found diagnose(RecentRecords recent, int partitions) {
        if (partitions > Ring.MAX_PARTITIONS) {
            throw new Failure(
                    "The topic has " + partitions + " partitions, and a ring takes at most " + Ring.MAX_PARTITIONS);
        }
        if (recent.records().isEmpty() || partitions == 1) {
            return new Found(
                    new Mapping(Rule.adopted(ModuloHash.MURMUR2, partitions), partitions),
                    "no keys show a writer, so as Kafka's Java client does");
        }
        Diagnosis diagnosis = Diagnosis.of(recent.source(partitions));
        if (!diagnosis.named()) {
            throw new Failure("The writer of the last "
                    + Figures.count(recent.records().size(), "record") + " is " + diagnosis.writtenBy()
                    + ", so no plan is sure to keep keys in place. 'ringroad replay' says more. Give --since a time from which all producers agree,"
                    + " or the placement itself, as in --property ringroad.adopt.partitions=" + partitions);
        }
        Scheme scheme = diagnosis.likeliest();
        int adoptedAt = scheme.kind() == Scheme.Kind.MODULO ? partitions : scheme.adoptedAt();
        return new Found(
                new Mapping(
                        new Rule(scheme.kind().layout(), Ring.DEFAULT_VNODES, adoptedAt, scheme.hash(), false, false),
                        partitions),
                "written by " + diagnosis.writtenBy());
    }

    private void store(
            Map<String, Topic> topics, Map<String, Topic> fresh, Map<String, TopicPlan> plans, Mapping mapping) {
        SortedMap<String, TopicPlan.Member> members = new TreeMap<>();
        Map<PartitionId, Long> since = new HashMap<>();
        plans.forEach((name, plan) -> {
            if (plan.change() != null) {
                throw new Failure("Topic " + name
                        + " has a change open. Let it finish, or end it with 'ringroad topics cancel' or 'release'");
            }
            since.putAll(plan.since());
        });
        since.keySet().removeIf(part -> fresh.containsKey(part.topic()) || !topics.containsKey(part.topic()));
        since.putAll(managed.records.ends(
                fresh.values().stream()
                        .flatMap(topic -> topic.partitions().stream())
                        .map(UserRecords::ours)
                        .toList(),
                false));
        topics.forEach((name, topic) -> {
            TopicPlan plan = plans.get(name);
            members.put(
                    name,
                    new TopicPlan.Member(
                            plan == null
                                    ? 1
                                    : requireNonNull(plan.members().get(name)).revision() + 1,
                            topic.id().toString()));
        });
        managed.log.create();
        if (!managed.log.write(TopicPlan.first(members, mapping, since))) {
            throw new Failure("Another command wrote a plan for " + String.join(", ", topics.keySet())
                    + " first; see 'ringroad topics status'");
        }
    }

    private static boolean isOf(TopicPlan plan, Topic topic) {
        return requireNonNull(plan.members().get(topic.name()))
                .id()
                .equals(topic.id().toString());
    }
}
