package dev.ringroad.ring;

import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** A ring of equal slots, with a table from slot to member. */
final class SlotRing extends Ring {
    private static final int REDIS_SLOTS = 16_384;

    private final char[] table;
    private final int shift;

    SlotRing(Layout layout, int seed, List<Member> members, char[] table) {
        super(layout, seed, members);
        this.table = table;
        this.shift = 32 - Integer.numberOfTrailingZeros(table.length);
    }

    static Ring of(Layout layout, int seed, List<Member> members) {
        int slots = layout == Layout.REDIS ? REDIS_SLOTS : SLOTS;
        SlotQuotas.checkWeights(members, slots);
        int equal = 1;
        while (equal < members.size()
                && members.get(equal).weight() == members.get(0).weight()) {
            equal++;
        }
        return new SlotRing(layout, seed, members.subList(0, equal), evenTable(slots, equal)).join(members);
    }

    /**
     * The frozen table for members of equal weight.
     *
     * <p>By definition, members join one at a time and each older one gives away its highest slots. Playing that out
     * is quadratic, so this follows each slot instead. Among c members, member m's quota is ceil((slots - m) / c), so
     * it gives up its slot of rank r at c = ceil((slots - m) / r), to member c - 1. Taking the slots in order hands
     * out each member's ranks in order. A slot changes hands about ln(count) times.
     */
    private static char[] evenTable(int slots, int count) {
        char[] table = new char[slots];
        int[] received = new int[count];
        for (int slot = 0; slot < slots; slot++) {
            int owner = 0;
            int rank = slot;
            while (rank * count >= slots - owner) {
                owner = (slots - owner - 1) / rank;
                rank = received[owner]++;
            }
            table[slot] = (char) owner;
        }
        return table;
    }

    @Override
    public int indexAt(long position) {
        return table[(int) (position >>> shift)];
    }

    @Override
    long nextBoundary(long position) {
        return ((position >>> shift) + 1) << shift;
    }

    @Override
    Ring change(List<Member> next) {
        SlotQuotas.checkWeights(next, table.length);
        int size = members().size();
        boolean onlyGrows = next.size() > size && next.subList(0, size).equals(members());
        return onlyGrows ? join(next) : reassignSlots(next);
    }

    /** Adds the newcomers one at a time, so that adding two at once gives the same table as adding each. */
    private SlotRing join(List<Member> next) {
        SlotRing ring = this;
        for (int size = members().size() + 1; size <= next.size(); size++) {
            ring = ring.reassignSlots(next.subList(0, size));
        }
        return ring;
    }

    /** Each member keeps its lowest slots up to its new quota. The rest go, lowest first, to members under quota. */
    private SlotRing reassignSlots(List<Member> next) {
        Map<String, Integer> indexes = new HashMap<>();
        next.forEach(member -> indexes.put(member.name(), indexes.size()));
        int[] newIndex = members().stream()
                .mapToInt(member -> indexes.getOrDefault(member.name(), -1))
                .toArray();
        int[] owned = new int[next.size()];
        for (char owner : table) {
            if (newIndex[owner] >= 0) {
                owned[newIndex[owner]]++;
            }
        }

        int[] room = SlotQuotas.of(members(), next, owned, table.length);
        char[] newTable = new char[table.length];
        BitSet free = new BitSet(table.length);
        for (int slot = 0; slot < table.length; slot++) {
            int owner = newIndex[table[slot]];
            if (owner >= 0 && room[owner] > 0) {
                room[owner]--;
                newTable[slot] = (char) owner;
            } else {
                free.set(slot);
            }
        }
        int receiver = 0;
        for (int slot = free.nextSetBit(0); slot >= 0; slot = free.nextSetBit(slot + 1)) {
            while (room[receiver] == 0) {
                receiver++;
            }
            room[receiver]--;
            newTable[slot] = (char) receiver;
        }
        return new SlotRing(layout(), seed(), next, newTable);
    }
}
