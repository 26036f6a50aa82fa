package dev.ringroad.managed.streams;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ringroad.managed.plan.KeyMovement;
import dev.ringroad.managed.plan.PartitionId;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.util.Base64;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * What Streams keeps in a committed offset's metadata.
 *
 * @param partitionTime the highest timestamp that the task has had from the partition, or -1
 * @param emittedUpTo for each processor that emits windows when they close, the time up to which it has
 */
record TaskTimes(long partitionTime, SortedMap<String, Long> emittedUpTo) {
    private static final byte VERSION = 2;

    /**
     * Returns the offsets that receivers must have before they take over keys. A time that is too late would make a task drop the
     * records that waited at the gate, or never emit a window that came from a giver. So each gets the earliest that anyone had.
     */
    static Map<PartitionId, StreamsWorld.Committed> forReceivers(
            Map<PartitionId, StreamsWorld.Committed> committed, KeyMovement movement, long switchedAt) {
        Map<String, TaskTimes> ofGivers = new HashMap<>();
        committed.forEach((partition, offset) -> parse(offset.metadata())
                .filter(times -> movement.givers().contains(partition.index()) && times.partitionTime >= 0)
                .ifPresent(times -> ofGivers.merge(partition.topic(), times.asOf(switchedAt), TaskTimes::earlier)));
        Map<PartitionId, StreamsWorld.Committed> seeds = new HashMap<>();
        committed.forEach((partition, offset) -> {
            TaskTimes givers = ofGivers.get(partition.topic());
            if (givers != null && movement.receivers().contains(partition.index())) {
                TaskTimes seed = parse(offset.metadata())
                        .filter(own -> own.partitionTime >= 0)
                        .map(own -> new TaskTimes(own.partitionTime, own.earlier(givers).emittedUpTo))
                        .orElse(givers);
                if (!parse(offset.metadata()).equals(Optional.of(seed))) {
                    seeds.put(partition, new StreamsWorld.Committed(offset.offset(), seed.encode()));
                }
            }
        });
        return seeds;
    }

    /** The text is Base64 of a version, the time, and from version 2 on a count and so many names and times. */
    static Optional<TaskTimes> parse(String metadata) {
        try {
            ByteBuffer bytes = ByteBuffer.wrap(Base64.getDecoder().decode(metadata));
            byte version = bytes.get();
            if (version < 1 || version > VERSION) {
                return Optional.empty();
            }
            TaskTimes times = new TaskTimes(bytes.getLong(), new TreeMap<>());
            for (int left = bytes.hasRemaining() ? bytes.getInt() : 0; left > 0; left--) {
                int length = bytes.getInt();
                String name = new String(bytes.array(), bytes.position(), length, UTF_8);
                times.emittedUpTo.put(
                        name, bytes.position(bytes.position() + length).getLong());
            }
            return Optional.of(times);
        } catch (IllegalArgumentException | BufferUnderflowException | IndexOutOfBoundsException notOfStreams) {
            return Optional.empty();
        }
    }

    String encode() {
        int size = emittedUpTo.keySet().stream()
                .mapToInt(name -> 12 + name.getBytes(UTF_8).length)
                .sum();
        ByteBuffer bytes = ByteBuffer.allocate(emittedUpTo.isEmpty() ? 9 : 13 + size)
                .put(VERSION)
                .putLong(partitionTime);
        if (!emittedUpTo.isEmpty()) {
            bytes.putInt(emittedUpTo.size());
        }
        emittedUpTo.forEach((name, time) -> bytes.putInt(name.getBytes(UTF_8).length)
                .put(name.getBytes(UTF_8))
                .putLong(time));
        return Base64.getEncoder().encodeToString(bytes.array());
    }

    /** A giver has gone on with its other keys since the switch, and may have emitted windows without the records that waited. */
    private TaskTimes asOf(long switchedAt) {
        long lead = Math.max(0, partitionTime - switchedAt);
        SortedMap<String, Long> then = new TreeMap<>(emittedUpTo);
        then.replaceAll((name, time) -> Math.max(0, time - lead));
        return new TaskTimes(partitionTime - lead, then);
    }

    /** A processor that is not listed has emitted nothing, which is the earliest of all. */
    private TaskTimes earlier(TaskTimes other) {
        SortedMap<String, Long> both = new TreeMap<>(emittedUpTo);
        both.keySet().retainAll(other.emittedUpTo.keySet());
        both.replaceAll((name, time) -> Math.min(time, other.emittedUpTo.getOrDefault(name, time)));
        return new TaskTimes(Math.min(partitionTime, other.partitionTime), both);
    }
}
