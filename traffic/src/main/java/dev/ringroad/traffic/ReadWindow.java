package dev.ringroad.traffic;

import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * Which of a topic's records to read.
 *
 * @param since the first timestamp to count, or null
 * @param until the first timestamp not to count, or null
 */
public record ReadWindow(@Nullable Instant since, @Nullable Instant until, long maxRecords) {
    public static final ReadWindow ALL = new ReadWindow(null, null, Long.MAX_VALUE);

    boolean covers(long timestamp) {
        return (since == null || timestamp >= since.toEpochMilli())
                && (until == null || timestamp < until.toEpochMilli());
    }
}
