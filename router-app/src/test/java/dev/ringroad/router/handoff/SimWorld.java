package dev.ringroad.router.handoff;

import static java.util.stream.Collectors.toMap;

import dev.ringroad.ring.Ring;
import dev.ringroad.testkit.DeliveryChecker;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;

/** What the simulated tasks, coordinators and workers share: the topics, and the checker. */
final class SimWorld {
    static final int TASKS = 3;
    static final int KEYS = 24;

    record Item(int key, int number) {
        long position() {
            return Ring.POSITIONS / KEYS * key + 12_345;
        }
    }

    /** A worker, with its topic and its group's offset. */
    final class Worker {
        final String name;
        final SimLog<Item> topic = new SimLog<>();
        boolean alive = true;
        boolean offsetPending;
        int position;
        int committed;

        Worker(String name) {
            this.name = name;
        }

        void process() {
            if (alive && position < topic.stable()) {
                topic.read(position++).ifPresent(item -> checker.processes(name, "key-" + item.key(), item.number()));
            }
        }

        void commit() {
            if (alive) {
                checker.finishes(name);
                committed = position;
            }
        }

        void die() {
            alive = false;
            checker.dies(name);
        }

        /** A consumer that joins waits for offsets that are pending in a transaction. */
        void restart() {
            if (!alive && !offsetPending) {
                alive = true;
                position = committed;
            }
        }
    }

    final DeliveryChecker checker = new DeliveryChecker();
    final SimLog<RingEvent> ringTopic = new SimLog<>();
    final Map<String, Worker> workers =
            Stream.of("a", "b", "c", "d").collect(toMap(name -> name, Worker::new, (x, y) -> x, TreeMap::new));
    final Map<String, Integer> counted;

    /** The state before each stable offset of the ring topic. */
    final List<RingState> states = new ArrayList<>();

    /** The last epoch in which each key's owner changed. */
    final long[] lastMoved = new long[KEYS];

    SimWorld(WorkerAssignment first, Map<String, Integer> counted) {
        this.counted = counted;
        states.add(RingState.first(new RingEvent.NewEpoch(0, 0, first, Set.of())));
    }

    RingState latest() {
        return states.get(states.size() - 1);
    }

    void readRingTopic() {
        ringTopic.receiveMarkers();
        while (states.size() <= ringTopic.stable()) {
            RingState before = latest();
            Optional<RingEvent> event = ringTopic.read(states.size() - 1);
            RingState after = event.map(before::apply).orElse(before);
            event.ifPresent(read -> count(read.getClass().getSimpleName() + (before.accepts(read) ? "" : " rejected")));
            if (after.epoch() > before.epoch()) {
                noteChange(before, after);
            }
            states.add(after);
        }
    }

    void count(String what) {
        counted.merge(what, 1, Integer::sum);
    }

    private void noteChange(RingState before, RingState after) {
        for (int key = 0; key < KEYS; key++) {
            long position = new Item(key, 0).position();
            if (!before.assignment().ownerAt(position).equals(after.assignment().ownerAt(position))) {
                lastMoved[key] = after.epoch();
                if (before.moving().contains(position)) {
                    count(after.moving().contains(position) ? "stacked move" : "reverted move");
                }
            }
        }
    }
}
