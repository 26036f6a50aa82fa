package dev.ringroad.managed.compacted;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toMap;

import dev.ringroad.managed.plan.ExamplePlans;
import dev.ringroad.managed.plan.HistoryRecord;
import dev.ringroad.managed.plan.KeyMovement;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.plan.StateMove;
import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.managed.protocol.World;
import dev.ringroad.managed.state.Row;
import dev.ringroad.managed.store.PlanFormat;
import dev.ringroad.mapping.Mapping;
import java.io.Reader;
import java.io.Writer;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/** The compacted topic "orders" and its plan, as a {@link StateWorld}. Whatever else happens does so around each call. */
public final class SimTopic implements StateWorld {
    static final String NAME = "orders";

    private static final Map<String, String> BROKER_DEFAULTS = Map.of(
            "cleanup.policy", "delete",
            "retention.ms", "604800000",
            "min.compaction.lag.ms", "0",
            "delete.retention.ms", "86400000");

    public final Map<String, String> ownSettings = new HashMap<>(Map.of("cleanup.policy", "compact"));
    public final List<HistoryRecord> history = new ArrayList<>();
    public long mostKeys = 1_000;
    public long now = 1_000_000_000;

    final List<SimLog> logs = new ArrayList<>();
    final Map<String, World.Group> groups = new HashMap<>();

    /** It is run before and after each call, and may throw. */
    Runnable meanwhile = () -> {};

    /** Whether a read of uncommitted records shows producers' records. Without them, the check before a commit finds nothing. */
    boolean showsNewWrites = true;

    int aborts;

    private final Random random;
    private TopicPlan plan;
    private SimLog.Transaction copying;
    private int epoch;

    public SimTopic(Random random, Mapping mapping) {
        this.random = random;
        this.plan =
                TopicPlan.first(new TreeMap<>(Map.of(NAME, new TopicPlan.TopicRevision(1, "id"))), mapping, Map.of());
        grow(mapping.active);
    }

    /** Appends a committed record, whose version is 0. */
    public void put(int partition, String key) {
        Row row = new Row(partition, -1, key.getBytes(UTF_8), ByteBuffer.allocate(1), 0, List.of());
        logs.get(partition).append(row, SimLog.Transaction.none());
    }

    /** Moves keys at once, with no transaction open, and leaves the gate's offsets and a history record. */
    public void change(Mapping to) {
        KeyMovement movement = KeyMovement.between(plan.mapping(), to);
        grow(to.active);
        Map<PartitionId, Long> cut = endsOf(movement.givers(Set.of(NAME)));
        Map<PartitionId, Long> starts = endsOf(movement.receivers(Set.of(NAME)));
        movement.receivers().forEach(receiver -> logs.get(receiver).end += 2);
        history.add(new HistoryRecord("c", plan.members(), now, plan.mapping(), to, cut, starts, Map.of(), List.of()));
        plan = TopicPlan.first(plan.members(), to, Map.of()).including(plan.stateMove(), null);
    }

    /** Lets a partition have had a record that is gone. */
    public void skipOffset(int partition) {
        logs.get(partition).end++;
    }

    TopicPlan plan() {
        return plan;
    }

    void open(StateMove move) {
        plan = plan.mending(move);
    }

    void end(SimLog.Transaction transaction, boolean committed) {
        if (transaction != null && transaction.committed == null) {
            transaction.committed = committed;
            logs.forEach(log -> log.mark(transaction));
        }
    }

    /** Does as the coordinator does when a transaction times out, or another producer takes its id. */
    void fenceWriter() {
        end(copying, false);
        epoch++;
    }

    Map<String, String> inForce() {
        Map<String, String> all = new HashMap<>(BROKER_DEFAULTS);
        all.putAll(ownSettings);
        return all;
    }

    @Override
    public long now() {
        return now += random.nextInt(20);
    }

    @Override
    public long epochMillis() {
        return now;
    }

    @Override
    public TopicPlan read() {
        return call(() -> plan);
    }

    /** The plan goes through its stored form. */
    @Override
    public boolean write(TopicPlan next) {
        return call(() -> {
            boolean follows = next.members().get(NAME).revision()
                    > plan.members().get(NAME).revision();
            plan = follows
                    ? ExamplePlans.parse(new String(PlanFormat.write(next, "L").bytes(), UTF_8))
                    : plan;
            return follows;
        });
    }

    @Override
    public List<HistoryRecord> history(String topic) {
        return call(() -> List.copyOf(history));
    }

    @Override
    public Map<Integer, Long> starts(String topic) {
        return call(() -> byPartition(log -> log.start));
    }

