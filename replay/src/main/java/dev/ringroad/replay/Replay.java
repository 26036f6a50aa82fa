package dev.ringroad.replay;

import dev.ringroad.balance.Measure;
import dev.ringroad.balance.PartitionSpread;
import dev.ringroad.balance.WorkerSpread;
import dev.ringroad.mapping.CellId;
import dev.ringroad.mapping.Mapping;
import dev.ringroad.replay.analysis.BalanceEstimate;
import dev.ringroad.replay.analysis.Findings;
import dev.ringroad.replay.analysis.Scenario;
import dev.ringroad.replay.analysis.ScenarioResult;
import dev.ringroad.replay.analysis.StrategyResult;
import dev.ringroad.ring.Layout;
import dev.ringroad.ring.ModuloHash;
import dev.ringroad.ring.Ring;
import dev.ringroad.text.Failure;
import dev.ringroad.traffic.Source;
import dev.ringroad.traffic.count.KeyHasher;
import dev.ringroad.traffic.count.KeyTable;
import dev.ringroad.traffic.count.TrafficCounts;
import dev.ringroad.traffic.diagnosis.Diagnosis;
import dev.ringroad.traffic.diagnosis.Scheme;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.DoubleConsumer;
import org.jspecify.annotations.Nullable;

/** Reads a source once, and measures any number of changes on it. */
public final class Replay {
    private final Source source;
    private final long budgetBytes;
    private final Source.@Nullable Sink listener;
    private final DoubleConsumer progress;
    private final Measure measure;

    public Replay(Source source) {
        this(source, KeyTable.defaultBudget(), null, done -> {}, Measure.RECORDS);
    }

    /**
     * Prepares a replay.
     *
     * @param budgetBytes the memory for exact counts
     * @param listener also gets every record
     * @param measure what a balance would even out
     */
    public Replay(
            Source source, long budgetBytes, Source.@Nullable Sink listener, DoubleConsumer progress, Measure measure) {
        this.measure = measure;
        this.source = source;
        this.budgetBytes = budgetBytes;
        this.listener = listener;
        this.progress = progress;
    }

    public Findings resize(List<Integer> counts, Scheme.@Nullable Kind wanted) {
        return resize(counts, wanted, null);
    }

    /**
     * Measures changes of the partition count.
     *
     * @param wanted the strategy to advise on, or null for the one that suits the topic
     * @param plan that of a managed topic, which then says where keys are today
     */
    public Findings resize(List<Integer> counts, Scheme.@Nullable Kind wanted, @Nullable Mapping plan) {
        int partitions = source.partitions();
        if (partitions > Ring.MAX_PARTITIONS) {
            throw new Failure(
                    "The topic has " + partitions + " partitions, and a ring takes at most " + Ring.MAX_PARTITIONS);
        }
        Optional<Scheme> planned = Optional.ofNullable(plan).flatMap(Scheme::of);
        int from = plan != null && planned.isPresent() ? plan.active : partitions;
        TrafficCounts traffic = new TrafficCounts(new KeyTable(
                KeyHasher.PARTITIONS,
                budgetBytes,
                keys -> planned.orElseGet(() -> Diagnosis.of(keys, partitions).likeliest())
                        .hash()));
        Source.Summary summary = read(traffic, true);
        Diagnosis diagnosis = Diagnosis.of(traffic.keys(), partitions);
        Diagnosis today = planned.map(scheme -> Diagnosis.assumed(scheme, from)).orElse(diagnosis);
        Scheme.Kind writer = today.likeliest().kind();
        Scheme.Kind chosen = wanted != null ? wanted : writer == Scheme.Kind.MODULO ? Scheme.Kind.ADOPTED : writer;
        List<ScenarioResult> targets = counts.stream()
                .map(to -> measure(
                        traffic,
                        plan != null && planned.isPresent()
                                ? Scenario.ofPlan(planned.get(), plan, to)
                                : Scenario.ofPartitions(today, from, to),
                        chosen,
                        Ring.ofPartitions(chosen.layout(), from),
                        Ring.ofPartitions(chosen.layout(), to)))
                .toList();
        Optional<Mapping> placed = plan != null ? planned.map(modelled -> plan) : unmanaged(diagnosis, from);
        long keyless = measure.of(traffic.nullKeys(), traffic.nullKeyBytes());
        BalanceEstimate balanced = placed.map(now -> BalanceEstimate.of(
                        new PartitionSpread(now), Scheme.cells(now), traffic.keys(), keyless, measure))
                .orElse(null);
        return findings(summary, traffic, from, diagnosis, targets, plan, balanced);
    }

