package dev.ringroad.replay.source.file;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.core.exc.StreamConstraintsException;
import com.fasterxml.jackson.core.io.JsonStringEncoder;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import dev.ringroad.text.Figures;
import java.io.IOException;
import java.io.StringWriter;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * One JSON value, kept as text. A tree of it could take a hundred times the memory.
 *
 * @param text a string's characters, or else the value's JSON
 */
record RawJson(JsonToken token, String text) {
    static final JsonFactory JSON = JsonFactory.builder()
            .disable(JsonFactory.Feature.CANONICALIZE_FIELD_NAMES)
            .enable(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS)
            .disable(StreamReadFeature.AUTO_CLOSE_SOURCE)
            .build();
    static final RawJson NULL = new RawJson(JsonToken.VALUE_NULL, "null");

    private static final int MAX_CHILDREN = 20_000;

    /** Reads the value at which a parser stands. */
    static RawJson read(JsonParser parser) throws IOException {
        JsonToken token = parser.currentToken();
        if (!token.isStructStart()) {
            return new RawJson(token, parser.getText());
        }
        StringWriter json = new StringWriter();
        try (JsonGenerator copy = JSON.createGenerator(json)) {
            copy.copyCurrentEvent(parser);
            while (!copy.getOutputContext().inRoot()) {
                if (parser.nextToken().isNumeric()) {
                    copy.writeNumber(parser.getText());
                } else {
                    copy.copyCurrentEvent(parser);
                }
            }
        }
        return new RawJson(token, json.toString());
    }

    /** Reads the fields of the object at which a parser stands, or the items of the array, which have no names. */
    static List<Map.Entry<String, RawJson>> children(JsonParser parser) throws IOException {
        List<Map.Entry<String, RawJson>> children = new ArrayList<>();
        while (!parser.nextToken().isStructEnd()) {
            String name = "";
            if (parser.currentToken() == JsonToken.FIELD_NAME) {
                name = parser.currentName();
                parser.nextToken();
            }
            children.add(Map.entry(name, read(parser)));
            if (children.size() > MAX_CHILDREN) {
                throw new StreamConstraintsException(
                        "a record has more than " + Figures.count(MAX_CHILDREN) + " fields or headers");
            }
        }
        return children;
    }

    List<Map.Entry<String, RawJson>> children() throws IOException {
        if (!token.isStructStart()) {
            return List.of();
        }
        try (JsonParser parser = JSON.createParser(text)) {
            parser.nextToken();
            return children(parser);
        }
    }

    /** Returns an object's fields, of which the last of one name counts. */
    Map<String, RawJson> fields() throws IOException {
        Map<String, RawJson> fields = new HashMap<>();
        if (token == JsonToken.START_OBJECT) {
            children().forEach(field -> fields.put(field.getKey(), field.getValue()));
        }
        return fields;
    }

    boolean isNull() {
        return token == JsonToken.VALUE_NULL;
    }

    boolean isString() {
        return token == JsonToken.VALUE_STRING;
    }

    /** Returns the value as JSON. */
    String json() {
        return isString() ? '"' + new String(JsonStringEncoder.getInstance().quoteAsString(text)) + '"' : text;
    }
}
