package dev.ringroad.router.handoff;

import static java.util.stream.Collectors.toUnmodifiableSet;

import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Which tasks have answered in this epoch.
 *
 * @param known how many tasks answered in the epoch before, in case the metadata that counts them is stale
 */
public record TaskAcks(int known, Set<Integer> acked, Set<Integer> released) {
    static final TaskAcks EMPTY = new TaskAcks(0, Set.of(), Set.of());

    /** Returns the number of tasks, given the input's partition count. */
    public int tasks(int partitions) {
        return Math.max(Math.max(known, partitions), highest(acked));
    }

    public List<Integer> missingAcks(int partitions) {
        return missing(acked, partitions);
    }

    public List<Integer> missingReleases(int partitions) {
        return missing(released, partitions);
    }

    TaskAcks next() {
        return new TaskAcks(highest(acked), Set.of(), Set.of());
    }

    TaskAcks withAck(int task) {
        return new TaskAcks(known, with(acked, task), released);
    }

    TaskAcks withRelease(int task) {
        return new TaskAcks(known, acked, with(released, task));
    }

    private List<Integer> missing(Set<Integer> answered, int partitions) {
        return IntStream.range(0, tasks(partitions))
                .boxed()
                .filter(task -> !answered.contains(task))
                .toList();
    }

    private static int highest(Set<Integer> tasks) {
        return tasks.stream().mapToInt(task -> task + 1).max().orElse(0);
    }

    private static Set<Integer> with(Set<Integer> tasks, int task) {
        return Stream.concat(tasks.stream(), Stream.of(task)).collect(toUnmodifiableSet());
    }
}
