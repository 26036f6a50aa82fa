package dev.ringroad.managed.protocol;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toMap;

import dev.ringroad.managed.answers.Answer;
import dev.ringroad.managed.answers.RollCallTopics;
import dev.ringroad.managed.plan.Gate;
import dev.ringroad.managed.plan.HistoryRecord;
import dev.ringroad.managed.plan.KeyMovement;
import dev.ringroad.managed.plan.OpenChange;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.plan.Step;
import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.managed.store.AnswerFormat;
import dev.ringroad.managed.store.HistoryFormat;
import dev.ringroad.plan.PlanText;
import dev.ringroad.rollcall.Fingerprints;
import java.nio.ByteBuffer;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** One command's view of the simulated cluster. Anything may happen before and after each of its calls. */
final class SimWorld implements World, RollCallTopics {
    private final SimCluster cluster;
    private final Map<String, SimGroup> groups;
    private final Runnable meanwhile;
    private final Set<Simulation.Twist> twists;

    SimWorld(SimCluster cluster, Map<String, SimGroup> groups, Set<Simulation.Twist> twists, Runnable meanwhile) {
        this.cluster = cluster;
        this.groups = groups;
        this.twists = twists;
        this.meanwhile = meanwhile;
    }

    @Override
    public long now() {
        return cluster.now;
    }

    @Override
    public long epochMillis() {
        return cluster.now;
    }

    @Override
    public RollCallTopics rollCallTopics() {
        return this;
    }

    @Override
    public String answerTopic() {
        return "answers";
    }

    @Override
    public Optional<String> prepare() {
        return call(Optional::empty);
    }

    @Override
    public long answersEnd() {
        return call(cluster.answers::size);
    }

    @Override
    public void call(String id, Set<String> topics, int round, long lastsMs) {
        byte[] value = AnswerFormat.rollCall(topics, round, lastsMs).bytes();
        run(() -> cluster.planLog.add(new SimCluster.Stored(id.getBytes(UTF_8), value, cluster.now)));
    }

    @Override
    public void end(String id) {
        cluster.planLog.add(new SimCluster.Stored(id.getBytes(UTF_8), null, cluster.now));
    }

    @Override
    public long readAnswers(long from, Consumer<Optional<Answer>> each) {
        return call(() -> {
            cluster.answers.subList((int) from, cluster.answers.size()).stream()
                    .map(AnswerFormat::read)
                    .forEach(each);
            return cluster.answers.size();
        });
    }

    @Override
    public TopicPlan read() {
        return call(() -> cluster.plan().afterDeletionOf(cluster.deleted));
    }

    @Override
    public boolean write(TopicPlan next) {
        return call(() -> cluster.write(next));
    }

    @Override
    public void append(HistoryRecord record) {
        run(() -> cluster.history.accept(
                "key-" + cluster.historyWrites++,
                PlanText.parse(HistoryFormat.write(record).bytes())));
    }

    @Override
    public Map<PartitionId, Long> shutGate(
            String id,
            int partitions,
            List<PartitionId> receivers,
            Set<String> grownAlong,
            BooleanSupplier stillDriving) {
        if (!mayGiveOffsets(id, stillDriving)) {
            return Map.of();
        }
        run(() -> cluster.grow(partitions));
        return call(() -> {
            if (cluster.fenced.contains(id)) {
                throw new Unavailable("fenced");
            }
            SimCluster.Txn txn = new SimCluster.Txn();
            txn.expiresAt = cluster.now + SimCluster.GATE_MS;
            cluster.gates.put(id, txn);
            for (PartitionId partition : receivers) {
                boolean unused = log(partition).stream().allMatch(entry -> entry.key() == null);
                log(partition).add(new SimCluster.Entry(null, 0, 0, txn));
                if (unused && twists.contains(Simulation.Twist.DELETED_GATE) && skipsGate()) {
                    cluster.starts.put(partition, log(partition).size());
                }
            }
            return receivers.stream()
                    .collect(toMap(
                            partition -> partition, partition -> log(partition).size() - 1L));
        });
    }

    @Override
    public Map<PartitionId, Long> used(Map<PartitionId, Long> before) {
        return call(() -> before.keySet().stream()
                .filter(partition ->
                        log(partition).stream().limit(before.get(partition)).anyMatch(entry -> entry.key() != null))
                .collect(toMap(partition -> partition, partition -> (long) cluster.start(partition))));
    }

    @Override
    public void openGate(String id) {
        run(() -> {
            cluster.fenced.add(id);
            cluster.gates.getOrDefault(id, new SimCluster.Txn()).abort();
        });
    }

    @Override
    public void giveOffsets(String gateId, Map<String, Map<PartitionId, Long>> offsets, BooleanSupplier stillDriving) {
        if (mayGiveOffsets(gateId, stillDriving)) {
            offsets.forEach((name, own) -> run(() -> {
                if (cluster.fenced.contains(gateId)) {
                    throw new Unavailable("fenced");
                }
                if (groups.containsKey(name)) {
                    own.forEach(
                            (partition, offset) -> groups.get(name).committed.merge(partition, offset, Math::max));
                }
            }));
        }
    }

