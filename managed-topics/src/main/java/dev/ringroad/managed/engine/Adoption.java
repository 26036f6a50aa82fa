package dev.ringroad.managed.engine;

import static java.util.Objects.requireNonNull;

import dev.ringroad.config.Settings;
import dev.ringroad.managed.engine.ClusterFacts.TopicFacts;
import dev.ringroad.managed.outcome.Basis;
import dev.ringroad.managed.outcome.FoundPlacement;
import dev.ringroad.managed.outcome.Refusal;
import dev.ringroad.managed.outcome.RefusedException;
import dev.ringroad.managed.outcome.Warning;
import dev.ringroad.managed.plan.Flaw;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.managed.plan.UnknownParts;
import dev.ringroad.managed.store.PlanTopicContents;
import dev.ringroad.mapping.Mapping;
import dev.ringroad.mapping.Rule;
import dev.ringroad.ring.ModuloHash;
import dev.ringroad.ring.Ring;
import dev.ringroad.traffic.diagnosis.Diagnosis;
import dev.ringroad.traffic.diagnosis.Scheme;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Finds the plan that leaves each key of some topics where it is. It changes nothing. */
public final class Adoption {
    /** Older records may be from before a resize, so only these must all agree. */
    private static final int NEWEST = 1_000;

    private final ClusterFacts facts;

    /** As they were when the plans were read, so that a plan which has come since is not overwritten. */
    private final Map<String, Integer> revisions = new HashMap<>();

    private final List<Warning> warnings = new ArrayList<>();

    /** The topics that were named, and any that are managed along with one of them. */
    private final Map<String, TopicFacts> topics;

    /** The plans that they have. */
    private final Map<String, TopicPlan> plans = new TreeMap<>();

    /** Those that have no plan, or have been made again since they got it. */
    private final Map<String, TopicFacts> fresh;

    private final FoundPlacement placement;
    private final int recordsChecked;

    /** Whether the fresh topics show signs of a change from before they got this plan, of which there is no history. */
    private final boolean changedBefore;

    private boolean strict;

    /**
     * Finds the placement, or refuses.
     *
     * @param settings the {@code ringroad.*} settings that say what it is, or none to tell from the records
     * @param since the first time whose records count, or null
     */
    public Adoption(
            ClusterFacts facts,
            PlanTopicContents planTopic,
            Set<String> named,
            Map<String, String> settings,
            @Nullable Instant since) {
        if (named.contains(planTopic.name())) {
            throw new RefusedException(new Refusal.IsThePlanTopic(planTopic.name()));
        }
        this.facts = facts;

        // Terraform and Strimzi make a deleted topic again, and nothing tells that from a new one.
        if (planTopic.exists() && !planTopic.hasHeader()) {
            warnings.add(new Warning.PlanTopicEmpty(planTopic.name()));
        }
        this.topics = new TreeMap<>();
        named.forEach(name -> topics.put(name, facts.topic(name)));
        named.forEach(name -> planTopic.plan(name).ifPresent(this::include));
        topics.keySet().stream()
                .filter(facts::isCompacted)
                .forEach(name -> warnings.add(new Warning.CompactedTopic(name)));
        this.fresh = new TreeMap<>(topics);
        topics.keySet().forEach(name -> revisions.put(name, planTopic.lastRevision(name)));
        plans.forEach((name, plan) -> fresh.computeIfPresent(
                name, (unused, topic) -> topic.id().equals(member(plan, name).id()) ? null : topic));

        RecentRecords read = facts.recentRecords(PlanInspection.partitions(fresh), RecentRecords.THOROUGH);
        RecentRecords recent = read.since(since);
        if (since != null
                && recent.records().isEmpty()
                && !read.records().isEmpty()
                && settings.isEmpty()
                && plans.isEmpty()) {
            throw new RefusedException(new Refusal.NoRecordsSince(since));
        }
        this.placement = find(settings, recent);
        RecentRecords checked = since == null ? recent.newest(NEWEST) : recent;
        checked.misplaced(List.of(placement.mapping())).ifPresent(misplaced -> {
            throw new RefusedException(new Refusal.PlacementDoesNotMatch(placement, misplaced));
        });
        this.strict = plans.values().stream().anyMatch(TopicPlan::strict);
        this.recordsChecked = checked.records().size();
        Mapping mapping = placement.mapping();
        this.changedBefore = read.misplaced(List.of(mapping)).isPresent()
                || (mapping.rule.adoptedAt != 0 && mapping.rule.adoptedAt != mapping.active);
    }

    public Set<String> topics() {
        return topics.keySet();
    }

    public FoundPlacement placement() {
        return placement;
    }

    /** Returns how many records were seen to lie as the placement says. */
    public int recordsChecked() {
        return recordsChecked;
    }

    public List<Warning> warnings() {
        return warnings;
    }

    public boolean isStrict() {
        return strict;
    }

    /** Says whether every change is to be refused on any doubt. Otherwise that holds if it did for any of the topics. */
    public void setStrict(boolean wanted) {
        strict = wanted;
    }