    /** Measures a change of the router's workers. */
    public Findings changeWorkers(Ring before, Ring after, boolean tags) {
        TrafficCounts traffic =
                new TrafficCounts(new KeyTable(hasher(before, tags), budgetBytes, keys -> ModuloHash.MURMUR2));
        Source.Summary summary = read(traffic, false);
        int from = before.members().size();
        Diagnosis diagnosis = Diagnosis.assumed(before.layout() == Layout.VNODES ? Scheme.VNODES : Scheme.RING, from);
        BalanceEstimate balanced = before.layout() == Layout.SLOTS
                ? BalanceEstimate.of(
                        new WorkerSpread(before, tags),
                        key -> CellId.slotAt(key.position()),
                        traffic.keys(),
                        0,
                        measure)
                : null;
        return findings(
                summary,
                traffic,
                from,
                diagnosis,
                List.of(measure(traffic, Scenario.ofWorkers(before, after), Scheme.Kind.RING, before, after)),
                null,
                balanced);
    }

    /** Returns the plan that managing the topic would store. */
    private static Optional<Mapping> unmanaged(Diagnosis diagnosis, int partitions) {
        return diagnosis.named() ? Optional.of(diagnosis.likeliest().mapping(partitions)) : Optional.empty();
    }

    private static KeyHasher hasher(Ring workers, boolean tags) {
        return new KeyHasher(key -> workers.position(key, 0, tags));
    }

    private Source.Summary read(TrafficCounts traffic, boolean keepPartitions) {
        Source.Sink sink = (key, partition, bytes, timestamp) -> {
            int place = keepPartitions ? partition : Source.NO_PARTITION;
            traffic.accept(key, place, bytes, timestamp);
            if (listener != null) {
                listener.accept(key, place, bytes, timestamp);
            }
        };
        try {
            return source.read(sink, progress);
        } finally {
            traffic.finish();
        }
    }

    private static ScenarioResult measure(
            TrafficCounts traffic, Scenario scenario, Scheme.Kind chosen, Ring before, Ring after) {
        // The router sends a record with no key to no worker.
        long keyless = scenario.schemes().isEmpty() ? 0 : traffic.nullKeys();
        Map<String, StrategyResult> outcomes = new LinkedHashMap<>();
        scenario.strategies()
                .forEach((name, strategy) -> outcomes.put(name, strategy.measure(traffic.keys(), keyless)));
        return new ScenarioResult(
                scenario,
                scenario.unchanged().measure(traffic.keys(), keyless),
                outcomes,
                chosen.toString(),
                before,
                after);
    }

    private static Findings findings(
            Source.Summary summary,
            TrafficCounts traffic,
            int from,
            Diagnosis diagnosis,
            List<ScenarioResult> targets,
            @Nullable Mapping plan,
            @Nullable BalanceEstimate balanced) {
        LongAdder keys = new LongAdder();
        LongAdder split = new LongAdder();
        traffic.keys().forEach((key, keyWeight, loadWeight) -> {
            keys.add(keyWeight);
            split.add(key.split() ? keyWeight : 0);
        });
        return new Findings(summary, traffic, keys.sum(), split.sum(), from, diagnosis, targets, plan, balanced);
    }
}
