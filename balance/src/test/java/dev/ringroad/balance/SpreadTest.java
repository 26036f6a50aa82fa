package dev.ringroad.balance;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toSet;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.mapping.CellId;
import dev.ringroad.mapping.Mapping;
import dev.ringroad.mapping.Rule;
import dev.ringroad.ring.Layout;
import dev.ringroad.ring.Member;
import dev.ringroad.ring.ModuloHash;
import dev.ringroad.ring.Ring;
import dev.ringroad.testkit.Seeds;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class SpreadTest {
    private final Random random = Seeds.random("spreads");

    @Test
    void aMappingDoesWhatTheMovesSayThroughAnyResizes() {
        for (int trial = 0; trial < 40; trial++) {
            Layout layout = Layout.values()[trial % 3];
            int adoptedAt = layout != Layout.REDIS && random.nextBoolean() ? 12 : 0;
            Mapping mapping = new Mapping(new Rule(layout, 150, adoptedAt, ModuloHash.MURMUR2, false, false), 12);
            for (int round = 0; round < 5; round++) {
                mapping = assertMovesAreMade(new PartitionSpread(mapping.resized(2 + random.nextInt(20))))
                        .value();
            }
        }
    }

    @Test
    void aWorkerRingDoesWhatTheMovesSay() {
        Spread<Ring> spread = new WorkerSpread(
                Ring.ofWorkers(Layout.SLOTS, List.of(Member.of("a"), Member.of("b", 3), Member.of("c"))), false);
        for (int round = 0; round < 20; round++) {
            spread = assertMovesAreMade(spread);
        }
    }

    @Test
    void aMoveBackLeavesNoException() {
        Load load = everyCell(100);
        PartitionSpread plain = new PartitionSpread(new Mapping(Rule.adopted(ModuloHash.MURMUR2, 4), 4));
        PartitionSpread moved = plain.after(
                List.of(new CellMove(10, 19, 0, 1, 0), new CellMove(5, 29, 0, 1, 0), new CellMove(0, 40, 0, 2, 0)),
                load);
        assertThat(moved.value().overrides).hasToString("[0:0-4:2, 0:5-29:1, 0:30-40:2]");
        assertThat(moved.after(List.of(new CellMove(0, 99, 1, 0, 0), new CellMove(0, 99, 2, 0, 0)), load)
                        .value())
                .isEqualTo(plain.value());
    }

    @Test
    void slotOverridesStopAtTheLimitAndIdleOnesMakeRoom() {
        List<CellMove> moves = IntStream.range(0, 6_000)
                .mapToObj(i -> new CellMove(2 * i, 2 * i, 0, 1, 1))
                .toList();

        PartitionSpread full = new PartitionSpread(new Mapping(Rule.adopted(ModuloHash.MURMUR2, 4), 4))
                .after(moves, everyCell(12_000));
        assertThat(full.value().overrides).hasSizeBetween(4_990, PartitionSpread.MOST_SLOT_OVERRIDES);

        assertThat(full.after(List.of(new CellMove(1, 1, 0, 3, 1)), everyCell(200))
                        .value())
                .as("partition 0 gives, so nothing can come home to it")
                .isEqualTo(full.value());
        assertThat(full.after(
                                List.of(new CellMove(CellId.of(2, 0), CellId.of(2, 0), 2, 3, 1)),
                                new Load.Builder()
                                        .add(0, 1)
                                        .add(CellId.of(2, 0), 1)
                                        .build(0))
                        .value()
                        .overrides)
                .hasToString("[0:0-0:1, 2:0-0:3]");
    }

    @Test
    void aLoadOfTooManyCellsGetsCoarserAndLosesNothing() {
        Load.Builder builder = new Load.Builder(1_000);
        random.ints(50_000, 0, CellId.of(3, 0)).forEach(cell -> builder.add(cell, 1 + CellId.partition(cell)));
        Load load = builder.build(0);
        assertThat(load.cells).hasSize(768).isSorted();
        Shares shares = new Shares(load, new int[] {1, 1, 1}, cell -> CellId.partition(cell));
        assertThat(shares.carriedBy(0) + shares.carriedBy(1) / 2 + shares.carriedBy(2) / 3)
                .isEqualTo(50_000);
    }

    private <T> Spread<T> assertMovesAreMade(Spread<T> spread) {
        Load.Builder builder = new Load.Builder();
        IntStream.rangeClosed(1, 1_000)
                .forEach(rank ->
                        builder.add(spread.cell(("key-" + random.nextInt(3_000)).getBytes(UTF_8)), 10 + 2_000 / rank));
        Load load = builder.build(0);
        Shares before = spread.shares(load);
        List<CellMove> moves = Balancer.plan(before, new Limits(0.01, 0.5));
        Spread<T> after = spread.after(moves, load);
        assertThat(after.shares(load).ownerOf).isEqualTo(before.after(moves).ownerOf);

        Load.Builder unmeasured = new Load.Builder();
        IntStream.range(0, 20_000).forEach(i -> unmeasured.add(spread.cell(("other-" + i).getBytes(UTF_8)), 1));
        int[] from = spread.shares(unmeasured.build(0)).ownerOf;
        int[] to = after.shares(unmeasured.build(0)).ownerOf;
        Set<List<Integer>> planned =
                moves.stream().map(move -> List.of(move.from(), move.to())).collect(toSet());
        assertThat(IntStream.range(0, from.length).filter(i -> from[i] != to[i]).mapToObj(i -> List.of(from[i], to[i])))
                .allMatch(planned::contains);
        return after;
    }

    private static Load everyCell(int count) {
        Load.Builder load = new Load.Builder();
        IntStream.range(0, count).forEach(cell -> load.add(cell, 1));
        return load.build(0);
    }
}
