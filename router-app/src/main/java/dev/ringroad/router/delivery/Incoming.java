package dev.ringroad.router.delivery;

import org.apache.kafka.common.header.Headers;
import org.jspecify.annotations.Nullable;

/** A record as it was read, and where from. */
public record Incoming(
        String topic,
        int partition,
        long offset,
        long timestamp,
        byte @Nullable [] key,
        byte @Nullable [] value,
        Headers headers) {
    /** Says where the record lies, in words. */
    public String origin() {
        return "offset " + offset + " of " + topic + "-" + partition;
    }
}
