package dev.ringroad.ring;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Set;
import java.util.function.ToLongBiFunction;
import java.util.stream.IntStream;

/**
 * Decides how many slots each member gets after a change.
 *
 * <p>Two things are wanted, and no method of apportionment can always give both. The firm one: members that did not
 * change all gain, or all lose, so that no slot has to pass between them. The other: each member gets its exact share,
 * rounded up or down. This uses Webster's divisor method inside the bounds that the two set, and gives up the second
 * only where they conflict.
 */
final class SlotQuotas {
    private final List<Member> members;
    private final int[] quota;

    private SlotQuotas(List<Member> members) {
        this.members = members;
        this.quota = new int[members.size()];
    }

    /** Returns the quota of each member of {@code after}, given how many slots each of them owns now. */
    static int[] of(List<Member> before, List<Member> after, int[] owned, int slots) {
        Set<Member> unchanged = Set.copyOf(before);
        long total = weight(after);
        long growth = total - weight(before);
        int[] least = new int[after.size()];
        int[] most = new int[after.size()];
        int[] roundedUp = new int[after.size()];
        SlotQuotas quotas = new SlotQuotas(after);
        for (int i = 0; i < after.size(); i++) {
            boolean same = unchanged.contains(after.get(i));
            least[i] = same && growth <= 0 ? owned[i] : 0;
            most[i] = same && growth >= 0 ? owned[i] : slots;
            long scaled = (long) slots * after.get(i).weight();
            quotas.quota[i] = clamp(scaled / total, least[i], most[i]);
            roundedUp[i] = clamp((scaled + total - 1) / total, least[i], most[i]);
        }
        quotas.adjustToTotal(slots, +1, roundedUp);
        if (growth == 0) {
            // The others' shares are as before, but their roundings may not leave the changed members theirs.
            quotas.adjustToTotal(
                    slots,
                    +1,
                    quotas.bounds((i, scaled) -> Math.max(quotas.quota[i], (scaled + total - 1) / total), slots));
            quotas.adjustToTotal(
                    slots, -1, quotas.bounds((i, scaled) -> Math.min(quotas.quota[i], scaled / total), slots));
        }
        quotas.adjustToTotal(slots, +1, most);
        quotas.adjustToTotal(slots, -1, least);
        return quotas.quota;
    }

    static void checkWeights(List<Member> members, int slots) {
        if (weight(members) > slots) {
            throw new IllegalArgumentException("The weights add up to " + weight(members) + ", but the ring has only "
                    + slots + " slots; use smaller weights");
        }
    }

    static long weight(List<Member> members) {
        return members.stream().mapToLong(Member::weight).sum();
    }

    /** Gives (step +1) or takes (step -1) one slot at a time until the quotas add up or all have reached their bound. */
    private void adjustToTotal(int slots, int step, int[] bound) {
        Comparator<Integer> strongestClaim = Comparator.<Integer>comparingDouble(
                        i -> (2.0 * quota[i] + step) / members.get(i).weight())
                .thenComparing(Comparator.naturalOrder());
        PriorityQueue<Integer> queue = new PriorityQueue<>(step > 0 ? strongestClaim : strongestClaim.reversed());
        IntStream.range(0, quota.length).forEach(queue::add);
        int missing = (slots - Arrays.stream(quota).sum()) * step;
        while (missing > 0 && !queue.isEmpty()) {
            int i = queue.remove();
            if (quota[i] != bound[i]) {
                quota[i] += step;
                missing--;
                queue.add(i);
            }
        }
    }

    /** Works out a bound for each member from its index, and its weight times the slots. */
    private int[] bounds(ToLongBiFunction<Integer, Long> bound, int slots) {
        return IntStream.range(0, quota.length)
                .map(i ->
                        (int) bound.applyAsLong(i, (long) slots * members.get(i).weight()))
                .toArray();
    }

    private static int clamp(long value, int least, int most) {
        return (int) Math.max(least, Math.min(most, value));
    }
}
