package dev.ringroad.traffic.count;

import dev.ringroad.ring.ModuloHash;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Counts by key at 32 bytes each, exactly until the memory budget is spent. It starts wide, with 8 more bytes for two
 * rare hashes, and drops those once enough keys show that neither wrote them.
 *
 * <p>From then on it keeps the keys whose hash ends in enough zeros, halving that sample whenever it is full, so a key
 * in the sample has had all its records counted. Hot keys would make such a sample useless for records and bytes. So a
 * record outside it also has a small chance to bring its key in, and keys with many records count for themselves alone.
 *
 * <p>The table is in many shards, so that growing or thinning it never needs much more than the budget.
 */
public final class KeyTable {
    private static final int SHARD_BITS = 11;
    private static final int RUN = 64;
    private static final double LOAD = 0.6;

    /** Probing is slow this full. That is worth it only to keep the counts exact. */
    private static final double LAST_EXACT_LOAD = 0.92;

    private static final Set<ModuloHash> RARE = Set.of(ModuloHash.KAFKAJS_LEGACY, ModuloHash.JAVA_HASHCODE);
    private static final int KEYS_TO_JUDGE = 100_000;

    private static final int ADMIT_ONE_IN = 256;
    private static final long MIN_HEAVY_RECORDS = 32L * ADMIT_ONE_IN;

    /** Takes a key, and how many keys and how many times its records it stands for. */
    public interface Visitor {
        void visit(KeyStats key, long keyWeight, long loadWeight);
    }

    private final KeyTableShard[] shards = new KeyTableShard[1 << SHARD_BITS];
    private final SplittableRandom chance = new SplittableRandom(0);
    private final KeyStats view = new KeyStats();
    private final KeyHasher hasher;
    private final long budgetBytes;
    private @Nullable Function<KeyTable, ModuloHash> judge;
    private int width = KeyStats.WIDE;
    private int maxCapacity;
    private long records;
    private long admitted;
    private long floor;
    private int level;

    /** Written only so that the reads which warm the cache are not optimized away. */
    @SuppressWarnings("unused")
    private long touched;

    /**
     * Makes an empty table.
     *
     * @param judge is asked once, for the likeliest hash of the keys so far
     */
    public KeyTable(KeyHasher hasher, long budgetBytes, Function<KeyTable, ModuloHash> judge) {
        this.hasher = hasher;
        this.budgetBytes = budgetBytes;
        this.judge = judge;
        this.maxCapacity = maxCapacity();
        Arrays.setAll(shards, unused -> new KeyTableShard());
    }

    /** Returns the budget that this JVM's heap allows: 10 million keys at 512 MB, and at most 60 million. */
    public static long defaultBudget() {
        long heap = Runtime.getRuntime().maxMemory();
        return Math.min(2L << 30, Math.min(heap - (112L << 20), heap / 4 * 3));
    }

    /** Counts records. Looking up a run of entries before using any lets their cache misses overlap. */
    void add(KeyBatch batch, HotKeys hotKeys) {
        if (judge != null && size() >= KEYS_TO_JUDGE) {
            judgeWidth(judge);
        }
        long[] murmurAndCrc = new long[RUN];
        int[] fnv = new int[RUN];
        for (int first = 0; first < batch.count; first += RUN) {
            int run = Math.min(RUN, batch.count - first);
            for (int i = 0; i < run; i++) {
                murmurAndCrc[i] = hasher.murmurAndCrc(batch.keys[first + i]);
                fnv[i] = ModuloHash.FNV1A.hash(batch.keys[first + i]);
            }
            for (int i = 0; i < run; i++) {
                long mixed = mix(murmurAndCrc[i], fnv[i]);
                touched += shard(mixed).touch(mixed);
            }
            for (int i = 0; i < run; i++) {
                int record = first + i;
                KeyStats key = find(batch.keys[record], murmurAndCrc[i], fnv[i], batch.partitions[record]);
                if (key != null) {
                    key.add(batch.partitions[record], batch.sizes[record], batch.timestamps[record]);
                    hotKeys.offer(batch.keys[record], key);
                }
            }
        }
    }

