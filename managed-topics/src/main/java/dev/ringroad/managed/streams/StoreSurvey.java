package dev.ringroad.managed.streams;

import dev.ringroad.managed.outcome.Refusal;
import dev.ringroad.managed.outcome.RefusedException;
import dev.ringroad.managed.outcome.Wait;
import dev.ringroad.managed.plan.KeyMovement;
import dev.ringroad.managed.plan.Store;
import dev.ringroad.managed.plan.StoreLayout;
import dev.ringroad.managed.state.KeyIndex;
import dev.ringroad.managed.state.Row;
import dev.ringroad.mapping.Mapping;
import dev.ringroad.mapping.Placer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads a changelog whole, to find the layout under which its entries lie where their keys belong. It changes nothing. Not thread-safe. */
public final class StoreSurvey {
    /** The longest that one call reads. */
    static final long SLICE_MS = 1_000;

    /** Only the DSL gives such names, and it keys every store by the record's key. */
    private static final Pattern GENERATED_NAME =
            Pattern.compile(".*-(KSTREAM|KTABLE|COGROUPKSTREAM|STATE)-[A-Z-]+-\\d{10}(-store)?-changelog");

    private static final Pattern NAME_OF_A_BUFFER =
            Pattern.compile(".*(SUPPRESS|OUTERSHARED|-shared-join-store|-Buffer-).*");

    /** An entry has a bit for each candidate that it fits, and in the lowest a bit for each layout under which it moves. */
    private static final int LAYOUTS = StoreLayout.values().length;

    private static final int MOST_PLACEMENTS = 63 / LAYOUTS - 1;

    /** What the rows show. */
    public enum Verdict {
        /** Its entries lie as the input's keys do. */
        MOVES,
        /** They lie as the keys of a repartition topic that does not change. */
        STAYS,
        /** It has no entries, and too few rows to tell. */
        EMPTY,
        /** A layout fits, but might by chance, or so does another. */
        UNCERTAIN,
        FITS_NOTHING
    }

    /**
     * What came of it.
     *
     * @param layout the likeliest, unless there is none
     * @param indexedKeys how many keys a move must have memory for
     */
    public record Finding(
            Verdict verdict,
            @Nullable StoreLayout layout,
            long entries,
            long movingEntries,
            long movingBytes,
            long indexedKeys) {}

    private final StreamsWorld world;
    private final Store store;
    private final Placer target;
    private final List<LayoutCandidate> candidates = new ArrayList<>();
    private final Map<Integer, Long> position;
    private final Map<Integer, Long> ends;
    private final long offsets;

    /** The rows of the partition that is being read. One is marked while it is an entry. */
    private KeyIndex index = new KeyIndex();

    private int partition;
    private long entries;
    private long indexedKeys;

    /** The other placements are those by which the application's stores may lie, and which do not change. */
    public StoreSurvey(StreamsWorld world, Store store, KeyMovement movement, List<Mapping> otherPlacements) {
        this.world = world;
        this.store = store;
        this.target = Placer.of(movement.to());
        Stream.concat(Stream.of(movement.from()), otherPlacements.stream())
                .distinct()
                .limit(MOST_PLACEMENTS)
                .forEach(mapping -> Stream.of(StoreLayout.values())
                        .forEach(layout -> candidates.add(
                                new LayoutCandidate(layout, Placer.of(mapping), mapping.equals(movement.from())))));
        this.position = new HashMap<>(world.starts(store.changelog()));
        this.ends = world.ends(store.changelog(), true);
        this.offsets = unread();
    }

    /** Reads on for a moment, and returns nothing once it has read all. */
    public Optional<Wait> advance() {
        long start = world.now();
        while (partition < ends.size() && world.now() - start < SLICE_MS) {
            long end = ends.getOrDefault(partition, 0L);
            position.putAll(world.readRows(store.changelog(), position, Map.of(partition, end), SLICE_MS, this::take));
            if (position.getOrDefault(partition, 0L) >= end) {
                endPartition();
            }
        }
        return partition == ends.size()
                ? Optional.empty()
                : Optional.of(new Wait.KeysToBeRead(store.changelog(), 1 - (double) unread() / Math.max(1, offsets)));
    }

