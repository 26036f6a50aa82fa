package dev.ringroad.router.routing.delivery;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import dev.ringroad.key.BadRecord;
import java.time.Clock;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.jspecify.annotations.Nullable;

/** Makes dead letters: a record's own key, value and headers, with where it came from and why it was not routed. */
public final class DeadLetters {
    private static final String KAFKA = "__streams.errors.";
    private static final String OURS = "ringroad.error.";

    /** Users may filter on this, so it does not follow the class's name. */
    private static final String EXCEPTION = "dev.ringroad.router.key.BadRecord";

    /** Room in a part for its key, and for the headers that number it. */
    private static final int PART_OVERHEAD = 400;

    private final String topic;
    private final TopicLimits limits;
    private final Clock clock;

    public DeadLetters(String topic, TopicLimits limits, Clock clock) {
        this.topic = topic;
        this.limits = limits;
        this.clock = clock;
    }

    /** Returns one dead letter or, if that would be too large for the topic, its parts. */
    List<OutgoingRecord> of(IncomingRecord record, BadRecord error) {
        Headers headers = new RecordHeaders();
        for (Header header : record.headers()) {
            // A dead letter that was sent through again still carries its first verdict.
            if (!header.key().startsWith(KAFKA) && !header.key().startsWith(OURS)) {
                headers.add(header);
            }
        }
        explain(record, error).forEach(headers::add);
        // Stamped now, or retention would delete the dead letter of an old record before anyone saw it.
        OutgoingRecord whole =
                new OutgoingRecord(topic, clock.millis(), record.key(), record.value(), headers, error.reason());
        return whole.size() <= limits.bytes(topic) ? List.of(whole) : parts(record, error);
    }

    private List<OutgoingRecord> parts(IncomingRecord record, BadRecord error) {
        int room = (int) Math.max(
                PART_OVERHEAD,
                limits.bytes(topic) - OutgoingRecord.size(null, null, explain(record, error)) - PART_OVERHEAD);
        List<Map.Entry<String, byte[]>> slices = new ArrayList<>();
        slice("key", record.key(), room, slices);
        slice("headers", asJson(record.headers()), room, slices);
        slice("value", record.value(), room, slices);

        byte[] key = (record.topic() + "-" + record.partition() + "@" + record.offset()).getBytes(UTF_8);
        List<OutgoingRecord> parts = new ArrayList<>();
        for (Map.Entry<String, byte[]> slice : slices) {
            Headers headers = explain(record, error);
            add(headers, OURS + "part", (parts.size() + 1) + "/" + slices.size());
            add(headers, OURS + "field", slice.getKey());
            parts.add(new OutgoingRecord(
                    topic, clock.millis(), key, slice.getValue(), headers, parts.isEmpty() ? error.reason() : null));
        }
        return parts;
    }

    private static void slice(String field, byte @Nullable [] bytes, int room, List<Map.Entry<String, byte[]>> slices) {
        for (int from = 0; bytes != null && from < Math.max(1, bytes.length); from += room) {
            slices.add(Map.entry(field, Arrays.copyOfRange(bytes, from, Math.min(bytes.length, from + room))));
        }
    }

    private static byte[] asJson(Headers headers) {
        ArrayNode all = JsonNodeFactory.instance.arrayNode();
        headers.forEach(header -> all.addArray().add(header.key()).add(header.value()));
        return all.toString().getBytes(UTF_8);
    }

    private static Headers explain(IncomingRecord record, BadRecord error) {
        Headers headers = new RecordHeaders();
        add(headers, OURS + "reason", error.reason());
        add(headers, OURS + "timestamp", record.timestamp());
        add(headers, KAFKA + "exception", EXCEPTION);
        add(headers, KAFKA + "message", String.valueOf(error.getMessage()));
        add(headers, KAFKA + "topic", record.topic());
        add(headers, KAFKA + "partition", record.partition());
        add(headers, KAFKA + "offset", record.offset());
        return headers;
    }

    private static void add(Headers headers, String name, Object value) {
        headers.add(name, value.toString().getBytes(UTF_8));
    }
}
