package dev.ringroad.balance;

import dev.ringroad.mapping.SlotOverride;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** A mapping's slot overrides while they are edited, as ranges of cells. Neighbours with one destination are joined. */
final class SlotOverrideEditor {
    private record Range(int first, int last, int to) {}

    private final NavigableMap<Integer, Range> ranges = new TreeMap<>();

    SlotOverrideEditor(List<SlotOverride> overrides) {
        overrides.forEach(override ->
                set(override.from << 16 | override.firstSlot, override.from << 16 | override.lastSlot, override.to));
    }

    int size() {
        return ranges.size();
    }

    /** The range lies within one partition's slots. */
    void set(int first, int last, int to) {
        Range before = at(first - 1);
        Range after = at(last + 1);
        int start = before != null && before.to() == to && (first & 0xffff) != 0 ? before.first() : first;
        int end = after != null && after.to() == to && (last & 0xffff) != 0xffff ? after.last() : last;
        clear(start, end);
        ranges.put(start, new Range(start, end, to));
    }

    void clear(int first, int last) {
        splitBefore(first);
        splitBefore(last + 1);
        ranges.subMap(first, true, last, true).clear();
    }

    List<SlotOverride> list() {
        return ranges.values().stream()
                .map(range -> new SlotOverride(
                        range.first() >>> 16, range.first() & 0xffff, range.last() & 0xffff, range.to()))
                .toList();
    }

    private void splitBefore(int cell) {
        Range range = at(cell);
        if (range != null && range.first() < cell) {
            ranges.put(range.first(), new Range(range.first(), cell - 1, range.to()));
            ranges.put(cell, new Range(cell, range.last(), range.to()));
        }
    }

    private @Nullable Range at(int cell) {
        Map.Entry<Integer, Range> floor = ranges.floorEntry(cell);
        return floor != null && floor.getValue().last() >= cell ? floor.getValue() : null;
    }
}