    @Override
    public Map<Integer, Long> ends(String topic, boolean committed) {
        return call(() -> byPartition(log -> log.end(committed)));
    }

    @Override
    public Reader reader(String topic, boolean committed) {
        return new Reader() {
            @Override
            public Map<Integer, Long> read(
                    Map<Integer, Long> from, Map<Integer, Long> to, long millis, Predicate<Row> take) {
                return call(() -> readSome(from, to, committed, take));
            }

            @Override
            public void close() {}
        };
    }

    @Override
    public Writer writer(String topic, String transactionalId) {
        return call(() -> {
            fenceWriter();
            return new SimWriter(epoch);
        });
    }

    @Override
    public Map<String, String> settings(String topic) {
        return call(this::inForce);
    }

    @Override
    public Map<String, String> settingsOnTopic(String topic) {
        return call(() -> Map.copyOf(ownSettings));
    }

    @Override
    public void configure(String topic, Map<String, String> set, Set<String> removed) {
        run(() -> {
            ownSettings.putAll(set);
            ownSettings.keySet().removeAll(removed);
        });
    }

    @Override
    public Map<String, World.Group> allReaders() {
        return call(() -> Map.copyOf(groups));
    }

    @Override
    public boolean isEmpty(PartitionId partition, long from, long to) {
        return call(() -> logs.get(partition.index()).read(from, to, true, entry -> false) == to);
    }

    @Override
    public boolean allInSync(String topic) {
        return call(() -> random.nextInt(10) > 0);
    }

    @Override
    public void trim(String topic, Map<Integer, Long> offsets) {
        run(() -> {
            if (!inForce().get("cleanup.policy").contains("delete")) {
                throw new World.Unavailable("policy");
            }
            offsets.forEach((partition, offset) -> logs.get(partition).trim(offset));
        });
    }

    @Override
    public long mostKeys() {
        return mostKeys;
    }

    /** Producers' records can come between any two of its own. */
    private final class SimWriter implements Writer {
        private final int ownEpoch;

        SimWriter(int ownEpoch) {
            this.ownEpoch = ownEpoch;
        }

        @Override
        public List<Long> write(List<Row> rows) {
            SimLog.Transaction own = new SimLog.Transaction();
            List<Long> offsets = new ArrayList<>();
            for (Row row : rows) {
                unlessFenced(() -> {
                    copying = own;
                    offsets.add(logs.get(row.partition()).append(row, own).row().offset());
                });
            }
            return offsets;
        }

        @Override
        public void commit() {
            unlessFenced(() -> end(copying, true));
        }

        @Override
        public void abort() {
            aborts++;
            unlessFenced(() -> end(copying, false));
        }

        @Override
        public void close() {}

        private void unlessFenced(Runnable action) {
            run(() -> {
                if (ownEpoch != epoch) {
                    throw new World.Unavailable("fenced");
                }
                action.run();
            });
        }
    }

    /** The partitions come in any order, and the time may be up at any row. */
    private Map<Integer, Long> readSome(
            Map<Integer, Long> from, Map<Integer, Long> to, boolean committed, Predicate<Row> take) {
        List<Integer> partitions = new ArrayList<>(new TreeSet<>(to.keySet()));
        Collections.shuffle(partitions, random);
        int[] left = {1 + random.nextInt(100)};
        Map<Integer, Long> reached = new HashMap<>();
        for (int partition : partitions) {
            reached.put(
                    partition, logs.get(partition).read(from.get(partition), to.get(partition), committed, entry -> {
                        boolean hidden =
                                !committed && !showsNewWrites && !entry.row().isCopy();
                        left[0] = left[0] > 0 && (hidden || take.test(entry.row())) ? left[0] - 1 : -1;
                        return left[0] >= 0;
                    }));
        }
        return reached;
    }

    private void grow(int partitions) {
        while (logs.size() < partitions) {
            logs.add(new SimLog());
        }
    }

    private Map<PartitionId, Long> endsOf(List<PartitionId> partitions) {
        return partitions.stream().collect(toMap(partition -> partition, partition -> logs.get(partition.index()).end));
    }

    private Map<Integer, Long> byPartition(Function<SimLog, Long> offset) {
        return IntStream.range(0, logs.size()).boxed().collect(toMap(i -> i, i -> offset.apply(logs.get(i))));
    }

    private void run(Runnable action) {
        call(() -> {
            action.run();
            return true;
        });
    }

    private <T> T call(Supplier<T> action) {
        meanwhile.run();
        T result = action.get();
        meanwhile.run();
        return result;
    }
}
