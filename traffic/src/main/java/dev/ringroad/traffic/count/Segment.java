package dev.ringroad.traffic.count;

import java.util.function.Consumer;
import java.util.function.ObjIntConsumer;
import java.util.function.Predicate;

/** One open-addressed part of a {@link KeyTable}. A cell with no records is free. */
final class Segment {

    private static final int LONGS_PER_LINE = 8;

    private int width = Key.WIDE;
    private int capacity = 8;
    private long[] cells = new long[capacity * width];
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

    /** Points the view at the key's cell, or at the free cell where it belongs. */
    Key find(Key view, long mixed, long murmurAndCrc, int fnv) {
        return view.moveTo(cells, probe(view, mixed, murmurAndCrc, fnv));
    }

    /** Reads both cache lines that a search is likely to need. */
    long touch(long mixed) {
        int at = home(mixed);
        return cells[at] + cells[Math.min(at + LONGS_PER_LINE, cells.length - 1)];
    }

    /** Notes that a free cell was filled. */
    void added() {
        size++;
    }

    void forEach(Consumer<Key> action) {
        forEach(cells, width, (key, at) -> action.accept(key));
    }

    void rebuild(int newCapacity, int newWidth, Predicate<Key> keep) {
        long[] old = cells;
        int oldWidth = width;
        width = newWidth;
        capacity = newCapacity;
        Key target = new Key();
        cells = new long[capacity * width];
        size = 0;
        forEach(old, oldWidth, (key, at) -> {
            if (keep.test(key)) {
                System.arraycopy(
                        old, at, cells, probe(target, KeyTable.mix(key), key.murmurAndCrc(), key.fnv()), width);
                size++;
            }
        });
    }

    private int home(long mixed) {
        return (int) (((mixed >>> 29 & 0xffffff) * capacity) >>> 24) * width;
    }

    private int probe(Key view, long mixed, long murmurAndCrc, int fnv) {
        int at = home(mixed);
        while (view.moveTo(cells, at).records() != 0 && (view.murmurAndCrc() != murmurAndCrc || view.fnv() != fnv)) {
            at = at + width == cells.length ? 0 : at + width;
        }
        return at;
    }

    private static void forEach(long[] cells, int width, ObjIntConsumer<Key> action) {
        Key view = new Key();
        for (int at = 0; at < cells.length; at += width) {
            if (view.moveTo(cells, at).records() != 0) {
                action.accept(view, at);
            }
        }
    }
}
