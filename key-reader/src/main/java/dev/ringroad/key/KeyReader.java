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
    /** The places of one record in which a key can lie. */
    private record Input(String topic, byte @Nullable [] key, byte @Nullable [] value, Headers headers) {}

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
        Input input = new Input(topic, key, value, headers);
        byte[] found = join(spec.components(), input);
        KeySpec fallback = spec.fallback();
        return found != null || fallback == null ? found : join(fallback.components(), input);
    }

    private byte @Nullable [] join(List<KeySpec.Component> components, Input input) throws BadRecord {
        if (components.size() == 1) {
            return read(components.get(0), input);
        }
        StringJoiner array = new StringJoiner("\",\"", "[\"", "\"]");
        for (KeySpec.Component component : components) {
            byte[] bytes = read(component, input);
            if (bytes == null) {
                return null;
            }
            array.add(new String(JsonStringEncoder.getInstance().quoteAsString(text(bytes))));
        }
        return array.toString().getBytes(UTF_8);
    }

    private byte @Nullable [] read(KeySpec.Component component, Input input) throws BadRecord {
        return switch (component.from()) {
            case WHOLE_KEY -> input.key();
            case KEY -> field(input, true, component.pointer());
            case VALUE -> field(input, false, component.pointer());
            case HEADER -> {
                Header header = input.headers().lastHeader(component.header());
                yield header == null ? null : header.value();
            }
        };
    }

    private byte @Nullable [] field(Input input, boolean isKey, JsonPointer pointer) throws BadRecord {
        byte[] data = isKey ? input.key() : input.value();
        if (data == null) {
            return null;
        }
        try {
            Framing framing = Framing.of(input.topic(), isKey, data, input.headers());
            PayloadFormat format = framing == null ? JsonFormat.INSTANCE : schemas.format(framing);
            String text = format.field(data, framing == null ? 0 : framing.payloadOffset(), pointer);
            return text == null ? null : text.getBytes(UTF_8);
        } catch (BadRecord e) {
            throw OtherFramings.explain(e, isKey, data, input.headers());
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
