package dev.ringroad.managed.kafka;

import dev.ringroad.cluster.Backlog;
import dev.ringroad.cluster.Cluster;
import dev.ringroad.cluster.Replicas;
import dev.ringroad.managed.answers.RollCallTopics;
import dev.ringroad.managed.engine.Operator;
import dev.ringroad.managed.outcome.Refusal;
import dev.ringroad.managed.outcome.RefusedException;
import dev.ringroad.managed.plan.Gate;
import dev.ringroad.managed.plan.HistoryRecord;
import dev.ringroad.managed.plan.KeyMovement;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.managed.protocol.World;
import dev.ringroad.managed.store.PlanTopicContents;
import dev.ringroad.rollcall.Fingerprints;
import dev.ringroad.text.Failure;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.record.TimestampType;

/** The {@link World} of some topics that are managed together. Not thread-safe. */
public final class KafkaWorld implements World {

    /** A timestamp this far ahead is an event's, and not its producer's clock. */
    private static final long FUTURE_MS = 60_000;

    private record Range(long from, long to) {}

    private final Cluster cluster;
    private final PlanLog log;
    private final UserRecords records;
    private final String anyMember;
    private final Operator operator;
    private final LiveTopics topics;
    private final Gates gates;
    private final ConsumerGroups groups;
    private final Backlog backlog;
    private final KafkaRollCallTopics rollCallTopics;
    /** Groups that have caught up all stand before the same last marker, which need not be read for each of them. */
    private final Map<PartitionId, Range> empty = new HashMap<>();

    public KafkaWorld(Writers writers, PlanLog log, UserRecords records, Set<String> names, long gateMs) {
        this(writers, log, records, names, gateMs, Operator.PERSON);
    }

    KafkaWorld(Writers writers, PlanLog log, UserRecords records, Set<String> names, long gateMs, Operator operator) {
        this.operator = operator;
        this.cluster = writers.cluster();
        this.log = log;
        this.records = records;
        this.anyMember = names.iterator().next();
        this.topics = new LiveTopics(cluster, names);
        this.gates = new Gates(writers, gateMs);
        this.groups = new ConsumerGroups(cluster, names);
        this.backlog = new Backlog(cluster);
        this.rollCallTopics = new KafkaRollCallTopics(cluster, log);
    }

    @Override
    public long now() {
        return System.nanoTime() / 1_000_000;
    }

    @Override
    public long epochMillis() {
        return System.currentTimeMillis();
    }

    @Override
    public RollCallTopics rollCallTopics() {
        return rollCallTopics;
    }

    @Override
    public TopicPlan read() {
        return call(() -> {
            TopicPlan plan = log.sync().planOf(Set.of(anyMember));
            // Every write replaces the revision that was read, so nothing can be taken from a person past this.
            if (!operator.mayDrive(plan)) {
                throw new RefusedException(new Refusal.PlanChangedMeanwhile(plan.topics()));
            }
            return plan.afterDeletionOf(topics.deleted(plan));
        });
    }

    @Override
    public boolean write(TopicPlan next) {
        return call(() -> log.write(next));
    }

    @Override
    public void append(HistoryRecord record) {
        run(() -> log.append(record));
    }

    @Override
    public Map<PartitionId, Long> shutGate(
            String id,
            int partitions,
            List<PartitionId> receivers,
            Set<String> grownAlong,
            BooleanSupplier stillDriving) {
        return call(() -> gates.shut(id, partitions, receivers, grownAlong, stillDriving));
    }

    @Override
    public Map<PartitionId, Long> used(Map<PartitionId, Long> before) {
        return call(() -> records.used(before));
    }

    @Override
    public void openGate(String id) {
        run(() -> gates.open(id));
    }

    @Override
    public void giveOffsets(String gateId, Map<String, Map<PartitionId, Long>> offsets, BooleanSupplier stillDriving) {
        run(() -> gates.giveOffsets(gateId, offsets, stillDriving));
    }

