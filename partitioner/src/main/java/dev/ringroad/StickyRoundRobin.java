package dev.ringroad;

import java.util.concurrent.atomic.AtomicLong;

/**
 * Spreads one topic's keyless records: about a batch to one partition, then on to the next.
 *
 * <p>Each lap visits every partition once, from a starting point that differs from lap to lap. Clients before 4.0 ask
 * twice about a record that opens a batch. With large records that skips every other turn, and a fixed order would
 * then starve half of the partitions.
 */
final class StickyRoundRobin {
    private static final int BATCH_HEADER = 61;
    private static final int RECORD_OVERHEAD = 10;

    private final int turnBytes;
    private final AtomicLong sent;

    /** Starts at the given turn, so that short-lived producers do not all begin with the same partition. */
    StickyRoundRobin(int batchSize, int firstTurn) {
        turnBytes = Math.max(1, batchSize - BATCH_HEADER);
        sent = new AtomicLong((long) firstTurn * turnBytes);
    }

    int next(int[] partitions, int recordBytes) {
        long turn = sent.getAndAdd(Math.min(turnBytes, recordBytes + (long) RECORD_OVERHEAD)) / turnBytes;
        long lap = turn / partitions.length;
        long start = (lap * 0x9e3779b97f4a7c15L) >>> 33;
        return partitions[Math.floorMod(turn + start, partitions.length)];
    }
}
