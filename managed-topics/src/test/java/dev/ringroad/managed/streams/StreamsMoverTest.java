package dev.ringroad.managed.streams;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.managed.outcome.Progress;
import dev.ringroad.managed.plan.ExamplePlans;
import dev.ringroad.managed.plan.Flaw;
import dev.ringroad.managed.plan.KeyMovement;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.plan.Store;
import dev.ringroad.managed.plan.StoreLayout;
import dev.ringroad.managed.plan.StreamsMove;
import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.managed.protocol.World;
import dev.ringroad.mapping.Mapping;
import dev.ringroad.mapping.Placer;
import dev.ringroad.testkit.Seeds;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Moves of stores in memory, with faults and crashes at every call. */
class StreamsMoverTest {
    private static final String APP = "app";
    private static final long START = 1_700_000_000_000L;
    private static final ApplicationControl.Exit FINE = new ApplicationControl.Exit(0, "");

    private final Random random = Seeds.random("streams mover");
    private final SimStreams world = new SimStreams(random);
    private final List<SimStore> stores = new ArrayList<>();
    private Mapping mapping = ExamplePlans.TWO;
    private KeyMovement movement;
    private long time = START;

    private final ApplicationControl control = new ApplicationControl() {
        @Override
        public CompletableFuture<Exit> stop(String application) {
            world.presence = StreamsWorld.Presence.NOBODY;
            return CompletableFuture.completedFuture(FINE);
        }

        @Override
        public CompletableFuture<Exit> start(String application) {
            assertThat(world.locked).isFalse();
            world.presence = StreamsWorld.Presence.RUNNING;
            return CompletableFuture.completedFuture(FINE);
        }
    };

    @RepeatedTest(20)
    void everyKindOfStoreRestoresAsItsTwinAfterEachChange() {
        Stream.of(StoreLayout.values()).forEach(layout -> add(layout, SimStore.Restore.LAST_ROW_OF_EACH_KEY));
        add(StoreLayout.KEY_VALUE, SimStore.Restore.VERSIONED);
        add(StoreLayout.JOIN_WINDOW, SimStore.Restore.EVERY_VALUE);
        for (int changes = 0; changes < 5; changes++) {
            run(100);
            open(1 + (mapping.active + random.nextInt(4)) % 5);

            finishDespiteFaults();

            assertThat(world.plan.flaws()).isEmpty();
            stores.forEach(store -> store.assertRestoresAsItsTwin(mapping, time));
            assertThat(world.ownSettings.values()).containsOnly(Map.of("cleanup.policy", "compact"));
        }
    }

    @Test
    void itWritesACopyAndATombstoneForEachEntryThatMovesAndNothingElse() {
        SimStore store = add(StoreLayout.KEY_VALUE, SimStore.Restore.LAST_ROW_OF_EACH_KEY);
        IntStream.range(0, 3_000).forEach(i -> store.put(mapping, "key-" + i % 1_000, time, false));
        open(3);

        finish(mover("me", false));

        assertThat(world.rowsWritten)
                .isPositive()
                .isEqualTo(2
                        * IntStream.range(0, 1_000)
                                .filter(i -> Placer.of(mapping).partition(("key-" + i).getBytes(UTF_8)) == 2)
                                .count());
    }

    @RepeatedTest(5)
    void streamsOwnVersionedStoreRestoresEveryVersionIntoAnEmptyFolder(@TempDir Path folders) throws IOException {
        SimStore store = add(StoreLayout.KEY_VALUE, SimStore.Restore.VERSIONED);
        for (int changes = 0; changes < 4; changes++) {
            run(random.nextInt(150));
            open(1 + (mapping.active + random.nextInt(4)) % 5);

            finishDespiteFaults();

            for (int partition = 0; partition < world.logs.get(store.changelog).size(); partition++) {
                try (LocalVersionedStore local = new LocalVersionedStore(Files.createTempDirectory(folders, "task"))) {
                    local.restore(world.logs.get(store.changelog).get(partition), random);
                    store.assertHasItsTwinsVersions(local, mapping, partition, time);
                }
            }
        }
    }