    private KeyTableShard shard(long mixed) {
        return shards[(int) (mixed >>> (64 - SHARD_BITS))];
    }

    /** Returns a view of a record's key that holds until the next call, or null if the key is not kept. */
    private @Nullable KeyStats find(byte[] bytes, long murmurAndCrc, int fnv, int partition) {
        long mixed = mix(murmurAndCrc, fnv);
        KeyTableShard shard = shard(mixed);
        records++;
        while (shard.fullerThan(level == 0 && shard.capacity() == maxCapacity ? LAST_EXACT_LOAD : LOAD)) {
            if (shard.capacity() < maxCapacity) {
                shard.rebuild(Math.min(maxCapacity, shard.capacity() * 2), width, key -> true);
            } else if (judge != null) {
                judgeWidth(judge);
            } else {
                thin();
            }
        }
        KeyStats key = shard.find(view, mixed, murmurAndCrc, fnv);
        if (key.records() == 0) {
            if (!sampled(mixed)) {
                if (chance.nextInt(ADMIT_ONE_IN) != 0) {
                    return null;
                }
                admitted++;
            }
            key.init(murmurAndCrc, fnv, KeyHasher.redisPosition(bytes), partition);
            if (width == KeyStats.WIDE) {
                key.initWide(bytes);
            }
            shard.added();
        }
        return key;
    }

    /** Returns the hashes that it has for every key. */
    public List<ModuloHash> hashes() {
        return Arrays.stream(ModuloHash.values())
                .filter(hash -> width == KeyStats.WIDE || !RARE.contains(hash))
                .toList();
    }

    public KeyHasher hasher() {
        return hasher;
    }

    /** Returns one over the fraction of keys that is kept: 1 while the counts are exact. */
    public long oneIn() {
        return 1L << level;
    }

    /** Returns how many keys are kept. */
    public long size() {
        return Arrays.stream(shards).mapToLong(KeyTableShard::size).sum();
    }

    /** Visits the kept keys, in an order that has nothing to do with any one of their hashes. */
    public void forEach(Visitor visitor) {
        long heavy = Math.max(MIN_HEAVY_RECORDS, 16 * floor);
        for (KeyTableShard shard : shards) {
            shard.forEach(key -> {
                long weight = level == 0 || sampled(mix(key)) ? oneIn() : 0;
                visitor.visit(key, weight, key.records() >= heavy ? 1 : weight);
            });
        }
    }

    private void judgeWidth(Function<KeyTable, ModuloHash> likeliest) {
        judge = null;
        if (!RARE.contains(likeliest.apply(this))) {
            width = KeyStats.NARROW;
            maxCapacity = maxCapacity();
            for (KeyTableShard shard : shards) {
                shard.rebuild(shard.capacity(), width, key -> true);
            }
        }
    }

    private int maxCapacity() {
        return (int) Math.max(64, budgetBytes / shards.length / width / Long.BYTES);
    }

    private void thin() {
        long capacity = (long) maxCapacity * shards.length;
        if (admitted < capacity / 8) {
            level++;
        }
        admitted = 0;
        // At most an eighth of the table can have this many records each.
        floor = Math.max(4, records / (capacity / 8));
        for (KeyTableShard shard : shards) {
            shard.rebuild(shard.capacity(), width, key -> key.records() >= floor || sampled(mix(key)));
        }
    }

    private boolean sampled(long mixed) {
        return (mixed & (oneIn() - 1)) == 0;
    }

    static long mix(KeyStats key) {
        return mix(key.murmurAndCrc(), key.fnv());
    }

    /** The top bits pick the shard, the middle ones the entry, and the low ones the sample. */
    private static long mix(long murmurAndCrc, int fnv) {
        long h = (murmurAndCrc ^ (murmurAndCrc >>> 31)) * 0x9e3779b97f4a7c15L + fnv;
        h = (h ^ (h >>> 32)) * 0xbf58476d1ce4e5b9L;
        return h ^ (h >>> 29);
    }
}
