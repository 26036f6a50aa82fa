package dev.ringroad.copies;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.List;

/**
 * Ranks members for a position by a score that no other member affects, so that one who joins displaces at most one
 * copy. docs/internals/mapping.md has the rule, which is frozen. Immutable.
 */
public final class Rendezvous {
    private final long[] ids;
    private final int[] weights;

    public Rendezvous(List<String> names, int[] weights) {
        this.ids = names.stream().mapToLong(Rendezvous::id).toArray();
        this.weights = weights.clone();
    }

    /** Returns the index of the owner, and then those of the others with the highest scores. */
    public int[] owners(long position, int owner, int count) {
        if (count < 1 || count > ids.length) {
            throw new IllegalArgumentException("A key can have 1 to " + ids.length + " owners here, not " + count);
        }
        int[] best = new int[count];
        long[] scores = new long[count];
        best[0] = owner;
        int found = 1;
        for (int member = 0; member < ids.length && count > 1; member++) {
            if (member == owner) {
                continue;
            }
            long score = score(member, position);
            int place = found;
            found = Math.min(count, found + 1);
            for (; place > 1 && Long.compareUnsigned(scores[place - 1], score) < 0; place--) {
                if (place < count) {
                    best[place] = best[place - 1];
                    scores[place] = scores[place - 1];
                }
            }
            if (place < count) {
                best[place] = member;
                scores[place] = score;
            }
        }
        return best;
    }

    /** The best of one draw for each unit of weight, which weighs exactly, and with no floating point. */
    private long score(int member, long position) {
        long best = 0;
        for (long draw = 0; draw < weights[member]; draw++) {
            long score = mix(ids[member] + mix(draw << 32 | position));
            best = Long.compareUnsigned(score, best) > 0 ? score : best;
        }
        return best;
    }

    private static long id(String name) {
        long id = 0;
        for (byte next : name.getBytes(UTF_8)) {
            id = mix(id + (next & 0xff) + 1);
        }
        return id;
    }

    /** MurmurHash3's 64-bit finalizer. */
    private static long mix(long value) {
        long mixed = (value ^ value >>> 33) * 0xff51afd7ed558ccdL;
        mixed = (mixed ^ mixed >>> 33) * 0xc4ceb9fe1a85ec53L;
        return mixed ^ mixed >>> 33;
    }
}