    @ParameterizedTest
    @CsvSource({"JOIN_WINDOW, EVERY_VALUE, 0", "KEY_VALUE, VERSIONED, 1"})
    void aTrimLeavesATaskThatHasEveryRowInRangeUnlessItsStoreIsVersioned(
            StoreLayout layout, SimStore.Restore restore, int offsetsTooEarly) {
        SimStore store = add(layout, restore);
        run(100);
        open(3);
        finish(mover("me", false));
        IntStream.range(0, 40).forEach(i -> store.put(mapping, "key-" + i, time, false));
        long resumesAt = world.ends(store.changelog, false).get(0);
        world.appendMarkers(store.changelog);
        open(2);

        finish(mover("me", false));

        assertThat(world.starts(store.changelog)).containsEntry(0, resumesAt + offsetsTooEarly);
        store.assertRestoresAsItsTwin(mapping, time);
    }

    @Test
    void aRowThatSomebodyElseWritesDuringTheMoveIsAFlaw() {
        SimStore store = add(StoreLayout.KEY_VALUE, SimStore.Restore.LAST_ROW_OF_EACH_KEY);
        run(100);
        open(3);
        StreamsMover mover = mover("me", false);
        while (world.rowsWritten == 0) {
            mover.turn();
        }
        store.put(mapping, "key-1", time, false);

        assertThat(finish(mover).flaws()).containsExactly(Flaw.of(Flaw.Kind.STORE_WRITTEN_MEANWHILE, store.changelog));
    }

    @Test
    void anEntryInAGiverThatDoesNotBelongThereIsAFlaw() {
        SimStore store = add(StoreLayout.KEY_VALUE, SimStore.Restore.LAST_ROW_OF_EACH_KEY);
        IntStream.range(0, 20).forEach(i -> store.put(mapping.resized(1), "key-" + i, time, false));
        open(3);

        assertThat(finish(mover("me", false)).flaws())
                .containsExactly(Flaw.of(Flaw.Kind.STORE_NOT_PLACED, store.changelog));
    }

    @Test
    void cancellingLetsTheApplicationInAndSaysThatItsStateIsLeft() {
        add(StoreLayout.KEY_VALUE, SimStore.Restore.VERSIONED);
        run(100);
        open(1);
        StreamsMover first = mover("me", false);
        while (world.rowsWritten == 0) {
            first.turn();
        }

        assertThat(finish(mover("other", true)).flaws()).containsExactly(Flaw.of(Flaw.Kind.STREAMS_STATE_LEFT));
        assertThat(first.turn()).isEqualTo(new Progress.Ousted());
        assertThat(world.locked).isFalse();
        assertThat(world.ownSettings.values()).containsOnly(Map.of("cleanup.policy", "compact"));
    }

    @Test
    void whatAnApplicationHasWrittenTooEarlyIsNotOverwritten() {
        SimStore store = add(StoreLayout.KEY_VALUE, SimStore.Restore.LAST_ROW_OF_EACH_KEY);
        run(100);
        open(3);
        IntStream.range(0, 40).forEach(i -> store.put(mapping, "key-" + i, time, false));

        assertThat(finish(mover("me", false)).flaws())
                .containsExactly(
                        Flaw.of(Flaw.Kind.STREAMS_RAN_EARLY, store.changelog), Flaw.of(Flaw.Kind.STREAMS_STATE_LEFT));
        assertThat(world.rowsWritten).isZero();
    }

