package dev.ringroad.router.handoff;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.router.handoff.SimWorld.Item;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.ObjLongConsumer;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/** A real {@link TaskRouter} in a simulated Streams task, on an instance that reads the ring topic late. */
final class SimTask implements HeldRecords<Item>, TaskRouter.Outputs<Item> {
    /** The workers whose topics this task takes to be missing. */
    Set<String> absent = Set.of();

    private final int id;
    private final SimWorld world;
    private final UnaryOperator<RingState> lens;
    private final List<Item> input = new ArrayList<>();
    /** The keys of absent workers, which may wait too, until the task has caught up with them. */
    private Set<Integer> stranded = new HashSet<>();

    private Set<Integer> committedStranded = Set.of();
    private List<Item> held = new ArrayList<>();
    private List<Item> committedHeld = List.of();
    private int offset;
    private int committedOffset;
    private long released = 1;
    private long committedReleased = 1;
    private int view;
    private SimLog.Txn txn = new SimLog.Txn();
    private TaskRouter<Item> router;

    SimTask(int id, SimWorld world, UnaryOperator<RingState> lens) {
        this.id = id;
        this.world = world;
        this.lens = lens;
        crash();
    }

    void produce(int key) {
        input.add(new Item(key, world.checker.send("key-" + key)));
    }

    void process() {
        if (offset < input.size()) {
            Item item = input.get(offset++);
            router.route(item.position(), item);
        }
    }

    void read(int records) {
        view = Math.min(view + records, world.states.size() - 1);
    }

    void tick(int budget) {
        if (router.advance(lens.apply(world.states.get(view)), absent, new BatchBudget(budget, Long.MAX_VALUE))) {
            stranded.clear();
        }
        strand();
    }

    void commit() {
        txn.committed = true;
        txn = new SimLog.Txn();
        committedHeld = List.copyOf(held);
        committedStranded = Set.copyOf(stranded);
        committedOffset = offset;
        committedReleased = released;
    }

    /** Aborts, and starts again from what was committed. A task that moves commits first, and then does the same. */
    void crash() {
        txn.committed = false;
        txn = new SimLog.Txn();
        held = new ArrayList<>(committedHeld);
        offset = committedOffset;
        released = committedReleased;
        view = world.states.size() - 1;
        stranded = new HashSet<>(committedStranded);
        strand();
        PositionSet heldPositions = held.stream()
                .map(item -> PositionSet.range(item.position(), item.position() + 1))
                .reduce(PositionSet.NONE, PositionSet::union);
        router = new TaskRouter<>(id, lens.apply(world.states.get(view)), absent, this, heldPositions, this);
    }

    @Override
    public void add(long position, Item item) {
        if (!stranded.contains(item.key())) {
            assertThat(world.lastMoved[item.key()])
                    .as("a key that did not move was made to wait")
                    .isGreaterThan(released);
        }
        world.count("held");
        held.add(item);
        held.sort(Comparator.comparingLong(Item::position));
    }

    @Override
    public long take(long start, long end, BatchBudget budget, ObjLongConsumer<Item> out) {
        for (Item item : held.stream()
                .filter(each -> each.position() >= start && each.position() < end)
                .toList()) {
            if (budget.isSpent()) {
                return item.position();
            }
            budget.spend(1);
            held.remove(item);
            out.accept(item, item.position());
        }
        return end;
    }

    @Override
    public void send(String worker, Item item) {
        world.workers.get(worker).topic.append(item, txn);
    }

    @Override
    public void log(RingEvent event) {
        released = event instanceof RingEvent.Released done ? done.epoch() : released;
        world.ringTopic.append(event, txn);
    }

    private void strand() {
        WorkerAssignment assignment = world.states.get(view).assignment();
        IntStream.range(0, SimWorld.KEYS)
                .filter(key -> absent.contains(assignment.ownerAt(new Item(key, 0).position())))
                .forEach(stranded::add);
    }
}
