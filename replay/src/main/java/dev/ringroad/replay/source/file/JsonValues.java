package dev.ringroad.replay.source.file;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.io.JsonEOFException;
import dev.ringroad.text.Failure;
import dev.ringroad.text.Figures;
import dev.ringroad.text.Lines;
import dev.ringroad.text.Printable;
import dev.ringroad.text.Text;
import java.io.IOException;
import java.io.Reader;
import org.jspecify.annotations.Nullable;

/** The values of a JSON file, one at a time: in lines, indented, or as the items of arrays of any size. */
final class JsonValues {
    /** Reads the value at which a parser stands. */
    interface Reading<T> {
        T of(JsonParser parser) throws IOException;
    }

    private final Text text;
    private final JsonParser parser;
    private long line = 1;
    private long length;

    JsonValues(Text text) throws IOException {
        this.text = text;
        this.parser = RawJson.JSON.createParser(new Filter());
    }

    /** Returns what is read of the next value, or null after the last. */
    <T> @Nullable T next(Reading<T> reading) throws IOException {
        try {
            JsonToken token;
            do {
                length = 0;
                token = parser.nextToken();
            } while (token == JsonToken.END_ARRAY
                    || (token == JsonToken.START_ARRAY
                            && parser.getParsingContext().getNestingDepth() == 1));
            line = Integer.toUnsignedLong(parser.currentTokenLocation().getLineNr());
            return token == null ? null : reading.of(parser);
        } catch (JsonProcessingException e) {
            String problem =
                    e instanceof JsonEOFException || e.getOriginalMessage().startsWith("Unexpected end-of-input")
                            ? "the JSON is cut short"
                            : "it is not valid JSON: "
                                    + Printable.shorten(e.getOriginalMessage().split(" \\(|: enable|\n", 2)[0], 120);
            throw text.error(
                    Integer.toUnsignedLong(parser.currentLocation().getLineNr()),
                    problem + "; mend it, or dump the records again");
        }
    }

    /** Returns the line on which the last value began. */
    long line() {
        return line;
    }

    Failure error(String problem) {
        return text.error(line, problem);
    }

    /** Bounds a value's length, and blanks byte-order marks and the lines that kcat writes to standard error. */
    private final class Filter extends Reader {
        private boolean atLineStart = true;
        private boolean inRemark;

        @Override
        public int read(char[] into, int offset, int room) throws IOException {
            if (length > Lines.MAX_LENGTH) {
                throw error("the record is past the limit of " + Figures.count(Lines.MAX_LENGTH, "character")
                        + "; give an array of records, or one record a line");
            }
            int count = text.read(into, offset, room);
            length += count;
            for (int i = offset; i < offset + count; i++) {
                char next = into[i];
                boolean mark = atLineStart && next == 0xfeff;
                boolean lineEnd = next == '\n' || next == '\r';
                inRemark = !lineEnd && (inRemark || (atLineStart && next == '%'));
                atLineStart = lineEnd || mark;
                if (inRemark || mark) {
                    into[i] = ' ';
                }
            }
            return count;
        }

        @Override
        public void close() {}
    }
}
