package dev.ringroad.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.google.common.hash.Hashing;
import java.util.Map;
import java.util.TreeMap;

/** The ring that people write by hand: Murmur3, 150 virtual nodes and a {@link TreeMap}. */
final class TreeMapRing {
    private final TreeMap<Integer, Integer> points = new TreeMap<>();

    TreeMapRing(int members) {
        for (int member = 0; member < members; member++) {
            for (int i = 0; i < 150; i++) {
                points.put(hash((member + "#" + i).getBytes(UTF_8)), member);
            }
        }
    }

    int owner(byte[] key) {
        Map.Entry<Integer, Integer> next = points.ceilingEntry(hash(key));
        return (next != null ? next : requireNonNull(points.firstEntry())).getValue();
    }

    private static int hash(byte[] key) {
        return Hashing.murmur3_32_fixed().hashBytes(key).asInt();
    }
}