    @Override
    public Health health(KeyMovement movement, Gate gate) {
        meanwhile.run();
        // Kafka does not show when a leader last changed, so the promises need a claim to come after an earlier fault's
        // retries.
        if (gate.ids().isEmpty() && cluster.now < cluster.retriesUntil) {
            throw new Unavailable("too soon");
        }
        SimCluster.Txn txn = cluster.gates.get(gate.id());
        boolean lost = cluster.forgotten.contains(txn) && !twists.contains(Simulation.Twist.NO_GATE);
        return new Health(
                !cluster.isDown(),
                !cluster.isDown() && cluster.now >= cluster.degradedUntil,
                cluster.epochs,
                cluster.epochs,
                txn != null && txn.open ? txn.expiresAt - cluster.now : -1,
                lost ? List.copyOf(gate.offsets().keySet()) : List.of());
    }

    @Override
    public Map<PartitionId, Long> starts(Collection<PartitionId> partitions) {
        return call(() -> partitions.stream()
                .collect(toMap(partition -> partition, partition -> (long) cluster.start(partition))));
    }

    @Override
    public Map<PartitionId, Long> ends(List<PartitionId> partitions, boolean committed) {
        return call(() -> partitions.stream()
                .filter(cluster.partitions::containsKey)
                .collect(toMap(partition -> partition, partition -> (long)
                        (committed
                                ? cluster.stableEnd(partition)
                                : log(partition).size()))));
    }

    @Override
    public Map<PartitionId, Long> scan(
            Map<PartitionId, Long> from, Map<PartitionId, Long> to, long millis, Consumer<Keyed> each) {
        return call(() -> {
            OpenChange change = cluster.plan().change();
            boolean starved =
                    twists.contains(Simulation.Twist.SLOW_COMMAND) && change != null && change.step() == Step.SHUTTING;
            Map<PartitionId, Long> reached = new HashMap<>();
            to.forEach((partition, end) -> {
                int offset = from.get(partition).intValue();
                for (int left = starved ? 0 : 40; offset < end && left > 0; offset++, left--) {
                    SimCluster.Entry entry = log(partition).get(offset);
                    if (entry.key() != null) {
                        byte[] key = entry.key().getBytes(UTF_8);
                        int fingerprint = Fingerprints.of(key, ByteBuffer.wrap(SimCluster.value(entry.number())));
                        each.accept(new Keyed(partition, offset, key, entry.sentAt(), fingerprint, List::of));
                    }
                }
                reached.put(partition, (long) offset);
            });
            return reached;
        });
    }

    @Override
    public Map<String, Group> groups(Set<String> names) {
        return call(() -> names.stream().collect(toMap(name -> name, name -> {
            SimGroup group = groups.get(name);
            return new Group(
                    Map.copyOf(group.committed),
                    Set.copyOf(group.positions.keySet()),
                    cluster.now < group.rebalancingUntil,
                    false,
                    true,
                    Client.OTHER);
        })));
    }

    @Override
    public Map<String, Group> readers() {
        if (twists.contains(Simulation.Twist.ENDLESS_GROUPS)) {
            PartitionId any = cluster.partitions.keySet().iterator().next();
            return Map.of(
                    "passing-" + cluster.now, new Group(Map.of(any, 0L), Set.of(), false, false, true, Client.OTHER));
        }
        return groups(twists.contains(Simulation.Twist.LEFT_OUT_UNSEEN) ? Simulation.WAITED_FOR : groups.keySet());
    }

    @Override
    public boolean isEmpty(PartitionId partition, long from, long to) {
        return call(() -> log(partition).subList((int) from, (int) to).stream().allMatch(entry -> entry.txn().aborted));
    }

    @Override
    public void tidy(TopicPlan plan) {}

    @Override
    public void close() {}

    /** Starting a producer undoes a fence, as in Kafka, so only the plan can stop a command that was ousted before. */
    private boolean mayGiveOffsets(String gateId, BooleanSupplier stillDriving) {
        run(() -> cluster.fenced.remove(gateId));
        return stillDriving.getAsBoolean();
    }

    private boolean skipsGate() {
        OpenChange change = cluster.plan().change();
        return change != null && change.gate().kind() == Gate.Kind.SKIPPED;
    }

    private List<SimCluster.Entry> log(PartitionId partition) {
        if (cluster.deleted.contains(partition.topic())) {
            throw new Unavailable(partition + " does not exist");
        }
        return cluster.partitions.get(partition);
    }

    private void run(Runnable action) {
        call(() -> {
            action.run();
            return true;
        });
    }

    private <T> T call(Supplier<T> action) {
        meanwhile.run();
        if (cluster.isDown()) {
            throw new Unavailable("down");
        }
        T result = action.get();
        meanwhile.run();
        return result;
    }
}
