package dev.ringroad.router.handoff;

import java.util.List;

/** The steps of an evacuator's transaction, between any two of which anything can happen. */
final class SimEvacuator {
    private final SimWorld world;
    private SimLog.Txn txn;
    private SimWorld.Worker worker;
    private RingEvent.Evacuated event;
    private int eventOffset;
    private int from;
    private int cut;

    SimEvacuator(SimWorld world) {
        this.world = world;
    }

    void step() {
        if (txn == null) {
            begin();
        } else if (world.states.size() > eventOffset) {
            RingState state = world.states.get(eventOffset);
            if (state.accepts(event)) {
                for (int offset = from; offset < event.next().get(0); offset++) {
                    worker.topic
                            .read(offset)
                            .ifPresent(item -> world.workers
                                    .get(state.assignment().ownerAt(item.position()))
                                    .topic
                                    .append(item, txn));
                }
                worker.committed = Math.max(worker.committed, cut);
            }
            end(state.accepts(event));
        }
    }

    void crash() {
        if (txn != null) {
            end(false);
        }
    }

    private void begin() {
        RingState state = world.latest();
        Drain drain = state.drain();
        for (SimWorld.Worker candidate : world.workers.values()) {
            List<Long> progress = drain.evacuated().get(candidate.name);
            boolean synced = world.states.size() > world.ringTopic.end();
            if (txn == null
                    && synced
                    && drain.awaits(candidate.name)
                    && drain.evacuate().contains(candidate.name)
                    && (progress != null || !candidate.alive)) {
                worker = candidate;
                cut = drain.cutOf(worker.name).get(0).intValue();
                from = progress != null ? progress.get(0).intValue() : worker.committed;
                worker.offsetPending = progress == null;
                event = new RingEvent.Evacuated(state.epoch(), worker.name, List.of((long)
                        Math.min(cut, Math.min(from + 2, worker.topic.stable()))));
                txn = new SimLog.Txn();
                eventOffset = world.ringTopic.append(event, txn);
                world.count(worker.alive ? "evacuating a worker that is back" : "evacuating");
            }
        }
    }

    private void end(boolean committed) {
        txn.committed = committed;
        txn = null;
        worker.offsetPending = false;
    }
}
