package dev.ringroad.managed.kafka;

import java.util.Collection;
import java.util.List;
import java.util.stream.IntStream;

/** Splits work on many groups into parts that each fit in one call's time-out. */
final class Batches {
    private Batches() {}

    static <T> List<List<T>> of(Collection<T> items, int size) {
        List<T> all = List.copyOf(items);
        return IntStream.iterate(0, from -> from < all.size(), from -> from + size)
                .mapToObj(from -> all.subList(from, Math.min(all.size(), from + size)))
                .toList();
    }
}
