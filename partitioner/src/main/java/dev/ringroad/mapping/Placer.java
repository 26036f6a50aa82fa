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
        private final Map<String, Ring> rings = new ConcurrentHashMap<>();

        /** Throws an {@link IllegalArgumentException} if the ring would be too large. */
        public Placer of(Mapping mapping) {
            return new Placer(mapping, ring(mapping.rule, mapping.ring), ring(mapping.rule, mapping.active));
        }

        private Ring ring(Rule rule, int partitions) {
            return rings.computeIfAbsent(
                    rule.layout + " " + partitions + " " + rule.vnodes,
                    unused -> Ring.ofPartitions(rule.layout, partitions, rule.vnodes));
        }
    }

    private static final Factory COMMON = new Factory();
    private static final int BLOCKS_PER_OVERRIDE = 8;

    public final Mapping mapping;

    private final Rule rule;
    private final Ring ring;

    /** The ring of only the active partitions, which takes the keys of the others. */
    private final Ring activeRing;

    /** The first cell of each of the mapping's slot overrides, in their order. */
    private final int[] overrideStarts;

    /**
     * For each even block of the cells, how many overrides start before it. Keys are hashed, so a search of them all would
     * mispredict a branch at every step, and take twice as long as the rest of a lookup.
     */
    private final int[] overridesBefore;

    private final int cellsPerBlock;

    /** Whether a key's position is also the hash that the adopted partitioner takes, so that it is hashed only once. */
    private final boolean positionIsAdoptedHash;

    private Placer(Mapping mapping, Ring ring, Ring activeRing) {
        this.mapping = mapping;
        this.rule = mapping.rule;
        this.ring = ring;
        this.activeRing = activeRing;
        this.overrideStarts =
                mapping.overrides.stream().mapToInt(SlotOverride::firstCell).toArray();
        int blocks = 1 + BLOCKS_PER_OVERRIDE * overrideStarts.length;
        this.cellsPerBlock = 1 + mapping.ring * Ring.SLOTS / blocks;
        this.overridesBefore = new int[blocks + 1];
        Arrays.stream(overrideStarts).forEach(start -> overridesBefore[start / cellsPerBlock + 1]++);
        for (int block = 1; block <= blocks; block++) {
            overridesBefore[block] += overridesBefore[block - 1];
        }
        this.positionIsAdoptedHash = rule.adoptedHash == ModuloHash.MURMUR2
                && !rule.tags
                && !rule.skipSchemaId
                && rule.layout != Layout.REDIS;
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

    /** Returns the partition to which a cell's keys go. */
    public int partitionOf(int cell) {
        SlotOverride override = overrideOf(cell);
        int partition = override == null ? CellId.partition(cell) : override.to;
        return partition < mapping.active ? partition : activeRing.indexAt(CellId.firstPosition(cell));
    }

    /** Returns the cell of a serialized key. */
    public int cell(byte[] key) {
        long position = position(key);
        int partition = ring.indexAt(position);
        if (partition < rule.adoptedAt) {
            int hash = positionIsAdoptedHash ? (int) position : rule.adoptedHash.hash(key);
            partition = rule.adoptedHash.partition(hash, rule.adoptedAt);
        }
        return CellId.of(partition, CellId.slotAt(position));
    }

    /** Returns the cell of a key that is known by its position and its adopted hash. */
    public int cell(long position, int adoptedHash) {
        int partition = rule.adoptedHash.adopted(adoptedHash, rule.adoptedAt, ring.indexAt(position));
        return CellId.of(partition, CellId.slotAt(position));
    }

    /** Only the last slot override that starts at the cell or before it can cover the cell. */
    private @Nullable SlotOverride overrideOf(int cell) {
        int block = cell / cellsPerBlock;
        int found = Arrays.binarySearch(overrideStarts, overridesBefore[block], overridesBefore[block + 1], cell);
        int last = found >= 0 ? found : -found - 2;
        return last >= 0 && cell <= mapping.overrides.get(last).lastCell() ? mapping.overrides.get(last) : null;
    }

    private long position(byte[] key) {
        return ring.position(key, rule.skipSchemaId ? schemaIdLength(key) : 0, rule.tags);
    }

    /** Schema Registry frames a key with 00 and a 4-byte id, or with 01 and a 16-byte GUID. */
    private static int schemaIdLength(byte[] key) {
        if (key.length >= 5 && key[0] == 0) {
            return 5;
        }
        return key.length >= 17 && key[0] == 1 ? 17 : 0;
    }
}
