package dev.ringroad.traffic.count;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/** Keeps the bytes of the keys with the most records. Counts only rise, so a key is caught as it enters the top. */
public final class HotKeys {
    private static final int KEPT = 10;

    /** A key and its records. */
    public record Hot(byte[] key, long records) {}

    private final byte[][] keys = new byte[KEPT][];
    private final long[] hashes = new long[KEPT];
    private final long[] records = new long[KEPT];
    private int coldest;

    void offer(byte[] bytes, KeyStats key) {
        if (key.records() <= records[coldest]) {
            return;
        }
        int place = coldest;
        for (int i = 0; i < KEPT; i++) {
            if (records[i] > 0 && hashes[i] == key.murmurAndCrc()) {
                place = i;
            }
        }
        keys[place] = bytes;
        hashes[place] = key.murmurAndCrc();
        records[place] = key.records();
        for (int i = 0; i < KEPT; i++) {
            coldest = records[i] < records[coldest] ? i : coldest;
        }
    }

    List<Hot> hottestFirst() {
        return IntStream.range(0, KEPT)
                .filter(i -> records[i] > 0)
                .mapToObj(i -> new Hot(keys[i], records[i]))
                .sorted(Comparator.comparingLong(Hot::records)
                        .reversed()
                        .thenComparing(Hot::key, Arrays::compareUnsigned))
                .toList();
    }
}
