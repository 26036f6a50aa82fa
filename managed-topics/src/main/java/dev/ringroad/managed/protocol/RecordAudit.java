package dev.ringroad.managed.protocol;

import static java.util.Objects.requireNonNull;

import dev.ringroad.managed.plan.Flaw;
import dev.ringroad.managed.plan.OpenChange;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.plan.Step;
import dev.ringroad.mapping.Placer;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Judges each record that the topics get during a change. Not thread-safe. */
final class RecordAudit {
    private static final long SHORTEST_READ_MS = 2_000;
    private static final long LONGEST_READ_MS = 20_000;

    private final World world;
    private final Consumer<World.Keyed> oldWay;
    private final Placer from;
    private final Placer to;
    private final Map<PartitionId, Long> read;
    private final Map<PartitionId, Long> cut;
    private final Map<Flaw.Kind, Flaw> flaws = new EnumMap<>(Flaw.Kind.class);
    private @Nullable PartitionId latest;
    private long unread;
    private long lastReadAt;

    /** Once the gate is open, only the records that came before matter. */
    private @Nullable Map<PartitionId, Long> endsAtOpening;

    /** Starts where the change's records were last known to be checked. */
    RecordAudit(World world, OpenChange change) {
        this(world, change, record -> {});
    }

    /** As the other, and passes on each record of a moved key that lies in its old partition. */
    RecordAudit(World world, OpenChange change, Consumer<World.Keyed> oldWay) {
        this.world = world;
        this.oldWay = oldWay;
        this.from = Placer.of(change.from());
        this.to = Placer.of(change.to());
        this.read = new HashMap<>(change.checkedTo());
        this.cut = new HashMap<>(change.checkedTo());
        this.lastReadAt = world.now();
    }

    /** Reads on, and returns whether it has seen all that the topics held when it was called. */
    boolean catchUp(Set<String> topics, OpenChange change) {
        List<PartitionId> partitions = change.movement().partitions(topics);
        partitions.forEach(partition -> read.putIfAbsent(partition, 0L));
        Map<PartitionId, Long> ends =
                new HashMap<>(endsAtOpening != null ? endsAtOpening : world.ends(partitions, false));
        ends.keySet().removeIf(partition -> !topics.contains(partition.topic()));
        endsAtOpening = change.step() == Step.OPENING ? ends : null;
        // Reading gets four fifths of the time, however long it takes to ask about thousands of groups.
        long millis = Math.min(LONGEST_READ_MS, Math.max(SHORTEST_READ_MS, 4 * (world.now() - lastReadAt)));
        read.putAll(world.scan(Map.copyOf(read), ends, millis, record -> judge(record, change)));
        lastReadAt = world.now();
        unread = ends.entrySet().stream()
                .mapToLong(end -> Math.max(0, end.getValue() - requireNonNull(read.get(end.getKey()))))
                .sum();
        return unread == 0;
    }

    /** Returns how many offsets the last {@link #catchUp} had no time for. */
    long unread() {
        return unread;
    }

    /** Returns a giver that has had a record of a moved key since this was last asked. */
    Optional<PartitionId> takeLatest() {
        Optional<PartitionId> partition = Optional.ofNullable(latest);
        latest = null;
        return partition;
    }

    Map<PartitionId, Long> position() {
        return Map.copyOf(read);
    }

    /** Returns offsets that lie just past each giver's last record of a moved key, so that no group need read further. */
    Map<PartitionId, Long> cut() {
        return Map.copyOf(cut);
    }

    /** Returns the first flaw of each kind that it has seen. */
    List<Flaw> flaws() {
        return List.copyOf(flaws.values());
    }

    private void judge(World.Keyed record, OpenChange change) {
        // A read that fails is made again, and must not pass a record on twice.
        read.put(record.partition(), record.offset() + 1);
        boolean switched = change.switchAt() != 0;
        int index = record.partition().index();
        if (index == (switched ? to : from).partition(record.key())) {
            return;
        }
        if (!switched || index != from.partition(record.key())) {
            note(Flaw.Kind.STRAY_RECORD, record.partition());
            return;
        }
        latest = record.partition();
        cut.merge(record.partition(), record.offset() + 1, Math::max);
        if (change.step() == Step.OPENING) {
            note(Flaw.Kind.AFTER_CUT, record.partition());
        }
        oldWay.accept(record);
    }

    private void note(Flaw.Kind kind, PartitionId partition) {
        flaws.putIfAbsent(kind, Flaw.of(kind, partition));
    }
}
