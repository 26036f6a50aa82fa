package dev.ringroad.router.handoff;

import static java.util.stream.Collectors.toSet;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.ring.Layout;
import dev.ringroad.ring.Ring;
import dev.ringroad.router.config.WorkerList;
import dev.ringroad.testkit.DeliveryChecker;
import dev.ringroad.testkit.Seeds;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Runs the real fold and task logic through random interleavings, heals all, and checks the four promises. */
class SimulationTest {
    private static final List<WorkerAssignment> ASSIGNMENTS = assignments();

    private final Map<String, Integer> counted = new TreeMap<>();

    @Test
    void everyInterleavingKeepsThePromises() {
        Random seeds = Seeds.random("simulation");
        for (int run = 0; run < 3_000; run++) {
            assertThat(run(new Random(seeds.nextLong()), state -> state))
                    .as("run %d", run)
                    .isEqualTo(DeliveryChecker.Verdict.CLEAN);
        }
        System.out.println("Simulated: " + counted);
        assertThat(counted)
                .containsKeys(
                        "held",
                        "stacked move",
                        "reverted move",
                        "NewEpoch rejected",
                        "Cut rejected",
                        "Drained rejected",
                        "Evacuated",
                        "evacuating a worker that is back");
    }

    @Test
    void withoutTheHoldOrderBreaks() {
        Random seeds = Seeds.random("simulation with no hold");
        UnaryOperator<RingState> nothingMoves =
                state -> new RingState(state.version(), state.assignment(), 0, state.taskAcks(), Drain.NONE);
        List<DeliveryChecker.Verdict> verdicts = Stream.generate(() -> run(new Random(seeds.nextLong()), nothingMoves))
                .limit(100)
                .toList();
        assertThat(verdicts).anyMatch(verdict -> verdict.outOfOrder() > 0).anyMatch(verdict -> verdict.overlaps() > 0);
    }

    private DeliveryChecker.Verdict run(Random random, UnaryOperator<RingState> lens) {
        SimWorld world = new SimWorld(pick(ASSIGNMENTS, random), counted);
        List<SimTask> tasks = IntStream.range(0, SimWorld.TASKS)
                .mapToObj(id -> new SimTask(id, world, lens))
                .toList();
        List<SimCoordinator> coordinators = List.of(new SimCoordinator(world), new SimCoordinator(world));
        List<SimWorld.Worker> workers = List.copyOf(world.workers.values());
        SimEvacuator evacuator = new SimEvacuator(world);
        List<Runnable> progress = List.of(
                () -> pick(tasks, random).process(),
                () -> pick(tasks, random).read(random.nextInt(8)),
                () -> pick(tasks, random).tick(1 + random.nextInt(3)),
                () -> pick(tasks, random).commit(),
                () -> pick(workers, random).topic.receiveMarkers(),
                () -> pick(workers, random).process(),
                () -> pick(workers, random).commit(),
                () -> pick(coordinators, random).step(random),
                evacuator::step,
                world::readRingTopic);
        List<Runnable> upsets = List.of(
                () -> pick(tasks, random).crash(),
                () -> Stream.of(pick(tasks, random)).peek(SimTask::commit).forEach(SimTask::crash),
                () -> pick(workers, random).die(),
                () -> pick(workers, random).restart(),
                evacuator::crash,
                () -> pick(tasks, random).absent = Set.of(pick(workers, random).name),
                () -> pick(tasks, random).absent = Set.of(),
                () -> world.ringTopic.append(change(world, random), SimLog.Txn.none()));

        int calm = 20 + random.nextInt(60);
        for (int step = 0; step < 2_000; step++) {
            if (random.nextInt(14) == 0) {
                // The last task stays idle.
                int key = random.nextInt(SimWorld.KEYS);
                tasks.get(key % (SimWorld.TASKS - 1)).produce(key);
            }
            pick(random.nextInt(calm) == 0 ? upsets : progress, random).run();
        }
        tasks.forEach(task -> task.absent = Set.of());
        for (int step = 0; step < 200_000 && (world.checker.verdict().lost() > 0 || !isSettled(world)); step++) {
            // A worker that is to be evacuated stays dead.
            workers.stream()
                    .filter(worker -> !world.latest().drain().evacuate().contains(worker.name))
                    .forEach(SimWorld.Worker::restart);
            pick(progress, random).run();
        }
        assertThat(isSettled(world)).as("the handoff ends").isTrue();
        workers.forEach(SimWorld.Worker::restart);
        IntStream.range(0, 1_000).forEach(step -> pick(progress, random).run());
        return world.checker.verdict();
    }

    private static boolean isSettled(SimWorld world) {
        return world.latest().phase(SimWorld.TASKS) == RingState.Phase.SETTLED;
    }

    private static RingEvent change(SimWorld world, Random random) {
        RingState seen = world.states.get(Math.max(0, world.states.size() - 1 - random.nextInt(3)));
        Set<String> dead = world.workers.values().stream()
                .filter(worker -> !worker.alive)
                .map(worker -> worker.name)
                .collect(toSet());
        return new RingEvent.NewEpoch(seen.epoch(), 0, pick(ASSIGNMENTS, random), dead);
    }

    private static List<WorkerAssignment> assignments() {
        WorkerAssignment three = WorkerAssignment.of(Ring.ofWorkers(Layout.SLOTS, WorkerList.parse("", "a,b,c")));
        WorkerAssignment four = three.withWorkers(Layout.SLOTS, WorkerList.parse("", "a,b,c,d"));
        return List.of(
                three,
                four,
                three.withFailed(Set.of("a")),
                four.withFailed(Set.of("b")),
                four.withFailed(Set.of("c", "d")),
                three.withWorkers(Layout.SLOTS, WorkerList.parse("", "a,b:3,c")),
                three.withWorkers(Layout.VNODES, WorkerList.parse("", "b,d")));
    }

    private static <T> T pick(List<T> choices, Random random) {
        return choices.get(random.nextInt(choices.size()));
    }
}
