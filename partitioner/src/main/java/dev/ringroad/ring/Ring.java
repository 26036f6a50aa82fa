package dev.ringroad.ring;

import static java.util.stream.Collectors.toList;
import static java.util.stream.Collectors.toUnmodifiableList;

import dev.ringroad.copies.Rendezvous;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A consistent ring: a key hashes to one of 2<sup>32</sup> positions, and each position belongs to one member.
 *
 * <pre>{@code
 * Ring three = Ring.ofWorkers(Layout.SLOTS, List.of(Member.of("a"), Member.of("b"), Member.of("c")));
 * Ring four = three.with(Member.of("d"));
 * Member owner = four.owner("user-42".getBytes(UTF_8));
 * double moved = three.diff(four).stream().mapToDouble(Move::share).sum(); // 0.25
 * }</pre>
 *
 * <p>Rings are immutable and safe to share between threads. Finding an owner allocates nothing. Making a ring takes
 * milliseconds, so keep it.
 *
 * <p>No change moves a position between two members that it left alone. The price, under {@link Layout#SLOTS}, is
 * that a ring depends on its history: processes that must agree should make the same changes in the same order, or
 * store {@link #arcs()} and restore them with {@link #ofWorkerSlots}.
 */
public abstract class Ring {
    /** The number of positions on every ring. */
    public static final long POSITIONS = 1L << 32;

    /** The number of slots under {@link Layout#SLOTS}. */
    public static final int SLOTS = 1 << 16;

    /** The most partitions that a ring can have. */
    public static final int MAX_PARTITIONS = 16_384;

    /** The most workers that a ring can have. */
    public static final int MAX_WORKERS = 1_024;

    /** The points that {@link Layout#VNODES} gives to each unit of weight, unless told otherwise. */
    public static final int DEFAULT_VNODES = 150;

    /** Not Kafka's seed: with one seed at both levels, a worker's keys would crowd into a few of its partitions. */
    private static final int WORKER_SEED = 0;

    private final Layout layout;
    private final int seed;
    private final List<Member> members;
    private volatile @Nullable Rendezvous copies;

    Ring(Layout layout, int seed, List<Member> members) {
        this.layout = layout;
        this.seed = seed;
        this.members = List.copyOf(members);
    }

    /** Returns the ring for a topic. Member {@code i} is partition {@code i}, and is named by its number. */
    public static Ring ofPartitions(Layout layout, int count) {
        return ofPartitions(layout, count, DEFAULT_VNODES);
    }

    /** As {@link #ofPartitions(Layout, int)}, with the points per partition that {@link Layout#VNODES} uses. */
    public static Ring ofPartitions(Layout layout, int count, int vnodes) {
        checkSize(count, Murmur2.KAFKA_SEED);
        List<Member> members = new ArrayList<>(count);
        for (int partition = 0; partition < count; partition++) {
            members.add(Member.of(Integer.toString(partition)));
        }
        return of(layout, Murmur2.KAFKA_SEED, members, vnodes);
    }

    /**
     * Returns the ring that the given workers make by joining one at a time.
     *
     * @throws IllegalArgumentException if there are none or too many, a name is doubled, or the layout is {@code redis}
     */
    public static Ring ofWorkers(Layout layout, List<Member> workers) {
        if (layout == Layout.REDIS) {
            throw new IllegalArgumentException("The redis layout is for partitions; give workers slots or vnodes");
        }
        check(workers, WORKER_SEED);
        return of(layout, WORKER_SEED, workers, DEFAULT_VNODES);
    }

    /**
     * Returns a worker ring with the given table.
     *
     * @param owners for each of the {@link #SLOTS} slots, the index of its owner in {@code workers}
     */
    public static Ring ofWorkerSlots(List<Member> workers, int[] owners) {
        check(workers, WORKER_SEED);
        if (owners.length != SLOTS) {
            throw new IllegalArgumentException("A table has " + SLOTS + " slots, not " + owners.length);
        }
        char[] table = new char[SLOTS];
        for (int slot = 0; slot < SLOTS; slot++) {
            if (owners[slot] < 0 || owners[slot] >= workers.size()) {
                throw new IllegalArgumentException(
                        "Slot " + slot + " names worker " + owners[slot] + " of " + workers.size());
            }
            table[slot] = (char) owners[slot];
        }
        return new SlotRing(Layout.SLOTS, WORKER_SEED, workers, table);
    }

    private static Ring of(Layout layout, int seed, List<Member> members, int vnodes) {
        return layout == Layout.VNODES ? new VnodeRing(seed, members, vnodes) : SlotRing.of(layout, seed, members);
    }

    /** Returns the layout. */
    public final Layout layout() {
        return layout;
    }

    /** Returns the members, in the order in which they joined. */
    public final List<Member> members() {
        return members;
    }

    /** Returns the member that owns a key. */
    public final Member owner(byte[] key) {
        return members.get(indexAt(position(key)));
    }

    /**
     * Returns a key's {@link #owner}, and then distinct further members to keep its copies. A longer list begins with the
     * shorter one. A member that joins takes over at most one of a key's copies, and no copy passes between the others.
     *
     * <p>Unlike {@link #owner}, it allocates, and takes time in proportion to the members' total weight.
     *
     * @throws IllegalArgumentException unless {@code count} is from 1 to the number of members
     */
    public final List<Member> owners(byte[] key, int count) {
        Rendezvous ranking = copies;
        if (ranking == null) {
            ranking = new Rendezvous(
                    members.stream().map(Member::name).collect(toList()),
                    members.stream().mapToInt(Member::weight).toArray());
            copies = ranking;
        }
        long position = position(key);
        return Arrays.stream(ranking.owners(position, indexAt(position), count))
                .mapToObj(members::get)
                .collect(toUnmodifiableList());
    }

    /** Returns a key's position, from 0 to {@link #POSITIONS} exclusive. It does not depend on the members. */
    public final long position(byte[] key) {
        return position(key, 0, false);
    }

    /**
     * Returns the position of a part of a key.
     *
     * @param offset how many leading bytes to leave out
     * @param tags whether to hash only the {@code {tag}} of a key that has one; {@link Layout#REDIS} always does
     */
    public final long position(byte[] key, int offset, boolean tags) {
        Objects.checkFromToIndex(offset, key.length, key.length);
        if (tags || layout == Layout.REDIS) {
            int open = indexOf(key, '{', offset);
            int close = indexOf(key, '}', open + 1);
            if (close < key.length && close > open + 1) {
                return hash(key, open + 1, close);
            }
        }
        return hash(key, offset, key.length);
    }

    /** Returns the index in {@link #members()} of the owner of a {@link #position}. */
    public abstract int indexAt(long position);

    /** Returns this ring with a member added or, if it has one of that name, reweighted. */
    public final Ring with(Member member) {
        List<Member> next = new ArrayList<>(members);
        next.removeIf(old -> old.name().equals(member.name()));
        next.add(member);
        return withMembers(next);
    }

    /** Returns this ring without the named member. Only that member's positions move. */
    public final Ring without(String name) {
        List<Member> next = new ArrayList<>(members);
        if (!next.removeIf(member -> member.name().equals(name))) {
            throw new IllegalArgumentException("The ring has no member named " + name);
        }
        return withMembers(next);
    }

    /**
     * Returns the ring of exactly these members that lies nearest to this one: it adds, removes and reweights in one
     * step. Members that stay keep their order, and newcomers follow as listed. The same members give this same ring.
     */
    public final Ring withMembers(List<Member> wanted) {
        check(wanted, seed);
        Map<String, Member> unplaced = new LinkedHashMap<>();
        wanted.forEach(member -> unplaced.put(member.name(), member));
        List<Member> next = new ArrayList<>();
        for (Member member : members) {
            Member staying = unplaced.remove(member.name());
            if (staying != null) {
                next.add(staying);
            }
        }
        next.addAll(unplaced.values());
        return next.equals(members) ? this : change(next);
    }

    /** Returns the whole ring in order of position, as the longest possible arcs. */
    public final List<Arc> arcs() {
        List<Arc> arcs = new ArrayList<>();
        long start = 0;
        while (start < POSITIONS) {
            int owner = indexAt(start);
            long end = nextBoundary(start);
            while (end < POSITIONS && indexAt(end) == owner) {
                end = nextBoundary(end);
            }
            arcs.add(new Arc(start, end, members.get(owner).name()));
            start = end;
        }
        return Collections.unmodifiableList(arcs);
    }

    /** Returns the fraction of the ring that each member owns, by name, in the order of {@link #members()}. */
    public final Map<String, Double> shares() {
        Map<String, Double> shares = new LinkedHashMap<>();
        members.forEach(member -> shares.put(member.name(), 0.0));
        arcs().forEach(arc -> shares.merge(arc.owner(), (double) (arc.end() - arc.start()) / POSITIONS, Double::sum));
        return Collections.unmodifiableMap(shares);
    }

    /**
     * Returns what changes owner on the way from this ring to another, in order of position.
     *
     * @throws IllegalArgumentException if the two give keys different positions, so that no comparison holds
     */
    public final List<Move> diff(Ring after) {
        if (seed != after.seed || (layout == Layout.REDIS) != (after.layout == Layout.REDIS)) {
            throw new IllegalArgumentException("These rings hash keys differently, so their positions do not compare");
        }
        List<Move> moves = new ArrayList<>();
        List<Arc> theirs = after.arcs();
        int next = 0;
        for (Arc mine : arcs()) {
            long start = mine.start();
            while (start < mine.end()) {
                Arc their = theirs.get(next);
                long end = Math.min(mine.end(), their.end());
                if (!mine.owner().equals(their.owner())) {
                    moves.add(new Move(start, end, mine.owner(), their.owner()));
                }
                if (end == their.end()) {
                    next++;
                }
                start = end;
            }
        }
        return Collections.unmodifiableList(moves);
    }

    /** Rings are equal when they have the same layout and members, in any order, and agree on every key. */
    @Override
    public final boolean equals(@Nullable Object other) {
        if (!(other instanceof Ring)) {
            return false;
        }
        Ring ring = (Ring) other;
        return layout == ring.layout
                && seed == ring.seed
                && Set.copyOf(members).equals(Set.copyOf(ring.members))
                && arcs().equals(ring.arcs());
    }

    @Override
    public final int hashCode() {
        return Objects.hash(layout.name(), seed, Set.copyOf(members));
    }

    @Override
    public final String toString() {
        return layout + " ring of " + members;
    }

    /** Returns the ring of the given members, which are valid, in their final order, and not the present ones. */
    abstract Ring change(List<Member> next);

    /** Returns the next position at which the owner may differ, or {@link #POSITIONS}. */
    abstract long nextBoundary(long position);

    final int seed() {
        return seed;
    }

    private long hash(byte[] key, int from, int to) {
        // Shifting drops the checksum's top two bits, which leaves the Redis slot in the position's top fourteen.
        return Integer.toUnsignedLong(
                layout == Layout.REDIS ? Crc16.of(key, from, to) << 18 : Murmur2.hash(key, from, to, seed));
    }

    private static int indexOf(byte[] key, char wanted, int from) {
        int i = from;
        while (i < key.length && key[i] != wanted) {
            i++;
        }
        return i;
    }

    private static void check(List<Member> members, int seed) {
        checkSize(members.size(), seed);
        Set<String> names = new HashSet<>();
        for (Member member : members) {
            if (!names.add(member.name())) {
                throw new IllegalArgumentException(member.name() + " is listed twice; list it once, with a weight");
            }
        }
    }

    private static void checkSize(int size, int seed) {
        int limit = seed == WORKER_SEED ? MAX_WORKERS : MAX_PARTITIONS;
        if (size < 1 || size > limit) {
            String kind = seed == WORKER_SEED ? "workers" : "partitions";
            throw new IllegalArgumentException("A ring takes 1 to " + limit + " " + kind + ", not " + size);
        }
    }
}
