package dev.ringroad.balance;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.ringroad.balance.Forecast.Outcome;
import dev.ringroad.mapping.CellId;
import dev.ringroad.mapping.Mapping;
import dev.ringroad.mapping.Rule;
import dev.ringroad.ring.ModuloHash;
import dev.ringroad.testkit.Seeds;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ProposalTest {
    private final Random random = Seeds.random("proposals");
    private final Spread<Mapping> twelve = new PartitionSpread(new Mapping(Rule.adopted(ModuloHash.MURMUR2, 12), 12));

    @ParameterizedTest
    @CsvSource({"0, 5000", "0.7, 5000", "0.7, 40000", "1.1, 10000"})
    void freshSamplesOfOneDistributionDoNotKeepKeysMoving(double exponent, int records) {
        Supplier<String> keys = zipf(3_000, exponent);
        Spread<Mapping> spread = twelve;
        List<Integer> movedIn = new ArrayList<>();
        for (int round = 0; round < 50; round++) {
            Optional<Mapping> next = propose(spread, records, i -> keys.get()).placement();
            if (next.isPresent()) {
                spread = new PartitionSpread(next.get());
                movedIn.add(round);
            }
        }
        assertThat(movedIn).hasSizeLessThanOrEqualTo(exponent == 0 ? 2 : 6);
        assertThat(movedIn).filteredOn(round -> round >= 25).hasSizeLessThanOrEqualTo(2);
        Forecast last = propose(spread, 400_000, i -> keys.get()).forecast();
        double least = last.hotKeys().isEmpty() ? 1 : last.hotKeys().get(0).leastPeak();
        assertThat(last.planned().peakBefore()).isLessThan(least + 0.2);
    }

    @Test
    void amongManyPartitionsTheFullestOfAnEvenLoadIsPutDownToChance() {
        Spread<Mapping> many = new PartitionSpread(new Mapping(Rule.adopted(ModuloHash.MURMUR2, 1_000), 1_000));
        for (int hour = 0; hour < 20; hour++) {
            String prefix = "hour-" + hour + "-key-";
            assertNothing(propose(many, 200_000, i -> prefix + i), Outcome.WITHIN_CHANCE, "chance can explain");
        }
    }

    @Test
    void theSameRecordsAgainMoveNothing() {
        List<String> keys = Stream.generate(zipf(300, 0.7)).limit(100_000).toList();
        Proposal<Mapping> first = propose(twelve, keys.size(), keys::get);
        assertThat(first.forecast().planned().peakAfter()).isLessThanOrEqualTo(1.05);
        assertThat(first.forecast().later().records()).isEqualTo(10_000);
        assertThat(first.forecast().later().peakAfter())
                .isLessThan(first.forecast().later().peakBefore());
        assertNothing(
                propose(new PartitionSpread(first.placement().orElseThrow()), keys.size(), keys::get),
                Outcome.WITHIN_TOLERANCE,
                "within the tolerance");
    }

    @Test
    void itSaysWhyItDoesNothing() {
        assertNothing(propose(twelve, 0, i -> "one"), Outcome.TOO_FEW_RECORDS, "0 records");
        assertNothing(propose(twelve, 2_399, i -> "key-" + i % 7), Outcome.TOO_FEW_RECORDS, "it takes 2,400");
        assertNothing(propose(twelve, 2_400, i -> "key-" + i), Outcome.WITHIN_CHANCE, "--since");
        assertNothing(propose(twelve, 9_000, i -> "one"), Outcome.NO_MOVE_HELPS, "12.00 times");
        assertNothing(
                propose(twelve, 100_000, i -> i < 50_000 && i % 9 == 0 ? "past" : "key-" + i),
                Outcome.NO_GAIN_LATER,
                "the load has changed");
    }

    @Test
    void aKeyThatIsTooHotIsNamedAndGetsAPartitionToItself() {
        Proposal<Mapping> proposal = propose(twelve, 50_000, i -> i % 5 == 0 ? "whale" : "key-" + i);
        Forecast forecast = proposal.forecast();
        assertThat(forecast.hotKeys())
                .singleElement()
                .extracting(hot -> hot.sentence("partition"))
                .asString()
                .contains("whale has 20.0%", "2.40 times", "No placement can do better");
        assertThat(forecast.planned().peakAfter()).isCloseTo(2.4, within(0.01));
    }

    @Test
    void bytesCountOnRequestAndALongStreamIsSampledEvenly() {
        byte[][] keys = IntStream.range(0, 6_000)
                .mapToObj(i -> ("key-" + i).getBytes(UTF_8))
                .toArray(byte[][]::new);
        for (Measure measure : Measure.values()) {
            Sample sample = new Sample(twelve, measure);
            for (int i = 0; i < 3_000_000; i++) {
                byte[] key = keys[i / 500];
                sample.add(key, CellId.partition(twelve.cell(key)) == 3 ? 200 : 100, 1_000);
            }
            Forecast forecast = new Proposal<>(twelve, sample, new Limits(0.2, 0.25)).forecast();
            assertThat(forecast.outcome())
                    .isEqualTo(measure == Measure.BYTES ? Outcome.MOVES : Outcome.WITHIN_TOLERANCE);
            assertThat(forecast.planned().records() + forecast.later().records())
                    .isCloseTo(3_000_000, within(1L));
            assertThat(forecast.later().peakBefore())
                    .isCloseTo(forecast.planned().peakBefore(), within(0.04));
        }
    }

    private static void assertNothing(Proposal<Mapping> proposal, Outcome outcome, String words) {
        assertThat(proposal.forecast().outcome()).isEqualTo(outcome);
        assertThat(proposal.forecast().reason()).contains(words);
        assertThat(proposal.forecast().planned().movedShare()).isZero();
        assertThat(proposal.placement()).isEmpty();
    }

    private static Proposal<Mapping> propose(Spread<Mapping> spread, int records, IntFunction<String> keys) {
        Sample sample = new Sample(spread, Measure.RECORDS);
        IntStream.range(0, records).forEach(i -> sample.add(keys.apply(i).getBytes(UTF_8), 100, i));
        return new Proposal<>(spread, sample, Limits.USUAL);
    }

    private Supplier<String> zipf(int keys, double exponent) {
        double[] sums = IntStream.rangeClosed(1, keys)
                .mapToDouble(rank -> Math.pow(rank, -exponent))
                .toArray();
        Arrays.parallelPrefix(sums, Double::sum);
        return () -> "key" + Arrays.binarySearch(sums, random.nextDouble() * sums[keys - 1]);
    }
}
