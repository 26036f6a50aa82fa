package dev.ringroad.replay.source.file;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ringroad.key.BadRecord;
import dev.ringroad.key.KeyReader;
import dev.ringroad.text.Failure;
import dev.ringroad.text.Lines;
import dev.ringroad.text.Text;
import dev.ringroad.traffic.Source;
import java.io.IOException;
import java.util.function.Function;
import org.apache.kafka.common.config.ConfigException;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.common.header.internals.RecordHeaders;

/** JSON that holds the records' values alone, from which {@code --key} takes the keys. */
final class ValueRows {
    private static final Headers NONE = new RecordHeaders();

    private final KeyReader keys;

    ValueRows(KeyReader keys) {
        if (!keys.spec().needsOnlyValue()) {
            throw new ConfigException("The file's JSON has values with no key or headers; use --key value:/pointer");
        }
        this.keys = keys;
    }

    /** Returns whether the key is sought by an index, so that an array is one value. */
    boolean takesArrays() {
        return keys.spec().toString().matches("value:/\\d.*");
    }

    boolean findsKeyIn(String json) {
        try {
            return keys.read("", null, json.strip().getBytes(UTF_8), NONE) != null;
        } catch (BadRecord e) {
            return false;
        }
    }

    /** Reads one value a line. */
    Rows lines(Text text) {
        Lines lines = new Lines(text);
        return new LineRows(lines, (line, sink) -> {
            if (ConsoleLayout.isRemark(line)) {
                return;
            }
            String json = line.strip();
            if (json.startsWith("[") && !takesArrays()) {
                throw lines.error(
                        "it starts a JSON array; give one array for the whole file, or one JSON object a line");
            }
            pass(json.getBytes(UTF_8), sink, problem -> lines.error(problem + "; give one whole JSON value a line"));
        });
    }

    /** Reads values that are indented, or in an array. */
    Rows stream(Text text) throws IOException {
        JsonValues values = new JsonValues(text);
        return sink -> {
            RawJson value = values.next(RawJson::read);
            if (value != null) {
                text.requireText(value.text(), values.line());
                pass(text.bytes(value.json(), values.line()), sink, values::error);
            }
            return value != null;
        };
    }

    private void pass(byte[] value, Source.Sink sink, Function<String, Failure> error) {
        try {
            sink.accept(keys.read("", null, value, NONE), Source.NO_PARTITION, value.length, 0);
        } catch (BadRecord e) {
            throw error.apply(String.valueOf(e.getMessage()));
        }
    }
}
