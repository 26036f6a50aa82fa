package dev.ringroad.replay.analysis;

import dev.ringroad.mapping.Mapping;
import dev.ringroad.ring.Member;
import dev.ringroad.ring.Ring;
import dev.ringroad.traffic.count.KeyStats;
import dev.ringroad.traffic.diagnosis.Diagnosis;
import dev.ringroad.traffic.diagnosis.Scheme;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToIntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * One resize or change of workers, with the strategies to compare for it.
 *
 * @param to the number of partitions or workers afterwards
 * @param names the partitions or workers of both sides, by index
 * @param leastShare the fraction of keys that any even placement must move
 * @param unchanged the strategy of doing nothing
 * @param schemes the partitioner behind each strategy; none for workers
 */
public record Scenario(
        int to,
        List<String> names,
        double leastShare,
        Strategy unchanged,
        Map<String, Strategy> strategies,
        Map<String, Scheme> schemes) {
    /** Returns the change of a topic's partition count. */
    public static Scenario ofPartitions(Diagnosis diagnosis, int from, int to) {
        Scheme writer = diagnosis.likeliest();
        return ofPartitions(writer, diagnosis.observed() ? KeyStats::partition : writer.at(from), from, to);
    }

    private static Scenario ofPartitions(Scheme writer, ToIntFunction<KeyStats> today, int from, int to) {
        int adoptedToday = writer.kind() == Scheme.Kind.ADOPTED ? writer.adoptedAt() : from;
        int adoptedAt = Math.min(to, adoptedToday);
        List<Scheme> compared = new ArrayList<>(List.of(
                Scheme.modulo(writer.hash()), Scheme.RING, Scheme.adopted(writer.hash(), adoptedAt), Scheme.VNODES));
        if (writer.kind() == Scheme.Kind.REDIS) {
            compared.add(Scheme.REDIS);
        }
        int places = Math.max(from, to);
        Map<String, Strategy> strategies = new LinkedHashMap<>();
        Map<String, Scheme> schemes = new LinkedHashMap<>();
        for (Scheme scheme : compared) {
            // Shrinking below the adoption means adopting again, at the new count.
            Scheme until = scheme.kind() == Scheme.Kind.ADOPTED ? Scheme.adopted(writer.hash(), adoptedToday) : scheme;
            strategies.put(
                    scheme.kind().toString(), new Strategy(today, until.at(from), scheme.at(to), places, first(to)));
            schemes.put(scheme.kind().toString(), scheme);
        }
        List<String> names =
                IntStream.range(0, places).mapToObj(Integer::toString).toList();
        return new Scenario(
                to,
                names,
                (double) Math.abs(to - from) / places,
                Strategy.unchanged(today, places, first(from)),
                strategies,
                schemes);
    }

    /** As {@link #ofPartitions}, for a managed topic: today, and its own strategy, are what the plan says. */
    public static Scenario ofPlan(Scheme scheme, Mapping plan, int to) {
        ToIntFunction<KeyStats> today = Scheme.partitions(plan);
        Scenario scenario = ofPartitions(scheme, today, plan.active, to);
        Strategy own =
                new Strategy(today, today, Scheme.partitions(plan.resized(to)), scenario.names.size(), first(to));
        scenario.strategies.put(scheme.kind().toString(), own);
        scenario.schemes.put(scheme.kind().toString(), scheme);
        return scenario;
    }

    /** Returns the change from one ring of workers to another. Modulo, which knows no weights, stands beside it. */
    public static Scenario ofWorkers(Ring before, Ring after) {
        List<String> names = Stream.concat(before.members().stream(), after.members().stream())
                .map(Member::name)
                .distinct()
                .toList();
        int[] givers = indexes(before, names);
        int[] takers = indexes(after, names);
        ToIntFunction<KeyStats> today = key -> givers[before.indexAt(key.position())];
        ToIntFunction<KeyStats> modulo = key -> givers[(int) (key.position() % givers.length)];
        Map<String, Strategy> strategies = new LinkedHashMap<>();
        strategies.put(
                Scheme.Kind.MODULO.toString(),
                new Strategy(
                        modulo, modulo, key -> takers[(int) (key.position() % takers.length)], names.size(), takers));
        strategies.put(
                Scheme.Kind.RING.toString(),
                new Strategy(today, today, key -> takers[after.indexAt(key.position())], names.size(), takers));
        Map<String, Double> had = before.shares();
        double least = after.shares().entrySet().stream()
                .mapToDouble(share -> Math.max(0, share.getValue() - had.getOrDefault(share.getKey(), 0.0)))
                .sum();
        return new Scenario(
                takers.length, names, least, Strategy.unchanged(today, names.size(), givers), strategies, Map.of());
    }

    private static int[] first(int count) {
        return IntStream.range(0, count).toArray();
    }

    private static int[] indexes(Ring ring, List<String> names) {
        return ring.members().stream()
                .mapToInt(member -> names.indexOf(member.name()))
                .toArray();
    }
}
