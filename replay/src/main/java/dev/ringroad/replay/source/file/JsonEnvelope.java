package dev.ringroad.replay.source.file;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import java.io.IOException;
import java.time.OffsetDateTime;
import java.time.format.DateTimeParseException;
import java.util.Base64;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.jspecify.annotations.Nullable;

/** A record as a JSON object. Tools agree on what it has, though not on the names. */
final class JsonEnvelope {
    private static final Map<String, String> ALIASES = Map.of(
            "partitionid", "partition", "ts", "timestamp", "payload", "value", "content", "value", "message", "value");

    private final Map<String, RawJson> fields = new HashMap<>();
    private boolean hasPayload;

    /** Reads the value at which a parser stands, whatever it is. */
    JsonEnvelope(JsonParser parser) throws IOException {
        if (parser.currentToken() != JsonToken.START_OBJECT) {
            parser.skipChildren();
            return;
        }
        for (Map.Entry<String, RawJson> field : RawJson.children(parser)) {
            String name = field.getKey().toLowerCase(Locale.ROOT).replace("_", "");
            hasPayload |= name.equals("payload");
            if (ALIASES.containsKey(name)) {
                fields.putIfAbsent(ALIASES.get(name), field.getValue());
            } else {
                fields.put(name, field.getValue());
            }
        }
    }

    boolean isRecord() {
        return get("partition").token() == JsonToken.VALUE_NUMBER_INT
                && fields.containsKey("offset")
                && Stream.of("key", "value", "topic").anyMatch(fields::containsKey);
    }

    /** Only kcat writes bytes that are not text as they are. */
    boolean isKcats() {
        return isRecord() && hasPayload && get("topic").isString() && fields.containsKey("key");
    }

    @Nullable
    String topic() {
        return get("topic").isString() ? get("topic").text() : null;
    }

    String partition() {
        return get("partition").text();
    }

    /** Returns epoch milliseconds, or 0 if the record has no time that can be read. */
    long timestamp() {
        RawJson time = get("timestamp");
        try {
            return time.isString()
                    ? OffsetDateTime.parse(time.text()).toInstant().toEpochMilli()
                    : time.isNull() ? 0 : Long.parseLong(time.text());
        } catch (DateTimeParseException | NumberFormatException | ArithmeticException unreadable) {
            return 0;
        }
    }

    /** Returns whether the tool has decoded the key, so that the text is not its bytes. */
    boolean keyIsDecoded() throws IOException {
        RawJson key = get("key");
        Map<String, RawJson> wrapper = wrapper(key);
        if (!wrapper.isEmpty()) {
            return raw(wrapper) == null
                    && !payload(wrapper).isNull()
                    && !(payload(wrapper).isString() && encoding(wrapper).equals("text"));
        }
        boolean bySerde = get("keyserde").isString() && !get("keyserde").text().equals("String");
        return !key.isNull()
                && (!key.isString() || bySerde || !get("keyschemaid").isNull());
    }

    byte @Nullable [] key(Function<String, byte[]> encoder) throws IOException {
        return bytes(get("key"), encoder);
    }

    byte @Nullable [] value(Function<String, byte[]> encoder) throws IOException {
        return bytes(get("value"), encoder);
    }

    /** Reads an object, an array of objects with a key and a value, or an array of names and values in turn. */
    Headers headers(Function<String, byte[]> encoder) throws IOException {
        Headers headers = new RecordHeaders();
        Iterator<Map.Entry<String, RawJson>> items = get("headers").children().iterator();
        while (items.hasNext()) {
            Map.Entry<String, RawJson> item = items.next();
            if (get("headers").token() == JsonToken.START_OBJECT) {
                headers.add(item.getKey(), bytes(item.getValue(), encoder));
            } else if (item.getValue().token() == JsonToken.START_OBJECT) {
                Map<String, RawJson> pair = item.getValue().fields();
                headers.add(
                        pair.getOrDefault("key", RawJson.NULL).text(),
                        bytes(pair.getOrDefault("value", RawJson.NULL), encoder));
            } else if (items.hasNext()) {
                headers.add(item.getValue().text(), bytes(items.next().getValue(), encoder));
            }
        }
        return headers;
    }

    private RawJson get(String name) {
        return fields.getOrDefault(name, RawJson.NULL);
    }

    private byte @Nullable [] bytes(RawJson field, Function<String, byte[]> encoder) throws IOException {
        Map<String, RawJson> wrapper = wrapper(field);
        byte[] raw = raw(wrapper);
        if (raw != null) {
            return raw;
        }
        RawJson content = wrapper.isEmpty() ? field : payload(wrapper);
        return content.isNull() ? null : encoder.apply(content.text());
    }

    /** Redpanda's console, which gives no topic, wraps each payload with its encoding. */
    private Map<String, RawJson> wrapper(RawJson field) throws IOException {
        Map<String, RawJson> inner =
                fields.containsKey("topic") || !field.text().contains("\"encoding\"") ? Map.of() : field.fields();
        return inner.containsKey("encoding") && (inner.containsKey("payload") || inner.size() == 1) ? inner : Map.of();
    }

    private static String encoding(Map<String, RawJson> wrapper) {
        return wrapper.getOrDefault("encoding", RawJson.NULL).text();
    }

    private static RawJson payload(Map<String, RawJson> wrapper) {
        return List.of("null", "none").contains(encoding(wrapper))
                ? RawJson.NULL
                : wrapper.getOrDefault("payload", RawJson.NULL);
    }

    private static byte @Nullable [] raw(Map<String, RawJson> wrapper) {
        RawJson raw = wrapper.getOrDefault("rawPayload", RawJson.NULL);
        try {
            return raw.isString() && !payload(wrapper).isNull()
                    ? Base64.getDecoder().decode(raw.text())
                    : null;
        } catch (IllegalArgumentException notBase64) {
            return null;
        }
    }
}
