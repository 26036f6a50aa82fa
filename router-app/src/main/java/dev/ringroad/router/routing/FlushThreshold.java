package dev.ringroad.router.routing;

import java.time.Duration;

/**
 * How many bytes to send before waiting for the brokers, so that a transaction ends in time under any quota. Thread-safe.
 *
 * <p>A broker takes ten seconds' worth of a quota at once, and only then goes silent. A step that grows by an eighth is
 * about an eighth of all the steps before it, so the one that meets the silence is worth little more than a second.
 */
public final class FlushThreshold {
    private static final long TARGET_NANOS = Duration.ofSeconds(1).toNanos();
    private static final long LEAST = 16 << 10;
    private static final long FIRST = 128 << 10;

    private final long most;
    private volatile long bytes = FIRST;

    public FlushThreshold(long most) {
        this.most = most;
    }

    public long bytes() {
        return bytes;
    }

    /** Notes how long the brokers took to answer for some bytes, whether or not they accepted them. */
    public synchronized void took(long sent, long nanos) {
        if (nanos > TARGET_NANOS) {
            long inTime = (long) ((double) sent * TARGET_NANOS / nanos);
            bytes = Math.max(LEAST, Math.min(bytes / 2, inTime));
        } else if (sent >= bytes) {
            bytes = Math.min(most, bytes + bytes / 8);
        }
    }
}
