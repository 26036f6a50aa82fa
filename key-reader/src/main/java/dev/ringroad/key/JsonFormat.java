package dev.ringroad.key;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonPointer;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.exc.StreamConstraintsException;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import java.io.IOException;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Scans JSON once, to its end, so that a payload that is cut short is malformed wherever its key stands. */
final class JsonFormat implements PayloadFormat {
    static final JsonFormat INSTANCE = new JsonFormat();

    private static final byte[] BYTE_ORDER_MARK = {(byte) 0xef, (byte) 0xbb, (byte) 0xbf};
    private static final JsonFactory JSON = JsonFactory.builder()
            .disable(JsonFactory.Feature.CHARSET_DETECTION)
            .disable(JsonFactory.Feature.INTERN_FIELD_NAMES)
            .disable(JsonFactory.Feature.FAIL_ON_SYMBOL_HASH_OVERFLOW)
            // Python writes NaN and Infinity unless it is told not to.
            .enable(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS)
            .streamReadConstraints(StreamReadConstraints.builder()
                    .maxNestingDepth(MAX_DEPTH)
                    .maxNumberLength(NumberKeys.MAX_DIGITS)
                    .build())
            .build();

    private JsonFormat() {}

    @Override
    public @Nullable String field(byte[] data, int offset, JsonPointer pointer) throws BadRecord {
        String plain = new JsonSearch(data).plainField(offset, pointer);
        return plain != null ? plain : parse(data, offset, pointer);
    }

    /** The general way, which defines what is valid and what each field gives. */
    static @Nullable String parse(byte[] data, int offset, JsonPointer pointer) throws BadRecord {
        boolean marked = Arrays.equals(data, offset, Math.min(data.length, offset + 3), BYTE_ORDER_MARK, 0, 3);
        int start = marked ? offset + 3 : offset;
        try (JsonParser parser = JSON.createParser(data, start, data.length - start)) {
            if (parser.nextToken() == null) {
                throw new BadRecord(BadRecord.Reason.MALFORMED, "Not valid JSON: it is empty");
            }
            String text = find(parser, pointer);
            if (parser.nextToken() != null) {
                throw new BadRecord(BadRecord.Reason.MALFORMED, "Not valid JSON: more follows the first value");
            }
            if (text != null && text.codePoints().anyMatch(point -> Character.getType(point) == Character.SURROGATE)) {
                throw new BadRecord(
                        BadRecord.Reason.MALFORMED,
                        "The key holds half of a surrogate pair, which has no UTF-8; its producer may have cut a string short");
            }
            return text;
        } catch (StreamConstraintsException e) {
            throw e.getOriginalMessage().contains("nesting depth")
                    ? BadRecord.tooDeep()
                    : BadRecord.malformed("JSON", e);
        } catch (IOException e) {
            throw BadRecord.malformed("JSON", e);
        }
    }

    /** Reads the whole value at which the parser stands. Of two fields with one name, the last counts. */
    private static @Nullable String find(JsonParser parser, JsonPointer pointer) throws IOException {
        JsonToken token = parser.currentToken();
        if (pointer.matches() || !token.isStructStart()) {
            parser.skipChildren();
            return pointer.matches() ? text(parser, token) : null;
        }
        String found = null;
        for (int index = 0; !parser.nextToken().isStructEnd(); index++) {
            boolean wanted = pointer.matchesElement(index);
            if (token == JsonToken.START_OBJECT) {
                wanted = pointer.matchesProperty(parser.currentName());
                parser.nextToken();
            }
            if (wanted) {
                found = find(parser, pointer.tail());
            } else {
                parser.skipChildren();
            }
        }
        return found;
    }

    private static @Nullable String text(JsonParser parser, JsonToken token) throws IOException {
        return switch (token) {
            case VALUE_STRING, VALUE_TRUE, VALUE_FALSE -> parser.getText();
            case VALUE_NUMBER_INT -> parser.getText().equals("-0") ? "0" : parser.getText();
            case VALUE_NUMBER_FLOAT -> NumberKeys.whole(parser.getText());
            default -> null;
        };
    }
}
