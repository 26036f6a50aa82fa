package dev.ringroad.managed.engine;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toCollection;

import dev.ringroad.managed.outcome.Refusal;
import dev.ringroad.managed.outcome.RefusedException;
import dev.ringroad.managed.outcome.Warning;
import dev.ringroad.managed.plan.HistoryRecord;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.managed.store.PlanExport;
import dev.ringroad.managed.store.PlanTopicContents;
import dev.ringroad.mapping.Mapping;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;

/** Finds the plans that put a backup in force, on the cluster that it is from or on a mirror. It changes nothing. */
public final class Restoration {
    private final ClusterFacts facts;
    private final PlanTopicContents planTopic;
    private final String prefix;
    private final List<TopicPlan> plans = new ArrayList<>();
    private final List<HistoryRecord> history;
    private final List<Refusal> refusals = new ArrayList<>();
    private final List<Warning> warnings = new ArrayList<>();

    /** The topics to restore that are the very ones which were exported, so that their offsets still hold. */
    private final Set<String> originals = new HashSet<>();

    private boolean foundAny;
    private int recordsChecked;

    /** The prefix is what a mirror has put before the topics' names. */
    public Restoration(ClusterFacts facts, PlanTopicContents planTopic, PlanExport export, String prefix) {
        this.facts = facts;
        this.planTopic = planTopic;
        this.prefix = prefix;
        warnings.addAll(export.warnings());
        export.readPlans().forEach(this::restore);
        if (!foundAny && !export.plans().isEmpty()) {
            refusals.add(new Refusal.NothingToRestore(
                    prefix + export.readPlans().get(0).members().firstKey()));
        }
        RefusedException.throwIfAny(refusals);
        this.history = export.readHistory().stream()
                .filter(record ->
                        !Collections.disjoint(originals, record.members().keySet()))
                .toList();
    }

    /** Returns the plans to store, which are none for topics that have theirs already. */
    public List<TopicPlan> plans() {
        return plans;
    }

    public List<HistoryRecord> history() {
        return history;
    }

    public List<Warning> warnings() {
        return warnings;
    }

    /** Returns how many records were seen to lie as their plans say. */
    public int recordsChecked() {
        return recordsChecked;
    }

    private void restore(TopicPlan saved) {
        new PlanInspection(facts, saved).needsNewerRelease().ifPresent(refusals::add);
        Set<String> names = saved.topics().stream().map(topic -> prefix + topic).collect(toCollection(TreeSet::new));
        Map<String, ClusterFacts.TopicFacts> topics = new TreeMap<>(facts.topics(names));
        names.stream()
                .filter(name -> !topics.containsKey(name))
                .forEach(name -> warnings.add(new Warning.TopicNotRestored(name)));
        foundAny |= !topics.isEmpty();
        topics.keySet().removeIf(name -> hasPlan(name, saved.mapping()));
        if (topics.isEmpty()) {
            return;
        }
        SortedMap<String, TopicPlan.TopicRevision> members = new TreeMap<>();
        Map<PartitionId, Long> since = new HashMap<>();
        Map<PartitionId, Long> historyFrom = new HashMap<>();
        topics.forEach((name, topic) -> {
            TopicPlan.TopicRevision exported = requireNonNull(saved.members().get(name.substring(prefix.length())));
            boolean isOriginal = prefix.isEmpty() && exported.id().equals(topic.id());
            boolean offsetsHold = isOriginal && saved.isSettled();
            List<PartitionId> partitions = PlanInspection.partitions(Map.of(name, topic));
            check(name, topic, saved, offsetsHold);
            members.put(
                    name,
                    new TopicPlan.TopicRevision(
                            1 + Math.max(exported.revision(), planTopic.lastRevision(name)), topic.id()));
            since.putAll(offsetsHold ? PartitionId.ofTopics(saved.since(), Set.of(name)) : facts.ends(partitions));
            historyFrom.putAll(PartitionId.ofTopics(offsetsHold ? saved.historyFrom() : since, Set.of(name)));
            if (isOriginal) {
                originals.add(name);
            }
        });
        TopicPlan plan = new TopicPlan(
                members,
                saved.mapping(),
                saved.strict(),
                since,
                historyFrom,
                null,
                null,
                null,
                saved.flaws(),
                saved.unknown(),
                0);
        warnings.addAll(new PlanInspection(facts, plan).unusedPartitions(topics));
        plans.add(plan);
    }

    private boolean hasPlan(String topic, Mapping exported) {
        Optional<Mapping> inForce = planTopic.plan(topic).map(TopicPlan::mapping);
        if (inForce.filter(mapping -> !mapping.equals(exported)).isPresent()) {
            refusals.add(new Refusal.HasAnotherPlan(topic));
        }
        return inForce.isPresent();
    }

    /** A mirror keeps partitions and timestamps, but not offsets. */
    private void check(String name, ClusterFacts.TopicFacts topic, TopicPlan saved, boolean offsetsHold) {
        if (topic.partitions() < saved.mapping().active) {
            refusals.add(new Refusal.TooFewPartitions(name, topic.partitions(), saved.mapping().active));
            return;
        }
        RecentRecords read = facts.recentRecords(PlanInspection.partitions(Map.of(name, topic)), Duration.ZERO);
        RecentRecords later =
                offsetsHold ? read.from(saved.since()) : read.since(Instant.ofEpochMilli(saved.timestamp()));
        recordsChecked += later.records().size();
        later.misplaced(List.of(saved.mapping()))
                .ifPresent(misplaced -> refusals.add(new Refusal.ExportDoesNotMatch(name, misplaced)));
    }
}
