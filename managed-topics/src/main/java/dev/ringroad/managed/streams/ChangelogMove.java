package dev.ringroad.managed.streams;

import dev.ringroad.managed.outcome.Wait;
import dev.ringroad.managed.plan.Flaw;
import dev.ringroad.managed.plan.KeyMovement;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.plan.Store;
import dev.ringroad.managed.state.Row;
import dev.ringroad.text.Failure;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The move of one store: it reads ahead while the application runs, and writes once that is locked out. Not thread-safe.
 *
 * <p>It stores no progress. All copies are read back before any original is removed, and to write either twice does no harm.
 */
final class ChangelogMove implements AutoCloseable {
    final String topic;
    private final StreamsWorld world;
    private final KeyMovement movement;
    private final boolean keyedByInput;
    private final Map<Integer, Long> position = new HashMap<>();

    /** Where a task resumes that has every row which was read. */
    private final Map<Integer, Long> afterLastRow = new HashMap<>();

    private final Set<Flaw> flaws = new LinkedHashSet<>();
    private Store store;
    private @Nullable StoreSurvey survey;
    private @Nullable MovingEntries entries;
    private @Nullable CheckedWrite write;

    /** Whether it has turned out to have nothing that can be moved. */
    private boolean skipped;

    /** Whether it has written and read back up to the end, so that any further row is somebody else's. */
    private boolean knowsEveryRow;

    ChangelogMove(StreamsWorld world, Store store, KeyMovement movement, boolean keyedByInput) {
        this.keyedByInput = keyedByInput;
        this.world = world;
        this.topic = store.changelog();
        this.store = store;
        this.movement = movement;
    }

    /** Reads on for a moment, and returns nothing once it has all that was committed when it was called. */
    Optional<Wait> readAhead() {
        return store.layout() == null ? Optional.empty() : readTo(world.ends(topic, true));
    }

    /** As {@link #readAhead}, to the very end of the changelog of an application that is locked out. */
    Optional<Wait> readToEnd() {
        if (skipped || write != null) {
            return Optional.empty();
        }
        Map<Integer, Long> ends = world.ends(topic, false);
        Map<Integer, Long> stable = world.ends(topic, true);
        Optional<Integer> open = ends.keySet().stream()
                .filter(index -> stable.getOrDefault(index, 0L) < ends.getOrDefault(index, 0L))
                .findFirst();
        if (open.isPresent()) {
            return Optional.of(new Wait.OpenTransaction(new PartitionId(topic, open.get())));
        }
        Optional<Wait> surveying = store.layout() == null ? findLayout() : Optional.empty();
        return surveying.isPresent() || skipped ? surveying : readTo(ends);
    }

    /** Returns whether it will trim the changelog, whose settings must then be held. */
    boolean rewrites() {
        return entries != null
                && !(entries.receiversToRewrite().isEmpty()
                        && entries.giversToRewrite().isEmpty());
    }

    /** Works for a moment after {@link #readToEnd}, and returns nothing once the entries are in the receivers. */
    Optional<Wait> copy() {
        if (write == null && entries != null && entries.hasStrays()) {
            flaws.add(Flaw.of(Flaw.Kind.STORE_NOT_PLACED, topic));
        }
        if (write == null && entries != null && entries.isOvertaken()) {
            flaws.add(Flaw.of(Flaw.Kind.STREAMS_RAN_EARLY, topic));
            return Optional.of(new Wait.KeysToBeRead(topic, 1));
        }
        return append(MovingEntries::copies, MovingEntries::receiversToRewrite);
    }

    /** As {@link #copy}, until they are gone from the givers. */
    Optional<Wait> erase() {
        return append(MovingEntries::removals, MovingEntries::giversToRewrite);
    }

    Store store() {
        return store;
    }

    Set<Flaw> flaws() {
        return flaws;
    }

    /** After an error it is not known what was written, so that is read like any other row. */
    void forgetWrite() {
        knowsEveryRow &= write == null;
        write = null;
    }

    @Override
    public void close() {
        if (entries != null) {
            entries.close();
        }
    }

    private Optional<Wait> append(
            Function<MovingEntries, Stream<Row>> rows, Function<MovingEntries, Set<Integer>> rewritten) {
        if (entries == null) {
            return Optional.empty();
        }
        write = write != null ? write : new CheckedWrite(world, topic, rows.apply(entries), entries.count());
        Optional<Wait> writing = write.advance();
        if (writing.isPresent()) {
            return writing;
        }
        // Rows can also have come between the last read and the first write.
        if (!write.matches() || !write.floors().entrySet().containsAll(position.entrySet())) {
            write = null;
            if (!flaws.add(Flaw.of(Flaw.Kind.STORE_WRITTEN_MEANWHILE, topic))) {
                throw new Failure(
                        "What was written to " + topic + " is not what is read back. Stop whatever else writes to it");
            }
            return Optional.of(new Wait.KeysToBeRead(topic, 0));
        }
        // The end offset lies past the last transaction's marker, so a trim to there makes Streams wipe every
        // exactly-once task. That is wanted only for a versioned store, which restores wrongly onto its own files.
        Map<Integer, Long> floors = new HashMap<>(store.isVersioned() ? write.floors() : afterLastRow);
        floors.keySet().retainAll(rewritten.apply(entries));
        if (!floors.isEmpty()) {
            if (!world.allInSync(topic)) {
                return Optional.of(new Wait.ReplicasInSync());
            }
            world.trim(topic, floors);
        }
        position.putAll(write.ends());
        knowsEveryRow = true;
        write = null;
        return Optional.empty();
    }

    /** It is too late to refuse, so a store that is in doubt is moved by the likeliest layout, and reported. */
    private Optional<Wait> findLayout() {
        survey = survey != null ? survey : new StoreSurvey(world, store, movement, List.of());
        Optional<Wait> reading = survey.advance();
        if (reading.isEmpty()) {
            StoreSurvey.Finding finding = survey.finding(keyedByInput);
            if (finding.verdict() == StoreSurvey.Verdict.UNCERTAIN
                    || finding.verdict() == StoreSurvey.Verdict.FITS_NOTHING) {
                flaws.add(Flaw.of(Flaw.Kind.STORE_NOT_PLACED, topic));
            }
            skipped = finding.layout() == null;
            store = finding.layout() == null ? store : store.with(finding.layout());
        }
        return reading;
    }

    private Optional<Wait> readTo(Map<Integer, Long> ends) {
        MovingEntries moving = entries != null ? entries : new MovingEntries(store, movement);
        entries = moving;
        Map<Integer, Long> to = new HashMap<>(ends);
        to.keySet().removeIf(partition -> !moving.concerns(partition) && !position.containsKey(partition));
        position.putAll(world.readRows(topic, Map.copyOf(position), to, StoreSurvey.SLICE_MS, row -> {
            if (knowsEveryRow) {
                flaws.add(Flaw.of(Flaw.Kind.STORE_WRITTEN_MEANWHILE, topic));
            }
            if (moving.concerns(row.partition())) {
                moving.take(row);
            }
            position.put(row.partition(), row.offset() + 1);
            afterLastRow.put(row.partition(), row.offset() + 1);
        }));
        long wanted = to.values().stream().mapToLong(Long::longValue).sum();
        long read = position.values().stream().mapToLong(Long::longValue).sum();
        return read >= wanted ? Optional.empty() : Optional.of(new Wait.KeysToBeRead(topic, (double) read / wanted));
    }
}
