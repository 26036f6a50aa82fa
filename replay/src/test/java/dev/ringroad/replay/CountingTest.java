package dev.ringroad.replay;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import dev.ringroad.balance.Measure;
import dev.ringroad.replay.analysis.Findings;
import dev.ringroad.replay.analysis.ScenarioResult;
import dev.ringroad.replay.analysis.StrategyResult;
import dev.ringroad.replay.report.JsonReport;
import dev.ringroad.replay.report.KeySpool;
import dev.ringroad.replay.report.MovedKeysCsv;
import dev.ringroad.replay.report.TextReport;
import java.io.IOException;
import java.io.StringWriter;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.function.ToIntBiFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CountingTest {
    @Test
    void nullEmptySplitAndHotKeysAreCountedApart() {
        List<String> keys = Arrays.asList(null, "", "hot", "hot", "hot", "hot", "", "cold", null, null);
        JsonNode report = JsonReport.of(new Keys(
                        4,
                        keys.size(),
                        i -> keys.get(i) == null ? null : keys.get(i).getBytes(UTF_8),
                        (i, key) -> i == 5 ? 1 : 0)
                .resize(4));
        assertThat(Stream.of("records", "keys", "nullKeys", "emptyKeys", "splitKeys")
                        .map(field -> report.get(field).intValue()))
                .containsExactly(10, 3, 3, 2, 1);
        assertThat(report.at("/hotKeys/0").toString()).contains("\"key\":\"hot\"", "\"records\":4");
        assertThat(report.get("warnings").toString())
                .contains("Hot key hot has 40.0%")
                .doesNotContain("Hot key cold");
    }

    @Test
    void severalTargetsShrinkingIncludedMatchThePartitioner() {
        Keys source = new Keys(12, 20_000, Keys.producer(12));
        for (ScenarioResult target : source.resize(8, 12, 24).targets()) {
            ToIntBiFunction<Integer, byte[]> after =
                    Keys.producer(target.scenario().to());
            long moved = IntStream.range(0, source.count())
                    .filter(i -> after.applyAsInt(i, source.keyOf().apply(i))
                            != source.placeOf().applyAsInt(i, source.keyOf().apply(i)))
                    .count();
            assertThat(target.outcome().movedKeys())
                    .isEqualTo(moved)
                    .isEqualTo(target.outcome().resizeMovedKeys());
            assertThat(target.outcome().movedBytes()).isEqualTo(10 * moved);
            assertThat(target.outcome().flows().stream()
                            .mapToLong(StrategyResult.Flow::keys)
                            .sum())
                    .isEqualTo(moved);
        }
    }

    @Test
    void pastItsBudgetItSamplesStatesItsErrorAndStillListsEveryMovedKey(@TempDir Path folder) throws IOException {
        // Every third record belongs to one of 20 hot keys, which a plain sample would miss or overweigh.
        Keys source = new Keys(
                12,
                3_000_000,
                i -> (i % 3 == 0 ? "hot-" + i % 20 : "user-" + i).getBytes(UTF_8),
                Keys.modulo(12, "murmur2"));
        Findings exact = source.resize(16);
        StringWriter csv = new StringWriter();
        Findings sampled;
        try (KeySpool spool = new KeySpool(folder)) {
            sampled = new Replay(source, 16 << 20, spool, done -> {}, Measure.RECORDS).resize(List.of(16), null);
            MovedKeysCsv.write(sampled, spool, csv);
        }
        StrategyResult truth = exact.targets().get(0).outcome();
        StrategyResult estimate = sampled.targets().get(0).outcome();

        assertThat(List.of(exact.exact(), sampled.exact())).containsExactly(true, false);
        assertThat(exact.keys()).isEqualTo(2_000_020);
        assertThat(sampled.keys()).isCloseTo(exact.keys(), withinPercentage(1));
        assertThat(estimate.movedKeys()).isCloseTo(truth.movedKeys(), withinPercentage(1));
        assertThat(estimate.movedRecords()).isCloseTo(truth.movedRecords(), withinPercentage(1));
        assertThat(sampled.traffic().hotKeys())
                .hasSize(10)
                .allSatisfy(hot -> assertThat(hot.records()).isBetween(48_000L, 50_000L));
        assertThat(TextReport.of(sampled))
                .contains("Estimates: memory held 1 key in "
                        + sampled.traffic().keys().oneIn());
        assertThat(csv.toString().lines().skip(1).distinct().count()).isEqualTo(truth.movedKeys());
        assertThat(folder).isEmptyDirectory();
    }
}
