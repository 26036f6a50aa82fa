package dev.ringroad.balance;

import dev.ringroad.mapping.CellId;
import dev.ringroad.mapping.Mapping;
import dev.ringroad.mapping.Placer;
import dev.ringroad.mapping.SlotOverride;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** The cells of a topic's partitions. Moves become the slot overrides of its mapping. */
public final class PartitionSpread implements Spread<Mapping> {
    /** A plan spells three mappings during a change, and this keeps it under a third of Kafka's usual limit on a record. */
    public static final int MOST_SLOT_OVERRIDES = 5_000;

    private final Placer placer;
    private final Mapping mapping;

    public PartitionSpread(Mapping mapping) {
        this.placer = Placer.of(mapping);
        this.mapping = mapping;
    }

    @Override
    public Mapping value() {
        return mapping;
    }

    @Override
    public String unit() {
        return "partition";
    }

    @Override
    public List<String> names() {
        return IntStream.range(0, mapping.active).mapToObj(Integer::toString).toList();
    }

    @Override
    public int cell(byte[] key) {
        return placer.cell(key);
    }

    @Override
    public Shares shares(Load load) {
        int[] weights = new int[mapping.active];
        Arrays.fill(weights, 1);
        return new Shares(load, weights, placer::partitionOf);
    }

    @Override
    public PartitionSpread after(List<CellMove> moves, Load measured) {
        SlotOverrideEditor overrides = new SlotOverrideEditor(mapping.overrides);
        if (overrides.size() > MOST_SLOT_OVERRIDES / 2) {
            dropIdle(overrides, moves, measured);
        }
        Map<Integer, BitSet> movedSlots = new HashMap<>();
        for (CellMove move : moves) {
            BitSet moved = movedSlots.computeIfAbsent(CellId.partition(move.firstCell()), unused -> new BitSet());
            List<CellMove> pieces = pieces(move, moved);
            // Among the keys of an unused partition a range can be in hundreds of pieces, most of them empty.
            pieces.removeIf(piece -> measured.isEmpty(piece.firstCell(), piece.lastCell()));
            // A piece adds one slot override, and can split another in two.
            if (overrides.size() + 2 * pieces.size() > MOST_SLOT_OVERRIDES) {
                break;
            }
            for (CellMove piece : pieces) {
                moved.set(CellId.slot(piece.firstCell()), CellId.slot(piece.lastCell()) + 1);
                if (piece.to() == CellId.partition(piece.firstCell())) {
                    overrides.clear(piece.firstCell(), piece.lastCell());
                } else {
                    overrides.set(piece.firstCell(), piece.lastCell(), piece.to());
                }
            }
        }
        return new PartitionSpread(new Mapping(mapping.rule, mapping.ring, mapping.active, overrides.list()));
    }

    /** Returns the stretches of a move's range that its giver still has. */
    private List<CellMove> pieces(CellMove move, BitSet moved) {
        List<CellMove> pieces = new ArrayList<>();
        int first = move.firstCell();
        for (int cell = first; cell <= move.lastCell() + 1; cell++) {
            if (cell > move.lastCell() || placer.partitionOf(cell) != move.from() || moved.get(CellId.slot(cell))) {
                if (first < cell) {
                    pieces.add(new CellMove(first, cell - 1, move.from(), move.to(), 0));
                }
                first = cell + 1;
            }
        }
        return pieces;
    }

    /** Dropping a slot override sends its keys home. That is a move too, so it must not make a partition both give and receive. */
    private void dropIdle(SlotOverrideEditor overrides, List<CellMove> moves, Load measured) {
        BitSet givers = new BitSet();
        BitSet receivers = new BitSet();
        moves.forEach(move -> {
            givers.set(move.from());
            receivers.set(move.to());
        });
        for (SlotOverride override : mapping.overrides) {
            int first = override.firstCell();
            int last = override.lastCell();
            boolean inUse = Math.max(override.from, override.to) < mapping.active;
            if (inUse && !receivers.get(override.to) && !givers.get(override.from) && measured.isEmpty(first, last)) {
                overrides.clear(first, last);
                givers.set(override.to);
                receivers.set(override.from);
            }
        }
    }
}
