package dev.ringroad.traffic.diagnosis;

import dev.ringroad.ring.ModuloHash;
import dev.ringroad.traffic.Source;
import dev.ringroad.traffic.count.KeyHasher;
import dev.ringroad.traffic.count.KeyStats;
import dev.ringroad.traffic.count.KeyTable;
import dev.ringroad.traffic.count.TrafficCounts;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Which partitioner wrote a topic, judged from where its keys lie.
 *
 * @param writtenBy a partitioner's name, {@code mixed}, {@code round-robin} or {@code unknown}
 * @param likeliest the scheme that explains the most keys, or murmur2 if there is no evidence for any
 * @param counts the partition counts that it wrote at
 * @param shares the fraction of keys that each partitioner explains, chance hits included, highest first
 * @param observed false if the records did not say where they lie, and the answer is an assumption
 */
public record Diagnosis(
        String writtenBy, Scheme likeliest, List<Integer> counts, Map<String, Double> shares, boolean observed) {
    public static final String MIXED = "mixed";
    public static final String UNKNOWN = "unknown";
    public static final String ROUND_ROBIN = "round-robin";

    private static final double ENOUGH = 0.99;
    private static final int SAMPLE = 20_000;

    /** Most keys with this many records are seen to be scattered, if their producer ignores keys. */
    private static final int BUSY_RECORDS = 6;

    private static final int BUSY_KEYS = 5;

    private static final Scheme MURMUR2 = Scheme.modulo(ModuloHash.MURMUR2);

    /** Returns the diagnosis of records that do not say where they lie. */
    public static Diagnosis assumed(Scheme scheme, int partitions) {
        return new Diagnosis(scheme.writer(), scheme, List.of(partitions), Map.of(), false);
    }

    /** Reads a source, and diagnoses its records. It may have no more partitions than a ring takes. */
    public static Diagnosis of(Source source) {
        int partitions = source.partitions();
        TrafficCounts traffic = new TrafficCounts(new KeyTable(
                KeyHasher.PARTITIONS,
                KeyTable.defaultBudget(),
                keys -> of(keys, partitions).likeliest().hash()));
        try {
            source.read(traffic, done -> {});
        } finally {
            traffic.finish();
        }
        return of(traffic.keys(), partitions);
    }

    /** Diagnoses a topic from up to 20,000 of its keys. */
    public static Diagnosis of(KeyTable table, int partitions) {
        List<KeyStats> keys = sample(table);
        if (keys.stream().anyMatch(key -> key.partition() < 0)) {
            return assumed(MURMUR2, partitions);
        }
        List<SchemeFit> fits = fits(keys, table.hashes(), candidates(partitions));
        fits.sort(Comparator.comparingDouble(SchemeFit::share).reversed());
        Map<String, Double> shares = new LinkedHashMap<>();
        fits.forEach(fit -> shares.putIfAbsent(fit.scheme().writer(), fit.share()));

        Optional<SchemeFit> best = fits.stream().filter(SchemeFit::hasEvidence).findFirst();
        if (best.isPresent()) {
            SchemeFit fit = best.get();
            return new Diagnosis(
                    fit.share() >= ENOUGH ? fit.scheme().writer() : MIXED, fit.scheme(), fit.counts(), shares, true);
        }
        boolean tooFew = keys.size() * Math.log(partitions) < SchemeFit.FIRST_EVIDENCE;
        if (!tooFew && ignoresKeys(keys, partitions)) {
            return new Diagnosis(ROUND_ROBIN, MURMUR2, List.of(), shares, true);
        }
        SchemeFit top = fits.get(0);
        return new Diagnosis(
                tooFew ? UNKNOWN : MIXED, tooFew && top.share() == 1 ? top.scheme() : MURMUR2, List.of(), shares, true);
    }

    /** Returns whether one partitioner explains the topic. */
    public boolean named() {
        return !List.of(MIXED, UNKNOWN, ROUND_ROBIN).contains(writtenBy);
    }

    private static boolean ignoresKeys(List<KeyStats> keys, int partitions) {
        List<KeyStats> busy =
                keys.stream().filter(key -> key.records() >= BUSY_RECORDS).toList();
        long scattered = busy.stream()
                .filter(key -> partitions == 2 ? key.split() : key.scattered())
                .count();
        return busy.size() >= BUSY_KEYS && 2 * scattered > busy.size();
    }

    /** Returns the fits, simplest scheme first, which is the one that wins a tie. */
    private static List<SchemeFit> fits(List<KeyStats> keys, List<ModuloHash> hashes, List<Integer> candidates) {
        List<SchemeFit> fits = new ArrayList<>();
        Stream.concat(hashes.stream().map(Scheme::modulo), Stream.of(Scheme.RING, Scheme.VNODES, Scheme.REDIS))
                .forEach(scheme -> {
                    boolean settled = fits.stream().anyMatch(fit -> fit.share() == 1);
                    fits.add(SchemeFit.of(
                            scheme,
                            keys,
                            settled ? candidates.subList(candidates.size() - 1, candidates.size()) : candidates));
                });
        // An adopted ring looks like its old partitioner in the old partitions, which gives away the hash and the
        // count.
        for (SchemeFit old : List.copyOf(fits)) {
            for (int adoptedAt : old.scheme().kind() == Scheme.Kind.MODULO ? old.counts() : List.<Integer>of()) {
                SchemeFit adopted = SchemeFit.of(Scheme.adopted(old.scheme().hash(), adoptedAt), keys, candidates);
                if (adopted.counts().stream().anyMatch(count -> count > adoptedAt)) {
                    fits.add(adopted);
                }
            }
        }
        return fits;
    }

    /** Each count costs a ring, so above 128 only round ones and those just below today's are tried. */
    private static List<Integer> candidates(int today) {
        return IntStream.rangeClosed(1, today)
                .filter(count -> count <= 128
                        || count > today - 16
                        || (count <= 1024 && (count % 10 == 0 || count % 12 == 0 || count % 16 == 0))
                        || count % 1000 == 0
                        || count % 1024 == 0)
                .boxed()
                .toList();
    }

    private static List<KeyStats> sample(KeyTable table) {
        List<KeyStats> keys = new ArrayList<>();
        table.forEach((key, keyWeight, loadWeight) -> {
            if (keyWeight > 0 && keys.size() < SAMPLE) {
                keys.add(key.copy());
            }
        });
        return keys;
    }
}