    @Test
    void aRunOfTheApplicationBeforeTheOriginalsAreErasedIsAFlaw() {
        SimStore store = add(StoreLayout.KEY_VALUE, SimStore.Restore.LAST_ROW_OF_EACH_KEY);
        run(100);
        open(3);
        PartitionId receiver = new PartitionId("orders", 2);
        StreamsMove.Scope scope = world.plan.streamsMove().scope();
        world.plan = world.plan.including(
                null,
                new StreamsMove(
                        "move",
                        "move",
                        StreamsMove.Stage.STOPPING,
                        scope,
                        Map.of(receiver, 0L),
                        time,
                        new TreeMap<>()));
        StreamsMover killed = mover("me", false);
        while (world.plan.streamsMove().stage() != StreamsMove.Stage.ERASING) {
            killed.turn();
        }
        world.offsets.put(receiver, new StreamsWorld.Committed(5, ""));

        assertThat(finish(mover("next", false)).flaws())
                .containsExactly(Flaw.of(Flaw.Kind.STREAMS_RAN_WHILE_ERASING, APP));
        store.assertRestoresAsItsTwin(mapping, time);
    }

    @Test
    void aLayoutThatIsFoundLateOutlivesTheCommand() {
        SimStore store = add(StoreLayout.SESSION, SimStore.Restore.LAST_ROW_OF_EACH_KEY);
        run(300);
        open(3);
        world.plan =
                world.plan.including(null, world.plan.streamsMove().knowing(new Store(store.changelog, null, null)));
        StreamsMover first = mover("me", false);
        while (world.rowsWritten == 0) {
            first.turn();
        }

        assertThat(finish(mover("next", false)).flaws()).isEmpty();
        store.assertRestoresAsItsTwin(mapping, time);
    }

    private SimStore add(StoreLayout layout, SimStore.Restore restore) {
        SimStore store = new SimStore(world, layout, restore);
        world.create(store.changelog, mapping.active);
        stores.add(store);
        return store;
    }

    /** Records come out of order, but never later than a versioned store allows. */
    private void run(int records) {
        for (int i = 0; i < records; i++) {
            time += 10;
            stores.forEach(store -> store.put(
                    mapping, "key-" + random.nextInt(40), time - random.nextInt(200), random.nextInt(5) == 0));
        }
    }

    private void open(int partitions) {
        movement = KeyMovement.between(mapping, mapping.resized(partitions));
        StreamsMove.Scope scope = new StreamsMove.Scope(
                mapping,
                new TreeSet<>(Set.of(APP)),
                stores.stream().map(SimStore::asPlanned).toList(),
                new TreeSet<>());
        mapping = movement.to();
        stores.forEach(store -> world.create(store.changelog, partitions));
        world.plan = TopicPlan.first(world.plan.members(), mapping, Map.of())
                .including(null, StreamsMove.first("move", scope));
    }

    private StreamsMover mover(String name, boolean cancels) {
        return new StreamsMover(
                world,
                world.plan.streamsMove(),
                movement,
                name,
                new StreamsMover.Options(cancels, control, 60_000, Set.of()));
    }

    private void finishDespiteFaults() {
        world.faultRate = 0.01;
        for (int commands = 0; world.plan.streamsMove() != null; commands++) {
            assertThat(commands).isLessThan(1_000);
            try (StreamsMover mover = mover("command-" + commands, false)) {
                turn(mover, random.nextInt(50 << Math.min(commands, 8)));
            }
        }
        world.faultRate = 0;
    }

    private Progress.Verdict finish(StreamsMover mover) {
        Progress.Verdict verdict = turn(mover, 10_000);
        assertThat(world.plan.streamsMove()).isNull();
        return verdict;
    }

    private Progress.Verdict turn(StreamsMover mover, int turns) {
        Progress.Verdict verdict = null;
        for (int turn = 0; turn < turns && world.plan.streamsMove() != null; turn++) {
            try {
                verdict = mover.turn() instanceof Progress.Verdict given ? given : verdict;
            } catch (World.Unavailable e) {
                world.now += 1_000;
            }
        }
        return verdict;
    }
}
