package dev.ringroad.replay;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.mapping.Mapping;
import dev.ringroad.mapping.Placer;
import dev.ringroad.mapping.Rule;
import dev.ringroad.mapping.SlotOverride;
import dev.ringroad.replay.analysis.Findings;
import dev.ringroad.ring.ModuloHash;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PlanTest {
    private static final int KEYS = 20_000;

    @ParameterizedTest
    @CsvSource({"12, 8", "12, 16", "8, 12", "8, 5"})
    void aPlansSlotOverridesAndUnusedPartitionsAreFollowed(int from, int to) {
        Mapping plan = new Mapping(
                Rule.adopted(ModuloHash.CRC32, 12),
                12,
                from,
                List.of(new SlotOverride(1, 0, 30_000, 10), new SlotOverride(9, 500, 60_000, 2)));
        Placer before = Placer.of(plan);
        Placer after = Placer.of(plan.resized(to));
        IntFunction<byte[]> keys = i -> ("key-" + i).getBytes(UTF_8);

        Findings findings =
                new Replay(new Keys(12, KEYS, keys, (i, key) -> before.partition(key))).resize(List.of(to), null, plan);
        long[] load = new long[to];
        IntStream.range(0, KEYS).forEach(i -> load[after.partition(keys.apply(i))]++);
        assertThat(findings.from()).isEqualTo(from);
        assertThat(findings.targets().get(0).outcome().load()).isEqualTo(load);
        assertThat(findings.targets().get(0).outcome().movedKeys())
                .isEqualTo(IntStream.range(0, KEYS)
                        .mapToObj(keys)
                        .filter(key -> before.partition(key) != after.partition(key))
                        .count());
    }
}
