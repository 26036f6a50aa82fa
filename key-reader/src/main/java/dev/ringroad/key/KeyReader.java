package dev.ringroad.key;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonPointer;
import com.fasterxml.jackson.core.io.JsonStringEncoder;
import dev.ringroad.registry.Registry;
import dev.ringroad.registry.RegistrySettings;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.List;
import java.util.Optional;
import java.util.StringJoiner;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.header.Headers;
import org.jspecify.annotations.Nullable;

/** Reads routing keys as a {@link KeySpec} says. Thread-safe. */
public final class KeyReader {
    private final KeySpec spec;

    private final SchemaCache schemas;

    /** Makes a reader with no registry, which is enough for whole keys, headers and plain JSON. */
    public KeyReader(KeySpec spec) {
        this(spec, Optional.empty(), 1);
    }

    public KeyReader(KeySpec spec, Optional<Registry> registry, int cacheSize) {
        this.spec = spec;
        this.schemas = new SchemaCache(registry, cacheSize);
    }

    /** Makes a reader that waits for the registry's answers. */
    public static KeyReader of(KeySpec spec, RegistrySettings settings) {
        return new KeyReader(spec, settings.connect(), settings.cacheSize());
    }

    public KeySpec spec() {
        return spec;
    }

    /**
     * Returns a record's routing key, or null if it has none.
     *
     * @throws Registry.Unavailable if the record needs a schema that cannot be had now
     */
    public byte @Nullable [] read(String topic, byte @Nullable [] key, byte @Nullable [] value, Headers headers)
            throws BadRecord {
        byte[] found = join(spec.components(), topic, key, value, headers);
        KeySpec fallback = spec.fallback();
        return found != null || fallback == null ? found : join(fallback.components(), topic, key, value, headers);
    }

    private byte @Nullable [] join(
            List<KeySpec.Component> components,
            String topic,
            byte @Nullable [] key,
            byte @Nullable [] value,
            Headers headers)
            throws BadRecord {
        if (components.size() == 1) {
            return read(components.get(0), topic, key, value, headers);
        }
        StringJoiner array = new StringJoiner("\",\"", "[\"", "\"]");
        for (KeySpec.Component component : components) {
            byte[] bytes = read(component, topic, key, value, headers);
            if (bytes == null) {
                return null;
            }
            array.add(new String(JsonStringEncoder.getInstance().quoteAsString(text(bytes))));
        }
        return array.toString().getBytes(UTF_8);
    }

    private byte @Nullable [] read(
            KeySpec.Component component, String topic, byte @Nullable [] key, byte @Nullable [] value, Headers headers)
            throws BadRecord {
        return switch (component.from()) {
            case WHOLE_KEY -> key;
            case KEY -> field(topic, true, key, headers, component.pointer());
            case VALUE -> field(topic, false, value, headers, component.pointer());
            case HEADER -> {
                Header header = headers.lastHeader(component.header());
                yield header == null ? null : header.value();
            }
        };
    }

    private byte @Nullable [] field(
            String topic, boolean isKey, byte @Nullable [] data, Headers headers, JsonPointer pointer)
            throws BadRecord {
        if (data == null) {
            return null;
        }
        try {
            Framing framing = Framing.of(topic, isKey, data, headers);
            PayloadFormat format = framing == null ? JsonFormat.INSTANCE : schemas.format(framing);
            String text = format.field(data, framing == null ? 0 : framing.payloadOffset(), pointer);
            return text == null ? null : text.getBytes(UTF_8);
        } catch (BadRecord e) {
            throw OtherFramings.explain(e, isKey, data, headers);
        }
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