    /** Returns false if the topics are managed together already, and as strictly. */
    public boolean changesAnything() {
        return !fresh.isEmpty()
                || plans.values().stream()
                        .anyMatch(plan -> !plan.topics().equals(topics.keySet()) || plan.strict() != strict);
    }

    /** Returns the plan to store. It keeps what the topics' plans say of their records and their last change, and what a newer release has added. */
    public TopicPlan plan() {
        Map<PartitionId, Long> since = new HashMap<>();
        Map<PartitionId, Long> historyFrom = new HashMap<>();
        plans.forEach((name, plan) -> {
            new PlanInspection(facts, plan).requireSettled(name);
            since.putAll(plan.since());
            historyFrom.putAll(plan.historyFrom());
        });
        Stream.of(since, historyFrom)
                .forEach(offsets -> offsets.keySet()
                        .removeIf(partition ->
                                fresh.containsKey(partition.topic()) || !topics.containsKey(partition.topic())));
        Map<PartitionId, Long> ends = facts.ends(PlanInspection.partitions(fresh));
        since.putAll(ends);
        historyFrom.putAll(changedBefore ? ends : Map.of());
        SortedMap<String, TopicPlan.TopicRevision> members = new TreeMap<>();
        topics.forEach((name, topic) ->
                members.put(name, new TopicPlan.TopicRevision(revisions.getOrDefault(name, 0) + 1, topic.id())));

        List<TopicPlan> joined = plans.values().stream().distinct().toList();
        List<Flaw> flaws = joined.stream()
                .filter(plan -> !fresh.keySet().containsAll(plan.topics()))
                .flatMap(plan -> plan.flaws().stream())
                .distinct()
                .toList();
        List<String> newerLines =
                joined.stream().flatMap(plan -> plan.unknown().lines().stream()).toList();
        return new TopicPlan(
                members,
                placement.mapping(),
                strict,
                since,
                historyFrom,
                null,
                null,
                null,
                flaws,
                new UnknownParts(List.of(), null, newerLines),
                0);
    }

    private void include(TopicPlan plan) {
        facts.topics(plan.topics()).forEach((name, topic) -> {
            topics.put(name, topic);
            plans.put(name, plan);
        });
    }

    private FoundPlacement find(Map<String, String> settings, RecentRecords recent) {
        int partitions =
                topics.values().stream().mapToInt(TopicFacts::partitions).min().orElseThrow();
        Map<Mapping, Basis> known = new LinkedHashMap<>();
        plans.forEach((name, plan) -> {
            // Producers go on following the plan of a topic that was made again, where it fits.
            if (!fresh.containsKey(name) || (settings.isEmpty() && plan.mapping().active <= partitions)) {
                known.putIfAbsent(plan.mapping(), new Basis.PlanOf(name));
            }
        });
        if (!settings.isEmpty()) {
            Settings given = new Settings(settings);
            topics.forEach((name, topic) -> known.putIfAbsent(
                    given.forTopic(name).mapping(name, topic.partitions()), new Basis.SettingsFor(name)));
        }
        List<FoundPlacement> found = known.entrySet().stream()
                .map(each -> new FoundPlacement(each.getKey(), each.getValue()))
                .toList();
        if (found.size() > 1) {
            throw new RefusedException(new Refusal.PlacementsDiffer(found));
        }
        boolean countsDiffer = found.isEmpty()
                ? topics.values().stream().anyMatch(topic -> topic.partitions() != partitions)
                : found.get(0).mapping().active > partitions;
        if (countsDiffer) {
            throw new RefusedException(new Refusal.PartitionCountsDiffer(topics.entrySet().stream()
                    .map(topic -> new Refusal.PartitionCount(
                            topic.getKey(), topic.getValue().partitions()))
                    .toList()));
        }
        return found.isEmpty() ? diagnose(recent, partitions) : found.get(0);
    }

    private static FoundPlacement diagnose(RecentRecords recent, int partitions) {
        if (partitions > Ring.MAX_PARTITIONS) {
            throw new RefusedException(new Refusal.TooManyPartitions(partitions, Ring.MAX_PARTITIONS));
        }
        if (recent.records().isEmpty() || partitions == 1) {
            return new FoundPlacement(
                    new Mapping(Rule.adopted(ModuloHash.MURMUR2, partitions), partitions), new Basis.NoKeys());
        }
        Diagnosis diagnosis = Diagnosis.of(recent.source(partitions));
        if (!diagnosis.named()) {
            throw new RefusedException(
                    new Refusal.WriterUnknown(recent.records().size(), diagnosis.writtenBy(), partitions));
        }
        Scheme scheme = diagnosis.likeliest();
        int adoptedAt = scheme.kind() == Scheme.Kind.MODULO ? partitions : scheme.adoptedAt();
        Rule rule = new Rule(scheme.kind().layout(), Ring.DEFAULT_VNODES, adoptedAt, scheme.hash(), false, false);
        return new FoundPlacement(new Mapping(rule, partitions), new Basis.WrittenBy(diagnosis.writtenBy()));
    }

    private static TopicPlan.TopicRevision member(TopicPlan plan, String topic) {
        return requireNonNull(plan.members().get(topic));
    }
}
