package dev.ringroad.mapping;

import static java.util.stream.Collectors.toList;

import dev.ringroad.copies.Rendezvous;
import dev.ringroad.ring.Layout;
import dev.ringroad.ring.ModuloHash;
import dev.ringroad.ring.Ring;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Looks keys up under a {@link Mapping}: first a key's {@link CellId cell}, and then that cell's partition. It is immutable, and a lookup takes no lock. */
public final class Placer {
    /** Makes placers, which share the rings that they have in common. Thread-safe. */
    public static final class Factory {
        private final Map<String, SharedRing> rings = new ConcurrentHashMap<>();

        /** Throws an {@link IllegalArgumentException} if the ring would be too large. */
        public Placer of(Mapping mapping) {
            return new Placer(mapping, ring(mapping.rule, mapping.ring), ring(mapping.rule, mapping.active).ring);
        }

        private SharedRing ring(Rule rule, int partitions) {
            return rings.computeIfAbsent(
                    rule.layout + " " + partitions + " " + rule.vnodes,
                    unused -> new SharedRing(rule.layout, partitions, rule.vnodes));
        }
    }

    private static final Factory COMMON = new Factory();

    public final Mapping mapping;

    private final Rule rule;
    private final Ring ring;

    /** Present when a key's murmur2 is all that needs working out. */
    private final char @Nullable [] slots;

    private final int adoptedAt;

    private final @Nullable SlotOverrides overrides;

    private Placer(Mapping mapping, SharedRing shared, Ring inUse) {
        this.mapping = mapping;
        this.rule = mapping.rule;
        this.ring = shared.ring;
        this.adoptedAt = rule.adoptedAt;
        boolean plain = rule.adoptedHash == ModuloHash.MURMUR2 && !rule.tags && !rule.skipSchemaId;
        this.slots = plain ? shared.slots : null;
        this.overrides = mapping.overrides.isEmpty() && mapping.active == mapping.ring
                ? null
                : new SlotOverrides(mapping, inUse);
    }

    /** For commands, which ask about a few counts again and again. The rings are kept for good. */
    public static Placer of(Mapping mapping) {
        return COMMON.of(mapping);
    }

    /** Returns the partition of a serialized key. */
    public int partition(byte[] key) {
        return partitionOf(cell(key));
    }

    /** Returns a key's partition and then those for its copies, as {@link Ring#owners} would if that partition owned it. */
    public int[] owners(byte[] key, int count) {
        int[] weights = new int[mapping.active];
        Arrays.fill(weights, 1);
        List<String> names =
                IntStream.range(0, mapping.active).mapToObj(Integer::toString).collect(toList());
        return new Rendezvous(names, weights).owners(position(key), partition(key), count);
    }

    public int partitionOf(int cell) {
        return overrides == null ? CellId.partition(cell) : overrides.partition(cell);
    }

    public int cell(byte[] key) {
        char[] table = slots;
        if (table == null) {
            return cellByRing(key);
        }
        int hash = ModuloHash.MURMUR2.hash(key);
        int owner = table[hash >>> 16];
        return (owner < adoptedAt ? (hash & 0x7fffffff) % adoptedAt : owner) << 16 | hash >>> 16;
    }

    /** Returns the cell of a key that is known by its position and its adopted hash. */
    public int cell(long position, int adoptedHash) {
        return cell(rule.adoptedHash.adopted(adoptedHash, adoptedAt, ring.indexAt(position)), position);
    }

    private int cellByRing(byte[] key) {
        long position = position(key);
        int owner = ring.indexAt(position);
        if (owner < adoptedAt) {
            ModuloHash old = rule.adoptedHash;
            boolean hashed =
                    old == ModuloHash.MURMUR2 && !rule.tags && !rule.skipSchemaId && rule.layout != Layout.REDIS;
            owner = old.partition(hashed ? (int) position : old.hash(key), adoptedAt);
        }
        return cell(owner, position);
    }

    private long position(byte[] key) {
        return ring.position(key, rule.skipSchemaId ? schemaIdLength(key) : 0, rule.tags);
    }

    private static int cell(int partition, long position) {
        return CellId.of(partition, CellId.slotAt(position));
    }

    /** Schema Registry frames a key with 00 and a 4-byte id, or with 01 and a 16-byte GUID. */
    private static int schemaIdLength(byte[] key) {
        if (key.length >= 5 && key[0] == 0) {
            return 5;
        }
        return key.length >= 17 && key[0] == 1 ? 17 : 0;
    }
}
