package dev.ringroad.replay;

import dev.ringroad.balance.Measure;
import dev.ringroad.balance.PartitionSpread;
import dev.ringroad.balance.WorkerSpread;
import dev.ringroad.mapping.Mapping;
import dev.ringroad.replay.analysis.Balanced;
import dev.ringroad.replay.analysis.Change;
import dev.ringroad.replay.analysis.Findings;
import dev.ringroad.replay.analysis.Outcome;
import dev.ringroad.replay.analysis.Target;
import dev.ringroad.ring.Layout;
import dev.ringroad.ring.ModuloHash;
import dev.ringroad.ring.Ring;
import dev.ringroad.text.Failure;
import dev.ringroad.traffic.Source;
import dev.ringroad.traffic.count.Hashing;
import dev.ringroad.traffic.count.KeyTable;
import dev.ringroad.traffic.count.Tally;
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
        Tally tally = new Tally(new KeyTable(
                Hashing.PARTITIONS,
                budgetBytes,
                keys -> planned.orElseGet(() -> Diagnosis.of(keys, partitions).likeliest())
                        .hash()));
        Source.Summary summary = read(tally, true);
        Diagnosis diagnosis = Diagnosis.of(tally.keys(), partitions);
        Diagnosis today = planned.map(scheme -> Diagnosis.assumed(scheme, from)).orElse(diagnosis);
        Scheme.Kind writer = today.likeliest().kind();
        Scheme.Kind chosen = wanted != null ? wanted : writer == Scheme.Kind.MODULO ? Scheme.Kind.ADOPTED : writer;
        List<Target> targets = counts.stream()
                .map(to -> measure(
                        tally,
                        plan != null && planned.isPresent()
                                ? Change.ofPlan(planned.get(), plan, to)
                                : Change.ofPartitions(today, from, to),
                        chosen,
                        Ring.ofPartitions(chosen.layout(), from),
                        Ring.ofPartitions(chosen.layout(), to)))
                .toList();
        Optional<Mapping> placed = plan != null ? planned.map(modelled -> plan) : unmanaged(diagnosis, from);
        long keyless = measure.of(tally.nullKeys(), tally.nullKeyBytes());
        Balanced balanced = placed.map(
                        now -> Balanced.of(new PartitionSpread(now), Scheme.cells(now), tally.keys(), keyless, measure))
                .orElse(null);
        return findings(summary, tally, from, diagnosis, targets, plan, balanced);
    }

    /** Measures a change of the router's workers. */
    public Findings changeWorkers(Ring before, Ring after, boolean tags) {
        Tally tally = new Tally(new KeyTable(hashing(before, tags), budgetBytes, keys -> ModuloHash.MURMUR2));
        Source.Summary summary = read(tally, false);
        int from = before.members().size();
        Diagnosis diagnosis = Diagnosis.assumed(before.layout() == Layout.VNODES ? Scheme.VNODES : Scheme.RING, from);
        Balanced balanced = before.layout() == Layout.SLOTS
                ? Balanced.of(
                        new WorkerSpread(before, tags), key -> (int) (key.position() >>> 16), tally.keys(), 0, measure)
                : null;
        return findings(
                summary,
                tally,
                from,
                diagnosis,
                List.of(measure(tally, Change.ofWorkers(before, after), Scheme.Kind.RING, before, after)),
                null,
                balanced);
    }

    /** Returns the plan that managing the topic would store. */
    private static Optional<Mapping> unmanaged(Diagnosis diagnosis, int partitions) {
        return diagnosis.named() ? Optional.of(diagnosis.likeliest().mapping(partitions)) : Optional.empty();
    }

    private static Hashing hashing(Ring workers, boolean tags) {
        return new Hashing(key -> workers.position(key, 0, tags));
    }

    private Source.Summary read(Tally tally, boolean keepPartitions) {
        Source.Sink sink = (key, partition, bytes, timestamp) -> {
            int place = keepPartitions ? partition : Source.NO_PARTITION;
            tally.accept(key, place, bytes, timestamp);
            if (listener != null) {
                listener.accept(key, place, bytes, timestamp);
            }
        };
        try {
            return source.read(sink, progress);
        } finally {
            tally.finish();
        }
    }

    private static Target measure(Tally tally, Change change, Scheme.Kind chosen, Ring before, Ring after) {
        // The router sends a record with no key to no worker.
        long keyless = change.schemes().isEmpty() ? 0 : tally.nullKeys();
        Map<String, Outcome> outcomes = new LinkedHashMap<>();
        change.strategies().forEach((name, strategy) -> outcomes.put(name, strategy.measure(tally.keys(), keyless)));
        return new Target(
                change, change.unchanged().measure(tally.keys(), keyless), outcomes, chosen.toString(), before, after);
    }

    private static Findings findings(
            Source.Summary summary,
            Tally tally,
            int from,
            Diagnosis diagnosis,
            List<Target> targets,
            @Nullable Mapping plan,
            @Nullable Balanced balanced) {
        LongAdder keys = new LongAdder();
        LongAdder split = new LongAdder();
        tally.keys().forEach((key, keyWeight, loadWeight) -> {
            keys.add(keyWeight);
            split.add(key.split() ? keyWeight : 0);
        });
        return new Findings(summary, tally, keys.sum(), split.sum(), from, diagnosis, targets, plan, balanced);
    }
}
