package dev.ringroad.router.handoff;

import static java.util.stream.Collectors.toMap;

import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;

/** A coordinator whose view is late and whose appends are slow. Several run at once. */
final class SimCoordinator {
    private final SimWorld world;
    private int view;
    private RingEvent decided;

    SimCoordinator(SimWorld world) {
        this.world = world;
    }

    void step(Random random) {
        if (decided != null) {
            world.ringTopic.append(decided, SimLog.Txn.none());
            decided = null;
            return;
        }
        view = Math.min(view + random.nextInt(12), world.states.size() - 1);
        RingState state = world.states.get(view);
        Drain drain = state.drain();
        if (state.phase(SimWorld.TASKS) == RingState.Phase.HOLDING
                && state.taskAcks().missingAcks(SimWorld.TASKS).isEmpty()) {
            decided = new RingEvent.Cut(
                    state.epoch(),
                    SimWorld.TASKS,
                    drain.oldOwners().workers().stream()
                            .collect(toMap(
                                    name -> name,
                                    name -> List.of(
                                            (long) world.workers.get(name).topic.end()))),
                    Map.of());
        }
        world.workers.values().stream()
                .filter(worker -> drain.awaits(worker.name)
                        && isDrained(worker, drain.cutOf(worker.name).get(0).intValue()))
                .findFirst()
                .ifPresent(worker -> decided = new RingEvent.Drained(state.epoch(), worker.name));
    }

    private static boolean isDrained(SimWorld.Worker worker, int cut) {
        return worker.topic.stable() >= cut
                && IntStream.range(worker.committed, cut)
                        .allMatch(offset -> worker.topic.read(offset).isEmpty());
    }
}
