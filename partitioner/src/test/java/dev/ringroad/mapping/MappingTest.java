package dev.ringroad.mapping;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.ring.Layout;
import dev.ringroad.ring.ModuloHash;
import dev.ringroad.ring.Ring;
import dev.ringroad.testkit.Seeds;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class MappingTest {
    private static final List<byte[]> KEYS = IntStream.range(0, 60_000)
            .mapToObj(i -> ("key-" + i).getBytes(UTF_8))
            .toList();

    private final Random random = Seeds.random("mappings");
    private final Placer.Factory placers = new Placer.Factory();

    static Stream<Rule> rules() {
        return Stream.of(
                Rule.RING,
                Rule.adopted(ModuloHash.MURMUR2, 12),
                Rule.adopted(ModuloHash.CRC32, 12),
                new Rule(Layout.VNODES, 150, 12, ModuloHash.FNV1A, false, false),
                new Rule(Layout.REDIS, 150, 0, ModuloHash.MURMUR2, false, false));
    }

    @ParameterizedTest
    @MethodSource("rules")
    void aResizeMovesOnlyTheKeysOfPartitionsThatComeOrGo(Rule rule) {
        for (int overrides : new int[] {0, 40}) {
            Mapping mapping = new Mapping(rule, 14, 14, overrides(14, overrides));
            for (int step = 0; step < 25; step++) {
                Mapping next = mapping.resized(1 + random.nextInt(20));
                int[] before = places(mapping);
                int[] after = places(next);
                int staying = Math.min(mapping.active, next.active);
                assertThat(IntStream.range(0, before.length)
                                .filter(i -> before[i] != after[i] && Math.max(before[i], after[i]) < staying))
                        .as("%s to %s", mapping, next)
                        .isEmpty();
                assertThat(IntStream.of(after).max()).hasValue(next.active - 1);
                mapping = next;
            }
        }
    }

    @Test
    void belowItsAdoptionATopicStaysEvenAndGrowsBackToWhereItWas() {
        Mapping adopted = new Mapping(Rule.adopted(ModuloHash.MURMUR2, 12), 12);
        int[] before = places(adopted);
        int[] after = places(adopted.resized(8));
        int[] received = new int[8];
        IntStream.range(0, before.length).filter(i -> before[i] >= 8).forEach(i -> received[after[i]]++);

        assertThat(IntStream.of(received)).allMatch(keys -> Math.abs(keys / 2_500.0 - 1) < 0.1);
        assertThat(adopted.resized(8).resized(12)).isEqualTo(adopted);
        assertThat(adopted.resized(8).resized(16)).isEqualTo(new Mapping(adopted.rule, 16));
    }

    @Test
    void aLookupFindsWhatAScanOfAllSlotOverridesFinds() {
        for (int round = 0; round < 30; round++) {
            int partitions = round == 0 ? Ring.MAX_PARTITIONS : 1 + random.nextInt(50);
            List<SlotOverride> overrides = overrides(partitions, 1 + random.nextInt(300));
            Placer placer = placers.of(new Mapping(Rule.RING, partitions, partitions, overrides));
            for (SlotOverride near : overrides) {
                for (int slot : new int[] {
                    0, near.firstSlot - 1, near.firstSlot, near.lastSlot, near.lastSlot + 1, Ring.SLOTS - 1
                }) {
                    int inRange = Math.floorMod(slot, Ring.SLOTS);
                    int expected = overrides.stream()
                            .filter(each ->
                                    each.from == near.from && each.firstSlot <= inRange && inRange <= each.lastSlot)
                            .mapToInt(each -> each.to)
                            .findFirst()
                            .orElse(near.from);
                    assertThat(placer.partitionOf(CellId.of(near.from, inRange)))
                            .isEqualTo(expected);
                }
            }
        }
    }

    @Test
    void theWidestAndTheMostCrowdedSlotOverridesCoverExactlyTheirSlots() {
        int top = Ring.MAX_PARTITIONS - 1;
        Stream<SlotOverride> crowded =
                IntStream.range(0, 1_000).mapToObj(i -> new SlotOverride(1, 2 * i, 2 * i, top - i));
        Stream<SlotOverride> wide = Stream.of(new SlotOverride(top, 0, Ring.SLOTS - 1, 7));
        Placer placer = placers.of(new Mapping(
                Rule.RING, top + 1, top + 1, Stream.concat(crowded, wide).toList()));

        for (int slot = 0; slot < Ring.SLOTS; slot++) {
            assertThat(placer.partitionOf(CellId.of(0, slot))).isZero();
            assertThat(placer.partitionOf(CellId.of(1, slot)))
                    .isEqualTo(slot < 2_000 && slot % 2 == 0 ? top - slot / 2 : 1);
            assertThat(placer.partitionOf(CellId.of(top - 1, slot))).isEqualTo(top - 1);
            assertThat(placer.partitionOf(CellId.of(top, slot))).isEqualTo(7);
        }
    }

    private List<SlotOverride> overrides(int partitions, int count) {
        int[] starts = random.ints(0, partitions * 256)
                .distinct()
                .limit(Math.min(count, partitions * 128L))
                .sorted()
                .toArray();
        return IntStream.of(starts)
                .mapToObj(start -> new SlotOverride(
                        start / 256,
                        start % 256 * 256,
                        start % 256 * 256 + random.nextInt(256),
                        random.nextInt(partitions)))
                .toList();
    }

    private int[] places(Mapping mapping) {
        return KEYS.stream().mapToInt(placers.of(mapping)::partition).toArray();
    }
}
