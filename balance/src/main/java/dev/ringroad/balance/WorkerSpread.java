package dev.ringroad.balance;

import dev.ringroad.mapping.CellId;
import dev.ringroad.ring.Member;
import dev.ringroad.ring.Ring;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The slots of a router's workers.
 *
 * @param value a ring of the layout {@code slots}
 * @param tags whether keys are hashed by their tags
 */
public record WorkerSpread(Ring value, boolean tags) implements Spread<Ring> {
    @Override
    public String unit() {
        return "worker";
    }

    @Override
    public List<String> names() {
        return value.members().stream().map(Member::name).toList();
    }

    @Override
    public int cell(byte[] key) {
        return CellId.slotAt(value.position(key, 0, tags));
    }

    @Override
    public Shares shares(Load load) {
        return new Shares(
                load, value.members().stream().mapToInt(Member::weight).toArray(), this::owner);
    }

    @Override
    public WorkerSpread after(List<CellMove> moves, Load measured) {
        int[] owners = IntStream.range(0, Ring.SLOTS).map(this::owner).toArray();
        for (CellMove move : moves) {
            for (int slot = move.firstCell(); slot <= move.lastCell(); slot++) {
                owners[slot] = owners[slot] == move.from() ? move.to() : owners[slot];
            }
        }
        return new WorkerSpread(Ring.ofWorkerSlots(value.members(), owners), tags);
    }

    private int owner(int slot) {
        return value.indexAt(CellId.firstPosition(slot));
    }
}
