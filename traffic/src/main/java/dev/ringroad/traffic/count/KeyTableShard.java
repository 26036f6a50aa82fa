package dev.ringroad.traffic.count;

import java.util.function.Consumer;
import java.util.function.ObjIntConsumer;
import java.util.function.Predicate;

/** One open-addressed part of a {@link KeyTable}. An entry with no records is free. */
final class KeyTableShard {

    private static final int LONGS_PER_LINE = 8;

    private int width = KeyStats.WIDE;
    private int capacity = 8;
    private long[] words = new long[capacity * width];
    private int size;

    int size() {
        return size;
    }

    int capacity() {
        return capacity;
    }

    boolean fullerThan(double load) {
        return size + 1 > capacity * load;
    }

    /** Points the view at the key's entry, or at the free entry where it belongs. */
    KeyStats find(KeyStats view, long mixed, long murmurAndCrc, int fnv) {
        return view.moveTo(words, probe(view, mixed, murmurAndCrc, fnv));
    }

    /** Reads both cache lines that a search is likely to need. */
    long touch(long mixed) {
        int at = home(mixed);
        return words[at] + words[Math.min(at + LONGS_PER_LINE, words.length - 1)];
    }

    /** Notes that a free entry was filled. */
    void added() {
        size++;
    }

    void forEach(Consumer<KeyStats> action) {
        forEach(words, width, (key, at) -> action.accept(key));
    }

    void rebuild(int newCapacity, int newWidth, Predicate<KeyStats> keep) {
        long[] old = words;
        int oldWidth = width;
        width = newWidth;
        capacity = newCapacity;
        KeyStats target = new KeyStats();
        words = new long[capacity * width];
        size = 0;
        forEach(old, oldWidth, (key, at) -> {
            if (keep.test(key)) {
                System.arraycopy(
                        old, at, words, probe(target, KeyTable.mix(key), key.murmurAndCrc(), key.fnv()), width);
                size++;
            }
        });
    }

    private int home(long mixed) {
        return (int) (((mixed >>> 29 & 0xffffff) * capacity) >>> 24) * width;
    }

    private int probe(KeyStats view, long mixed, long murmurAndCrc, int fnv) {
        int at = home(mixed);
        while (view.moveTo(words, at).records() != 0 && (view.murmurAndCrc() != murmurAndCrc || view.fnv() != fnv)) {
            at = at + width == words.length ? 0 : at + width;
        }
        return at;
    }

    private static void forEach(long[] words, int width, ObjIntConsumer<KeyStats> action) {
        KeyStats view = new KeyStats();
        for (int at = 0; at < words.length; at += width) {
            if (view.moveTo(words, at).records() != 0) {
                action.accept(view, at);
            }
        }
    }
}