    /** The argument says that the user vouches for the store's keys being those of the records. */
    public Finding finding(boolean keyedByInput) {
        List<LayoutCandidate> possible =
                candidates.stream().filter(candidate -> candidate.possible).toList();
        if (possible.isEmpty()) {
            return new Finding(Verdict.FITS_NOTHING, null, entries, 0, 0, 0);
        }
        List<LayoutCandidate> best =
                preferring(preferring(possible, LayoutCandidate::isConvincing), LayoutCandidate::fitsWholeSample);
        best = keyedByInput ? preferring(best, candidate -> candidate.moves) : best;
        boolean convincing = best.get(0).isConvincing();
        if (entries == 0 && !convincing) {
            return new Finding(Verdict.EMPTY, null, 0, 0, 0, 0);
        }
        // Every key can pass for a plain one, so another layout must have something more to be said for it.
        Optional<LayoutCandidate> suggested =
                best.stream().filter(candidate -> isSuggested(candidate.layout)).findFirst();
        LayoutCandidate chosen = suggested.orElse(best.get(0));
        // A suppress buffer can have plain, windowed or session keys, so its name settles nothing.
        boolean settled = suggested.isPresent() && !store.isSuppressBuffer();
        boolean unrivalled = best.stream()
                .allMatch(other -> other.moves == chosen.moves && (other.layout == chosen.layout || settled));
        boolean certain = keyedByInput
                || (unrivalled
                        && (convincing
                                || GENERATED_NAME.matcher(store.changelog()).matches()));
        Verdict ifCertain = chosen.moves ? Verdict.MOVES : Verdict.STAYS;
        return new Finding(
                certain ? ifCertain : Verdict.UNCERTAIN,
                chosen.layout,
                entries,
                chosen.movingEntries,
                chosen.movingBytes,
                indexedKeys);
    }

    private boolean isSuggested(StoreLayout layout) {
        boolean expires = world.settings(store.changelog())
                .getOrDefault("cleanup.policy", "")
                .contains("delete");
        return switch (layout) {
            case KEY_VALUE -> false;
            case WINDOW, JOIN_WINDOW -> expires;
            case SESSION -> expires || store.isSuppressBuffer();
            case SUPPRESSED_WINDOW, OUTER_JOIN, JOIN_BUFFER ->
                NAME_OF_A_BUFFER.matcher(store.changelog()).matches();
        };
    }

    private static List<LayoutCandidate> preferring(List<LayoutCandidate> all, Predicate<LayoutCandidate> better) {
        return all.stream().anyMatch(better) ? all.stream().filter(better).toList() : all;
    }

    private void take(Row row) {
        long bits = 0;
        for (int i = 0; i < candidates.size(); i++) {
            byte[] key = candidates.get(i).placedKey(row);
            if (key != null) {
                bits |= 1L << (LAYOUTS + i);
                bits |= i < LAYOUTS && target.partition(key) != row.partition() ? 1L << i : 0;
            }
        }
        KeyIndex.Entry entry = index.findOrAdd(Entries.identity(store, row));
        entry.set(bits, row.size());
        entry.setMarked(Entries.isEntry(store, row));
        if (index.size() > world.mostKeys()) {
            throw new RefusedException(new Refusal.TooManyKeys(store.changelog(), world.mostKeys()));
        }
    }

    private void endPartition() {
        index.forEach(this::count);
        candidates.forEach(LayoutCandidate::endPartition);
        index = new KeyIndex();
        partition++;
    }

    private void count(KeyIndex.Entry entry) {
        boolean staysForSure = entry.isMarked() && entry.place() % (1L << LAYOUTS) == 0;
        indexedKeys += staysForSure ? 0 : 1;
        if (!entry.isMarked()) {
            return;
        }
        entries++;
        for (int i = 0; i < candidates.size(); i++) {
            LayoutCandidate candidate = candidates.get(i);
            candidate.possible &= (entry.place() >>> (LAYOUTS + i)) % 2 == 1;
            if (i < LAYOUTS && (entry.place() >>> i) % 2 == 1) {
                candidate.movingEntries++;
                candidate.movingBytes += entry.size();
            }
        }
    }

    private long unread() {
        return ends.entrySet().stream()
                .mapToLong(end -> Math.max(0, end.getValue() - position.getOrDefault(end.getKey(), 0L)))
                .sum();
    }
}
