package dev.ringroad.balance;

import dev.ringroad.mapping.CellId;
import dev.ringroad.mapping.SlotOverride;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** A mapping's slot overrides while they are edited, as ranges of cells. Neighbours with one destination are joined. */
final class SlotOverrideEditor {
    private record CellRange(int first, int last, int to) {
        /** Returns whether a neighbouring cell with the given destination can join this range. */
        boolean canJoin(int cell, int destination) {
            return destination == to && CellId.partition(cell) == CellId.partition(first);
        }
    }

    private final NavigableMap<Integer, CellRange> ranges = new TreeMap<>();

    SlotOverrideEditor(List<SlotOverride> overrides) {
        overrides.forEach(override -> set(override.firstCell(), override.lastCell(), override.to));
    }

    int size() {
        return ranges.size();
    }

    /** The range lies within one partition's slots. */
    void set(int first, int last, int to) {
        CellRange before = at(first - 1);
        CellRange after = at(last + 1);
        int start = before != null && before.canJoin(first, to) ? before.first() : first;
        int end = after != null && after.canJoin(last, to) ? after.last() : last;
        clear(start, end);
        ranges.put(start, new CellRange(start, end, to));
    }

    void clear(int first, int last) {
        splitBefore(first);
        splitBefore(last + 1);
        ranges.subMap(first, true, last, true).clear();
    }

    List<SlotOverride> list() {
        return ranges.values().stream()
                .map(range -> new SlotOverride(
                        CellId.partition(range.first()),
                        CellId.slot(range.first()),
                        CellId.slot(range.last()),
                        range.to()))
                .toList();
    }

    private void splitBefore(int cell) {
        CellRange range = at(cell);
        if (range != null && range.first() < cell) {
            ranges.put(range.first(), new CellRange(range.first(), cell - 1, range.to()));
            ranges.put(cell, new CellRange(cell, range.last(), range.to()));
        }
    }

    private @Nullable CellRange at(int cell) {
        Map.Entry<Integer, CellRange> floor = ranges.floorEntry(cell);
        return floor != null && floor.getValue().last() >= cell ? floor.getValue() : null;
    }
}
