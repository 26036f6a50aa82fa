package dev.ringroad.ring;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/** The classic ring of hashed points, as a sorted array with an index on the position's top bits. */
final class VnodeRing extends Ring {
    private static final int MAX_POINTS = 1 << 23;
    private static final int MAX_INDEX_BITS = 20;
    private static final int OWNER_BITS = 16;

    private final int vnodes;

    /** Each is {@code position << 16 | owner}, ascending. The last stands at the ring's end and wraps round. */
    private final long[] points;

    /** For each value of a position's top bits, the first point that a search must look at. */
    private final int[] index;

    private final int shift;

    VnodeRing(int seed, List<Member> members, int vnodes) {
        super(Layout.VNODES, seed, members);
        long weight = SlotQuotas.weight(members);
        if (vnodes < 1 || weight > MAX_POINTS / vnodes) {
            throw new IllegalArgumentException("A ring takes 1 to " + MAX_POINTS + " points, not " + vnodes
                    + " for each of " + weight + " units of weight; use fewer");
        }
        this.vnodes = vnodes;
        this.points = points(seed, members, vnodes);
        int bits = Math.min(MAX_INDEX_BITS, 34 - Integer.numberOfLeadingZeros(points.length));
        this.shift = 32 - bits;
        this.index = new int[1 << bits];
        int point = 0;
        for (int bucket = 0; bucket < index.length; bucket++) {
            point = firstAtOrAfter((long) bucket << shift, point);
            index[bucket] = point;
        }
    }

    private static long[] points(int seed, List<Member> members, int vnodes) {
        // Points carry the rank of their owner's name while they are sorted, so that the first name wins a collision.
        int[] byName = IntStream.range(0, members.size())
                .boxed()
                .sorted(Comparator.comparing(i -> members.get(i).name().getBytes(UTF_8), Arrays::compareUnsigned))
                .mapToInt(i -> i)
                .toArray();
        long[] points = new long[(int) SlotQuotas.weight(members) * vnodes + 1];
        int count = 0;
        for (int rank = 0; rank < byName.length; rank++) {
            Member member = members.get(byName[rank]);
            for (int i = 0; i < vnodes * member.weight(); i++) {
                byte[] label = (member.name() + "#" + i).getBytes(UTF_8);
                points[count++] =
                        Integer.toUnsignedLong(Murmur2.hash(label, 0, label.length, seed)) << OWNER_BITS | rank;
            }
        }
        Arrays.sort(points, 0, count);
        int kept = 0;
        for (int i = 0; i < count; i++) {
            long position = points[i] >>> OWNER_BITS;
            if (kept == 0 || position != points[kept - 1] >>> OWNER_BITS) {
                points[kept++] = position << OWNER_BITS | byName[(char) points[i]];
            }
        }
        points[kept] = POSITIONS << OWNER_BITS | (char) points[0];
        return Arrays.copyOf(points, kept + 1);
    }

    @Override
    public int indexAt(long position) {
        return (char) pointFor(position);
    }

    @Override
    long nextBoundary(long position) {
        return Math.min(POSITIONS, (pointFor(position) >>> OWNER_BITS) + 1);
    }

    @Override
    Ring change(List<Member> next) {
        return new VnodeRing(seed(), next, vnodes);
    }

    private long pointFor(long position) {
        return points[firstAtOrAfter(position, index[(int) (position >>> shift)])];
    }

    private int firstAtOrAfter(long position, int from) {
        int i = from;
        while (points[i] < position << OWNER_BITS) {
            i++;
        }
        return i;
    }
}
