package dev.ringroad.router.handoff;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toMap;

import dev.ringroad.ring.Layout;
import dev.ringroad.ring.Member;
import dev.ringroad.ring.Ring;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * Changes the members of a ring that was balanced by load. Its workers have uneven numbers of slots on purpose, and evening
 * those out would undo the balance. So each gives up the fraction of its slots by which its fair share falls, and each
 * whose share rises takes its part from all of them.
 */
final class BalancedRings {
    /** Weights and rounding alone leave a worker this near to its share of the slots. */
    private static final double EVEN_WITHIN = 0.01;

    private static final int ROUNDING_SLOTS = 2;

    private BalancedRings() {}

    /** Returns whether a ring's slots are dealt by anything but its weights. */
    static boolean isBalanced(Ring ring) {
        Map<String, Double> fair = fairShares(ring.members());
        return ring.layout() == Layout.SLOTS
                && ring.shares().entrySet().stream().anyMatch(share -> {
                    double due = requireNonNull(fair.get(share.getKey()));
                    return Math.abs(share.getValue() - due) > EVEN_WITHIN * due + (double) ROUNDING_SLOTS / Ring.SLOTS;
                });
    }

    /** As {@link Ring#withMembers}, no slot moves between two members that did not change. */
    static Ring withMembers(Ring ring, List<Member> wanted) {
        List<Member> members = ring.withMembers(wanted).members();
        Map<String, Double> before = fairShares(ring.members());
        Map<String, Double> after = fairShares(members);
        List<String> names = members.stream().map(Member::name).toList();
        double[] gains = names.stream()
                .mapToDouble(name -> Math.max(0, after.getOrDefault(name, 0.0) - before.getOrDefault(name, 0.0)))
                .toArray();
        Arrays.parallelPrefix(gains, Double::sum);

        int[] owners = new int[Ring.SLOTS];
        IntStream.range(0, Ring.SLOTS)
                .boxed()
                .collect(groupingBy(slot ->
                        ring.members().get(ring.indexAt((long) slot << 16)).name()))
                .forEach((name, slots) -> {
                    double keeps = Math.min(1, after.getOrDefault(name, 0.0) / requireNonNull(before.get(name)));
                    int kept = (int) Math.round(keeps * slots.size());
                    int index = names.indexOf(name);
                    slots.subList(0, kept).forEach(slot -> owners[slot] = index);
                    deal(slots.subList(kept, slots.size()), gains, owners);
                });
        return Ring.ofWorkerSlots(members, owners);
    }

    /** Cuts the slots into a run for each member, given the running sum of what they are to gain. */
    private static void deal(List<Integer> slots, double[] gains, int[] owners) {
        int taker = 0;
        for (int i = 0; i < slots.size(); i++) {
            while (gains[taker] < (i + 0.5) / slots.size() * gains[gains.length - 1]) {
                taker++;
            }
            owners[slots.get(i)] = taker;
        }
    }

    private static Map<String, Double> fairShares(List<Member> members) {
        double total = members.stream().mapToLong(Member::weight).sum();
        return members.stream().collect(toMap(Member::name, member -> member.weight() / total));
    }
}
