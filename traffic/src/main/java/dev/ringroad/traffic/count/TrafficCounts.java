package dev.ringroad.traffic.count;

import dev.ringroad.text.Failure;
import dev.ringroad.traffic.Source;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.jspecify.annotations.Nullable;

/**
 * All that one pass over the records learns. Totals of records and bytes are always exact.
 *
 * <p>Counting a key costs as much as fetching its record, so another thread does it. Read the results after {@link #finish}.
 */
public final class TrafficCounts implements Source.Sink {
    /** Enough to keep the counter busy while the reader waits for a fetch, unless the keys are long. */
    private static final int BATCHES_IN_FLIGHT = 48;

    private static final int KEY_BYTES_IN_FLIGHT = 8 << 20;

    private final Deque<CompletableFuture<?>> counting = new ArrayDeque<>();
    private final ExecutorService counter = Executors.newSingleThreadExecutor();
    private KeyBatch batch = new KeyBatch();
    private final KeyTable keys;
    private final HotKeys hotKeys = new HotKeys();
    private long records;
    private long bytes;
    private long nullKeys;
    private long nullKeyBytes;
    private long emptyKeys;

    public TrafficCounts(KeyTable keys) {
        this.keys = keys;
    }

    @Override
    public void accept(byte @Nullable [] key, int partition, long size, long timestamp) {
        records++;
        bytes += size;
        if (key == null) {
            nullKeys++;
            nullKeyBytes += size;
            return;
        }
        if (key.length == 0) {
            emptyKeys++;
        }
        if (batch.add(key, partition, size, timestamp)) {
            handOver(Math.min(BATCHES_IN_FLIGHT, KEY_BYTES_IN_FLIGHT / Math.max(1, batch.keyBytes)));
        }
    }

    /** Waits until all records are counted, and ends the thread. */
    public void finish() {
        try {
            handOver(0);
        } finally {
            counter.shutdownNow();
        }
    }

    private void handOver(int leaveInFlight) {
        KeyBatch full = batch;
        batch = new KeyBatch();
        counting.add(CompletableFuture.runAsync(() -> keys.add(full, hotKeys), counter));
        try {
            while (counting.size() > leaveInFlight) {
                counting.remove().join();
            }
        } catch (CompletionException e) {
            throw new Failure(Failure.reason(e), e);
        }
    }

    public KeyTable keys() {
        return keys;
    }

    public List<HotKeys.Hot> hotKeys() {
        return hotKeys.hottestFirst();
    }

    public long records() {
        return records;
    }

    public long bytes() {
        return bytes;
    }

    /** Returns the number of records with no key. */
    public long nullKeys() {
        return nullKeys;
    }

    public long nullKeyBytes() {
        return nullKeyBytes;
    }

    /** Returns the number of records whose key has no bytes. They hash like any other. */
    public long emptyKeys() {
        return emptyKeys;
    }
}
