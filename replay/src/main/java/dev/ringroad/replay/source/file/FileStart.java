package dev.ringroad.replay.source.file;

import com.fasterxml.jackson.core.JsonParser;
import dev.ringroad.text.Failure;
import dev.ringroad.text.Lines;
import dev.ringroad.text.Text;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The start of a file, by which its format is told.
 *
 * @param lines the first that are not blank; the last may be cut short
 * @param value its first JSON value, if it starts with one
 */
record FileStart(List<String> lines, @Nullable JsonEnvelope value) {
    private static final int LINES = 100;
    private static final int CHARACTERS = 1 << 20;
    private static final Pattern JSON_START = Pattern.compile("(?s)\\s*(\\{\\s*([\"}].*)?|\\[\\s*([\"{\\[\\]].*)?)");

    /** Reads no more lines than there are records to read, since a pipe may never bring them. */
    static FileStart of(Text text, long maxRecords) throws IOException {
        List<String> lines =
                text.look(CHARACTERS, start -> lines(Lines.binary(start), Math.min(LINES, Math.max(3, maxRecords))));
        return new FileStart(
                lines,
                text.look(Lines.MAX_LENGTH + CHARACTERS, FileStart::firstValue).orElse(null));
    }

    String first() {
        return lines.isEmpty() ? "" : lines.get(0);
    }

    /** Returns whether it starts as JSON objects or arrays do. A key with a hash tag does not. */
    boolean startsLikeJson() {
        return startsLikeJson(first());
    }

    static boolean startsLikeJson(String line) {
        return JSON_START.matcher(line).matches();
    }

    boolean hasLineThatStartsLikeJson() {
        return lines.stream().anyMatch(line -> startsLikeJson(line));
    }

    /** Returns whether the first line is one whole JSON value. */
    boolean firstLineIsJson() {
        try (JsonParser parser = RawJson.JSON.createParser(first())) {
            return parser.nextToken() != null && parser.skipChildren().nextToken() == null;
        } catch (IOException e) {
            return false;
        }
    }

    /** Returns whether it is what a tool writes for a topic with no records. */
    boolean isEmptyDump() {
        return !lines.isEmpty()
                && value == null
                && lines.stream().allMatch(line -> line.matches("% (Reached end|Auto-selecting).*|\\s*\\[\\s*]\\s*"));
    }

    /** Returns the first of the rows that have one width, if most lines have it, and else no cells. */
    List<String> firstRow(char delimiter) throws IOException {
        Map<Integer, List<List<String>>> byWidth = new HashMap<>();
        for (String line : lines) {
            List<String> cells = CsvHeader.split(delimiter, line);
            byWidth.computeIfAbsent(cells.size(), width -> new ArrayList<>()).add(cells);
        }
        for (List<List<String>> rows : byWidth.values()) {
            if (rows.get(0).size() > 1 && rows.size() > 1 && 2 * rows.size() >= lines.size()) {
                return rows.get(0);
            }
        }
        return List.of();
    }

    private static List<String> lines(Lines lines, long count) throws IOException {
        List<String> first = new ArrayList<>();
        while (first.size() < count) {
            String line = LineRows.nextFilled(lines);
            if (line == null) {
                break;
            }
            first.add(line);
        }
        return first;
    }

    private static Optional<JsonEnvelope> firstValue(Text text) throws IOException {
        try {
            return Optional.ofNullable(new JsonValues(text).next(JsonEnvelope::new));
        } catch (Failure notJson) {
            return Optional.empty();
        }
    }
}
