package dev.ringroad.traffic.diagnosis;

import static java.util.Objects.requireNonNull;

import dev.ringroad.traffic.count.KeyStats;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.ToIntFunction;

/**
 * How well one scheme explains where keys lie.
 *
 * <p>A topic that was grown holds keys from several counts. They are picked greedily, each for the keys that the ones
 * before left unexplained, and only on evidence that chance cannot give. Without that test, enough counts would
 * explain any topic.
 *
 * @param counts the partition counts that the scheme wrote at, ascending; none if there is no evidence for it
 * @param share the fraction of keys that lie where the scheme puts them
 */
record SchemeFit(Scheme scheme, List<Integer> counts, double share) {
    /** In nats: chance gives this much evidence less than once in 400 million tries. */
    static final double FIRST_EVIDENCE = 20;

    private static final double FURTHER_EVIDENCE = 10;

    /** A key that missed at one count is a little likelier to hit at another, so a count must beat chance clearly. */
    private static final double MIN_LIFT = 1.5;

    /** Tries the counts, of which the last is today's. Of two that explain as much, the later wins. */
    static SchemeFit of(Scheme scheme, List<KeyStats> keys, List<Integer> candidates) {
        Map<Integer, BitSet> hits = new TreeMap<>(Comparator.reverseOrder());
        int today = candidates.get(candidates.size() - 1);
        BitSet hitToday = hits(scheme, keys, today);
        hits.put(today, hitToday);
        if (hitToday.cardinality() < keys.size()) {
            candidates.forEach(count -> hits.computeIfAbsent(count, unused -> hits(scheme, keys, count)));
        }

        BitSet unexplained = new BitSet();
        unexplained.set(0, keys.size());
        SortedSet<Integer> counts = new TreeSet<>();
        for (int count = best(hits, keys, unexplained, FIRST_EVIDENCE);
                count > 0;
                count = best(hits, keys, unexplained, FURTHER_EVIDENCE)) {
            counts.add(count);
            unexplained.andNot(requireNonNull(hits.remove(count)));
        }
        // At one partition every scheme agrees, so that count can only account for what another leaves over.
        if (!counts.isEmpty()
                && unexplained.cardinality() >= FURTHER_EVIDENCE
                && !counts.contains(2)
                && unexplained.stream().allMatch(i -> keys.get(i).partition() == 0)) {
            counts.add(1);
            unexplained.clear();
        }
        int explained = counts.isEmpty() ? hitToday.cardinality() : keys.size() - unexplained.cardinality();
        return new SchemeFit(scheme, List.copyOf(counts), keys.isEmpty() ? 0 : (double) explained / keys.size());
    }

    boolean hasEvidence() {
        return !counts.isEmpty();
    }

    /** Returns the count that explains the most of what is left, or 0 if none has the evidence. */
    private static int best(Map<Integer, BitSet> hits, List<KeyStats> keys, BitSet unexplained, double needed) {
        int[] partitions =
                unexplained.stream().map(i -> keys.get(i).partition()).toArray();
        int best = 0;
        int most = 0;
        for (Map.Entry<Integer, BitSet> entry : hits.entrySet()) {
            int count = entry.getKey();
            BitSet gained = (BitSet) entry.getValue().clone();
            gained.and(unexplained);
            int hit = gained.cardinality();
            if (hit > most && evidence(hit, partitions, count) >= needed) {
                best = count;
                most = hit;
            }
        }
        return best;
    }

    /** Returns the log-likelihood ratio of so many hits against chance, among the keys whose partitions a count has. */
    private static double evidence(long hits, int[] partitions, int count) {
        long tries =
                Arrays.stream(partitions).filter(partition -> partition < count).count();
        double chance = 1.0 / count;
        double rate = (double) hits / tries;
        if (rate < MIN_LIFT * chance) {
            return 0;
        }
        return hits * Math.log(rate / chance)
                + (hits == tries ? 0 : (tries - hits) * Math.log((1 - rate) / (1 - chance)));
    }

    private static BitSet hits(Scheme scheme, List<KeyStats> keys, int count) {
        ToIntFunction<KeyStats> placed = scheme.at(count);
        BitSet hits = new BitSet();
        for (int i = 0; i < keys.size(); i++) {
            hits.set(i, placed.applyAsInt(keys.get(i)) == keys.get(i).partition());
        }
        return hits;
    }
}
