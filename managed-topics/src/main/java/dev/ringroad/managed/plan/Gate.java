package dev.ringroad.managed.plan;

import static java.util.Objects.requireNonNull;

import dev.ringroad.managed.protocol.World;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * An open transaction with a record in each receiver, past which no consumer that reads committed can see.
 *
 * @param ids the transactional id of each attempt to shut it, the latest last. Each is stored before it is used.
 * @param offsets where the latest attempt's records lie, once it is shut
 * @param epochs for a {@link Kind#DELETED} gate, the {@link World.Health#receiverEpochs} as the switch was announced
 */
public record Gate(List<String> ids, Map<PartitionId, Long> offsets, Kind kind, long epochs) {
    private static final int REMEMBERED = 20;

    /** What readers of uncommitted records see of the gate's records. */
    public enum Kind {
        /** Groups start at the record, so one that does not read committed gets it, and thereby gives itself away. */
        VISIBLE,
        /** Groups start just past the record, so only a reader that came first or has no group gets it. */
        SKIPPED,
        /** Release 0.2 deleted the record. Such a change is finished, but no such gate is shut any more. */
        DELETED
    }

    public static Gate unshut(Kind kind) {
        return new Gate(List.of(), Map.of(), kind, 0);
    }

    public String id() {
        return ids.isEmpty() ? "" : ids.get(ids.size() - 1);
    }

    /** Returns the furthest that a consumer which reads committed can be in a receiver. */
    public long limit(PartitionId receiver) {
        return requireNonNull(offsets.get(receiver)) + (kind == Kind.VISIBLE ? 0 : 1);
    }

    public Gate attempt(String id) {
        List<String> all = new ArrayList<>(ids.subList(Math.max(0, ids.size() - REMEMBERED), ids.size()));
        all.add(id);
        return new Gate(List.copyOf(all), Map.of(), kind == Kind.DELETED ? Kind.SKIPPED : kind, 0);
    }

    public Gate shutAt(Map<PartitionId, Long> records) {
        return new Gate(ids, records, kind, 0);
    }

    Gate without(Set<String> topics) {
        Map<PartitionId, Long> rest = new HashMap<>(offsets);
        rest.keySet().removeIf(partition -> topics.contains(partition.topic()));
        return new Gate(ids, rest, kind, epochs);
    }
}
