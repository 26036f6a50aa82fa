package dev.ringroad.managed.plan;

import static java.util.stream.Collectors.toCollection;

import dev.ringroad.mapping.Mapping;
import dev.ringroad.mapping.Placer;
import java.util.BitSet;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * From one mapping to another. No partition both gives and receives, or the gate would keep it from draining.
 *
 * @param givers the partitions that keys leave
 */
public record KeyMovement(Mapping from, Mapping to, SortedSet<Integer> givers, SortedSet<Integer> receivers) {
    public KeyMovement {
        if (!Collections.disjoint(givers, receivers)) {
            throw new IllegalArgumentException("a partition both gives and receives keys in it");
        }
    }

    /** The mappings differ in their counts, or else in their slot overrides alone. */
    public static KeyMovement between(Mapping from, Mapping to) {
        if (to.active != from.active) {
            SortedSet<Integer> staying = range(0, Math.min(from.active, to.active));
            SortedSet<Integer> others = range(staying.size(), Math.max(from.active, to.active));
            return to.active > from.active
                    ? new KeyMovement(from, to, staying, others)
                    : new KeyMovement(from, to, others, staying);
        }
        Placer before = Placer.of(from);
        Placer after = Placer.of(to);
        BitSet givers = new BitSet();
        BitSet receivers = new BitSet();
        Stream.concat(from.overrides.stream(), to.overrides.stream())
                .flatMapToInt(override -> IntStream.rangeClosed(override.firstCell(), override.lastCell()))
                .filter(cell -> before.partitionOf(cell) != after.partitionOf(cell))
                .forEach(cell -> {
                    givers.set(before.partitionOf(cell));
                    receivers.set(after.partitionOf(cell));
                });
        return new KeyMovement(from, to, sorted(givers.stream()), sorted(receivers.stream()));
    }

    public boolean isBalance() {
        return from.active == to.active;
    }

    /** Returns the partitions that either side uses. */
    public List<PartitionId> partitions(Collection<String> topics) {
        return PartitionId.range(topics, 0, Math.max(from.active, to.active));
    }

    public List<PartitionId> givers(Collection<String> topics) {
        return PartitionId.each(topics, givers);
    }

    public List<PartitionId> receivers(Collection<String> topics) {
        return PartitionId.each(topics, receivers);
    }

    private static SortedSet<Integer> range(int from, int to) {
        return sorted(IntStream.range(from, to));
    }

    private static SortedSet<Integer> sorted(IntStream partitions) {
        return partitions.boxed().collect(toCollection(TreeSet::new));
    }
}