    @Override
    public Health health(KeyMovement movement, Gate gate) {
        return call(() -> {
            Set<String> names = new HashSet<>(topics.names());
            names.add(log.name());
            Map<TopicPartition, Replicas.State> states = cluster.replicas().of(names);
            List<PartitionId> givers = new ArrayList<>(movement.givers(topics.names()));
            givers.add(new PartitionId(log.name(), 0));
            List<PartitionId> receiversWithoutGate = new ArrayList<>();
            gate.offsets().forEach((partition, offset) -> {
                Set<Long> open = stateOf(states, partition).open();
                if (open != null && !open.contains(offset)) {
                    receiversWithoutGate.add(partition);
                }
            });
            boolean allHaveLeaders = states.values().stream().allMatch(state -> state.epoch() >= 0);
            boolean allInSync =
                    allHaveLeaders && states.values().stream().allMatch(state -> state.inSync() == state.replicas());
            long gateLeft = gate.ids().isEmpty()
                    ? -1
                    : cluster.transactions()
                            .timeLeft(gate.id())
                            .map(Duration::toMillis)
                            .orElse(-1L);
            return new Health(
                    allHaveLeaders,
                    allInSync,
                    epochs(states, givers),
                    epochs(states, gate.offsets().keySet()),
                    gateLeft,
                    receiversWithoutGate);
        });
    }

    @Override
    public Map<PartitionId, Long> starts(Collection<PartitionId> partitions) {
        return call(() -> records.starts(partitions));
    }

    @Override
    public Map<PartitionId, Long> ends(List<PartitionId> partitions, boolean committed) {
        return call(() -> records.ends(topics.added(partitions), committed));
    }

    @Override
    public Map<PartitionId, Long> scan(
            Map<PartitionId, Long> from, Map<PartitionId, Long> to, long millis, Consumer<Keyed> each) {
        return call(() -> records.read(from, to, Duration.ofMillis(millis), record -> {
            if (record.key() != null) {
                boolean sent = record.timestampType() == TimestampType.CREATE_TIME
                        && record.timestamp() < System.currentTimeMillis() + FUTURE_MS;
                each.accept(new Keyed(
                        new PartitionId(record.topic(), record.partition()),
                        record.offset(),
                        record.key(),
                        sent ? record.timestamp() : -1,
                        Fingerprints.of(record.key(), record.value()),
                        () -> Stream.of(record.headers().toArray())
                                .map(Header::key)
                                .toList()));
            }
            return true;
        }));
    }

    @Override
    public Map<String, Group> groups(Set<String> names) {
        return call(() -> groups.named(names));
    }

    @Override
    public Map<String, Group> readers() {
        return call(() -> groups.survey().reading());
    }

    @Override
    public boolean isEmpty(PartitionId partition, long from, long to) {
        Range seen = empty.get(partition);
        if (seen != null && seen.from() <= from && to <= seen.to()) {
            return true;
        }
        boolean isEmpty = call(() -> backlog.isEmpty(topics.get(partition.topic()), partition.index(), from, to));
        if (isEmpty) {
            empty.put(partition, new Range(from, to));
        }
        return isEmpty;
    }

    @Override
    public void tidy(TopicPlan plan) {
        try {
            PlanTopicContents contents = log.sync();
            log.delete(contents.expiredPlans());
            log.delete(contents.history().expired(plan.afterDeletionOf(topics.deleted(plan)), records::starts));
        } catch (Failure | KafkaException | Unavailable | RefusedException e) {
            // They do no harm but to take room, and are left for the next time.
        }
    }

    @Override
    public void close() {
        gates.close();
        backlog.close();
        rollCallTopics.close();
    }

    private static Replicas.State stateOf(Map<TopicPartition, Replicas.State> states, PartitionId partition) {
        Replicas.State state = states.get(UserRecords.toKafka(partition));
        if (state == null) {
            throw new Unavailable("A broker does not know " + partition + " yet");
        }
        return state;
    }

    private static long epochs(Map<TopicPartition, Replicas.State> states, Collection<PartitionId> partitions) {
        return partitions.stream()
                .mapToLong(partition -> stateOf(states, partition).epoch())
                .sum();
    }

    private void run(Runnable action) {
        KafkaCalls.run(cluster, action);
    }

    private <T> T call(Supplier<T> action) {
        return KafkaCalls.call(cluster, action);
    }
}
