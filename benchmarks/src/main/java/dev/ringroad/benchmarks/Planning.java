package dev.ringroad.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ringroad.balance.Limits;
import dev.ringroad.balance.Measure;
import dev.ringroad.balance.PartitionSpread;
import dev.ringroad.balance.PeakReduction;
import dev.ringroad.balance.Proposal;
import dev.ringroad.balance.Sample;
import dev.ringroad.mapping.Mapping;
import dev.ringroad.mapping.Rule;
import dev.ringroad.ring.ModuloHash;
import dev.ringroad.text.Figures;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;

/** Times a balance, from the records that were read to the forecast, beside reading them into the sample. */
final class Planning {
    private static final int RECORDS = 2_000_000;
    private static final int KEYS = 1_000_000;
    private static final int ROUNDS = 5;

    private Planning() {}

    static void run() {
        Table.header(
                "Partitions", "Sampling, ms", "Planning, ms", "The first time, ms", "Peak", "After", "Slot overrides");
        for (int partitions : List.of(1_000, 10_000)) {
            PartitionSpread spread =
                    new PartitionSpread(new Mapping(Rule.adopted(ModuloHash.MURMUR2, partitions), partitions));
            // A longer tail keeps the hottest key near one partition's share at either width.
            byte[][] keys = keys(partitions / 10);
            List<Double> sampling = new ArrayList<>();
            List<Double> planning = new ArrayList<>();
            for (int round = 1; round <= ROUNDS; round++) {
                long start = System.nanoTime();
                Sample sample = new Sample(spread, Measure.RECORDS);
                for (int i = 0; i < keys.length; i++) {
                    sample.add(keys[i], 1, i);
                }
                long sampled = System.nanoTime();
                Proposal<Mapping> proposal = new Proposal<>(spread, sample, new Limits(0.05, 0.25));
                PeakReduction gain = proposal.forecast().planned();
                sampling.add((sampled - start) / 1e6);
                planning.add((System.nanoTime() - sampled) / 1e6);
                if (round == ROUNDS) {
                    Table.row(
                            Figures.count(partitions),
                            Table.decimals(0, Table.median(sampling)),
                            Table.decimals(0, Table.median(planning)),
                            Table.decimals(0, planning.get(0)),
                            Table.decimals(2, gain.peakBefore()),
                            Table.decimals(2, gain.peakAfter()),
                            Figures.count(
                                    proposal.placement().orElseThrow().overrides.size()));
                }
            }
        }
    }

    /** Draws keys whose shares fall as 1 / (rank + offset). */
    private static byte[][] keys(int offset) {
        Random random = new Random(1);
        byte[][] keys = new byte[RECORDS][];
        Arrays.setAll(
                keys,
                unused -> ("user-" + (long) (offset * Math.pow((double) KEYS / offset, random.nextDouble())))
                        .getBytes(UTF_8));
        return keys;
    }
}
