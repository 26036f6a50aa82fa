package dev.ringroad.router.routing.delivery;

import static java.util.Objects.requireNonNull;

import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.common.header.internals.RecordHeader;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.jspecify.annotations.Nullable;

/**
 * A record whose routing key is known.
 *
 * @param newKey the routing key, or null if that is the record's own key
 */
public record RoutableRecord(IncomingRecord record, byte @Nullable [] newKey) {
    private static final String ORIGINAL_KEY = "ringroad.original.key";
    private static final String KEY_SCHEMA = "__key_schema_id";

    /** More than the header of the original key adds, besides that key. */
    private static final int RENAMING = 64;

    public byte[] key() {
        return newKey != null ? newKey : requireNonNull(record.key());
    }

    /** Returns a little more than the size of what the worker gets. */
    long sizeBound() {
        return OutgoingRecord.size(record.key(), record.value(), record.headers())
                + (newKey == null ? 0 : newKey.length + RENAMING);
    }

    /** Returns the headers that the worker sees. A new key is text, so the old key's schema id must not describe it. */
    Headers headers() {
        if (newKey == null) {
            return record.headers();
        }
        Headers headers = new RecordHeaders();
        for (Header header : record.headers()) {
            headers.add(
                    header.key().equals(KEY_SCHEMA)
                            ? new RecordHeader(ORIGINAL_KEY + ".schema.id", header.value())
                            : header);
        }
        return record.key() == null ? headers : headers.add(ORIGINAL_KEY, record.key());
    }
}
