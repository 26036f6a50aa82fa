package dev.ringroad.router.routing.delivery;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ringroad.key.BadRecord;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.jspecify.annotations.Nullable;

/**
 * A record to write.
 *
 * @param reason why it is a dead letter, if it is one
 */
public record OutgoingRecord(
        String topic,
        long timestamp,
        byte @Nullable [] key,
        byte @Nullable [] value,
        Headers headers,
        BadRecord.@Nullable Reason reason) {
    private static final String ORIGINAL_TIMESTAMP = "ringroad.original.timestamp";

    /** A batch's header, and the most that a record's own fields and lengths take. */
    private static final int OVERHEAD = 61 + 21 + 3 * 5;

    /** Returns an upper bound on the size of a batch that holds only this record, before compression. */
    public long size() {
        return size(key, value, headers);
    }

    public static long size(byte @Nullable [] key, byte @Nullable [] value, Headers headers) {
        long size = (long) OVERHEAD + length(key) + length(value);
        for (Header header : headers.toArray()) {
            size += 2 * 5 + header.key().getBytes(UTF_8).length + length(header.value());
        }
        return size;
    }

    /** Returns this record with another timestamp, and its first in a header. */
    OutgoingRecord stampedAt(long now) {
        Headers all = new RecordHeaders(headers.toArray());
        if (timestamp >= 0 && all.lastHeader(ORIGINAL_TIMESTAMP) == null) {
            all.add(ORIGINAL_TIMESTAMP, Long.toString(timestamp).getBytes(UTF_8));
        }
        return new OutgoingRecord(topic, now, key, value, all, reason);
    }

    /** Returns the bytes of the key and the value. */
    public int payloadSize() {
        return length(key) + length(value);
    }

    private static int length(byte @Nullable [] bytes) {
        return bytes == null ? 0 : bytes.length;
    }
}
