package dev.ringroad.router.key;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonPointer;
import com.fasterxml.jackson.core.io.JsonStringEncoder;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.List;
import java.util.StringJoiner;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.header.Headers;
import org.jspecify.annotations.Nullable;

/** Reads routing keys as a {@link KeySpec} says. Thread-safe. */
public final class KeyReader {
    private final KeySpec spec;

    public KeyReader(KeySpec spec) {
        this.spec = spec;
    }

    public KeySpec spec() {
        return spec;
    }

    /** Returns a record's routing key, or null if it has none. */
    public byte @Nullable [] read(String topic, byte @Nullable [] key, byte @Nullable [] value, Headers headers)
            throws BadRecord {
        List<KeySpec.Part> parts = spec.parts();
        if (parts.size() == 1) {
            return read(parts.get(0), topic, key, value, headers);
        }
        StringJoiner array = new StringJoiner("\",\"", "[\"", "\"]");
        for (KeySpec.Part part : parts) {
            byte[] bytes = read(part, topic, key, value, headers);
            if (bytes == null) {
                return null;
            }
            array.add(new String(JsonStringEncoder.getInstance().quoteAsString(text(bytes))));
        }
        return array.toString().getBytes(UTF_8);
    }

    private byte @Nullable [] read(
            KeySpec.Part part, String topic, byte @Nullable [] key, byte @Nullable [] value, Headers headers)
            throws BadRecord {
        return switch (part.from()) {
            case WHOLE_KEY -> key;
            case KEY -> field(topic, "key", key, headers, part.pointer());
            case VALUE -> field(topic, "value", value, headers, part.pointer());
            case HEADER -> {
                Header header = headers.lastHeader(part.header());
                yield header == null ? null : header.value();
            }
        };
    }

    @SuppressWarnings("unused")
    private byte @Nullable [] field(
            String topic, String side, byte @Nullable [] data, Headers headers, JsonPointer pointer) throws BadRecord {
        String text = data == null ? null : JsonFormat.INSTANCE.field(data, 0, pointer);
        return text == null ? null : text.getBytes(UTF_8);
    }

    private static String text(byte[] bytes) throws BadRecord {
        try {
            return UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
        } catch (CharacterCodingException e) {
            throw new BadRecord(
                    BadRecord.Reason.MALFORMED, "A key of several parts takes UTF-8 text, and one part is binary");
        }
    }
}
