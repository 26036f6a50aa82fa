package dev.ringroad.managed.compacted;

import dev.ringroad.managed.outcome.Wait;
import dev.ringroad.managed.state.KeyIndex;
import dev.ringroad.managed.state.Row;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * One pass over a topic's stranded keys, which copies each forward unless a producer has touched it. Not thread-safe.
 *
 * <p>Kafka cannot make a write depend on what is in the log. But a transaction can be written, held against what came before
 * it, and then aborted. A producer's record that comes after a copy needs no care, since it wins by itself.
 */
final class CopyPass {
    /** A transaction holds up readers of committed records while it is open. */
    private static final int MOST_ROWS = 20_000;

    private static final int MOST_BYTES = 4 << 20;
    private static final int FIRST_ROWS = 500;

    private final StateWorld world;
    private final String topic;
    private final Census census;
    private final NewWrites newWrites;
    private final StateWorld.Reader originals;
    private final StateWorld.Writer writer;
    private final long throttle;
    private final Map<Integer, Long> position;
    private final Map<Integer, Long> floors;

    /** Rows that have been read, and are yet to be copied. */
    private final Deque<Row> queue = new ArrayDeque<>();

    /** The rows of the open transaction, and how far the new writes must be read to check it. */
    private List<Row> open = List.of();

    private Map<Integer, Long> checkTo = Map.of();

    /** It is halved by an abort and doubled by a commit, so that a busy topic gets transactions that can succeed. */
    private int rowsInTransaction = FIRST_ROWS;

    private long queuedBytes;
    private long keysLeft;
    private double throttledUntil;
    private boolean foundAny;

    /** What a pass works with, which outlasts it. */
    record Clients(NewWrites newWrites, StateWorld.Reader originals, StateWorld.Writer writer) {}

    CopyPass(StateWorld world, String topic, Census census, Census.Stranded stranded, Clients clients, long throttle) {
        this.world = world;
        this.topic = topic;
        this.census = census;
        this.newWrites = clients.newWrites();
        this.originals = clients.originals();
        this.writer = clients.writer();
        this.throttle = throttle;
        this.position = new HashMap<>(stranded.from());
        this.floors = census.floorsToTrim();
        this.keysLeft = stranded.keys();
        this.throttledUntil = world.now();
    }

    /** Copies for a moment, and returns nothing once the pass is over. */
    Optional<Wait> advance() {
        long start = world.now();
        while (world.now() - start < Census.SLICE_MS) {
            if (!open.isEmpty()) {
                endTransactionOnceChecked();
            } else if (world.now() < throttledUntil) {
                return Optional.of(new Wait.KeysToBeCopied(topic, keysLeft, true));
            } else {
                queueHiddenValues();
                queueOriginals();
                if (queue.isEmpty() && position.equals(floors)) {
                    return Optional.empty();
                }
                beginTransaction();
            }
        }
        return Optional.of(new Wait.KeysToBeCopied(topic, keysLeft, false));
    }

    /** Returns false if none of the records that the census expected was there. */
    boolean foundAny() {
        return foundAny;
    }

    /** A reader of uncommitted records has had an aborted copy after a producer's record, so it gets that record again. */
    private void queueHiddenValues() {
        if (!newWrites.hasUnsettledCopies()) {
            return;
        }
        var unused = census.readTo(world.ends(topic, true));
        // They are all queued afresh, so that no transaction has a key twice.
        queue.removeIf(queued -> !census.awaitsCopy(queued));
        queuedBytes = queue.stream().mapToLong(Row::size).sum();
        Map<Integer, Long> from = new HashMap<>();
        Map<Integer, Long> to = new HashMap<>();
        for (KeyIndex.Entry entry : newWrites.hiddenEntries()) {
            from.merge(entry.partition(), entry.offset(), Math::min);
            to.merge(entry.partition(), entry.offset() + 1, Math::max);
        }
        originals.read(from, to, Census.SLICE_MS, row -> {
            if (newWrites.isHidden(row)) {
                foundAny = true;
                queuedBytes += row.size();
                queue.addFirst(row.detached());
            }
            return true;
        });
    }

    private void queueOriginals() {
        if (!isQueueFull()) {
            position.putAll(originals.read(position, floors, Census.SLICE_MS, this::offer));
        }
    }

    private boolean offer(Row row) {
        if (isQueueFull()) {
            return false;
        }
        foundAny = foundAny || census.isLatest(row);
        if (census.awaitsCopy(row)) {
            queuedBytes += row.size();
            queue.add(row.detached());
        }
        return true;
    }

    private boolean isQueueFull() {
        return queue.size() >= rowsInTransaction || queuedBytes >= mostBytes();
    }

    private long mostBytes() {
        return throttle == 0 ? MOST_BYTES : Math.min(MOST_BYTES, 1 + throttle / 4);
    }

    private void beginTransaction() {
        open = new ArrayList<>();
        List<Row> copies = new ArrayList<>();
        long bytes = 0;
        while (!queue.isEmpty() && open.size() < rowsInTransaction && bytes < mostBytes()) {
            Row original = queue.remove();
            queuedBytes -= original.size();
            if (census.awaitsCopy(original) || newWrites.isHidden(original)) {
                open.add(original);
                copies.add(original.copyTo(census.home(original.key())));
                bytes += original.size();
            }
        }
        if (open.isEmpty()) {
            return;
        }
        if (throttle > 0) {
            // Time that was lost to a pause is made up for, but only so much that the rate holds over any few seconds.
            throttledUntil = Math.max(throttledUntil, world.now() - Census.SLICE_MS / 4.0) + 1_000.0 * bytes / throttle;
        }
        checkTo = newWrites.expect(copies, writer.write(copies));
    }

    private void endTransactionOnceChecked() {
        if (!newWrites.readTo(checkTo)) {
            return;
        }
        boolean commits = !newWrites.wasOvertaken();
        if (commits) {
            writer.commit();
            keysLeft = Math.max(0, keysLeft - open.size());
            rowsInTransaction = Math.min(MOST_ROWS, 2 * rowsInTransaction);
        } else {
            writer.abort();
            rowsInTransaction = Math.max(1, open.size() / 2);
            for (Row original : open) {
                queuedBytes += original.size();
                queue.addFirst(original);
            }
        }
        newWrites.transactionEnded(commits);
        open = List.of();
    }
}
