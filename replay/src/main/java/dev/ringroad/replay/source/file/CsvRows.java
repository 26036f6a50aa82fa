package dev.ringroad.replay.source.file;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ringroad.text.Failure;
import dev.ringroad.text.Figures;
import dev.ringroad.text.Lines;
import dev.ringroad.text.Text;
import dev.ringroad.traffic.Source;
import java.io.IOException;
import java.io.Reader;
import java.io.UncheckedIOException;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.commons.csv.CSVException;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;
import org.jspecify.annotations.Nullable;

/** One column of a delimited file.  */
final class CsvRows implements Rows {
    private static final Pattern TOTAL = Pattern.compile(
            "(?iu)\\s*((grand |sub-? ?)?totals?|sum|summe|gesamt(summe)?|totaal|totale|summa|итого|合計|合计)\\s*:?\\s*");
    private static final int LONGEST_TOTAL = 16;

    private final Lines lines;
    private final CsvHeader header;
    private final Iterator<CSVRecord> records;
    private final RecordReader reader = new RecordReader();
    private final CSVParser parser;
    private final SecondHeaderCheck secondHeaderCheck = new SecondHeaderCheck();
    private long firstLine;
    private long lineOfFirstRecord;
    private @Nullable String total;
    private @Nullable String secondHeader;

    CsvRows(Text text, String column) throws IOException {
        this.header = text.look(2 * Lines.MAX_LENGTH, start -> CsvHeader.find(new Lines(start), column));
        this.lines = new Lines(text);
        while (lines.number() < header.line()) {
            lines.next();
        }
        this.parser = header.format().parse(reader);
        this.records = parser.iterator();
    }

    @Override
    public boolean next(Source.Sink sink) {
        for (List<String> cells = nextCells(); cells != null; cells = nextCells()) {
            // Spreadsheets pad with rows of empty cells, and joining files repeats the header.
            if (!cells.stream().allMatch(String::isBlank) && !cells.equals(header.names())) {
                checkShape(cells);
                noteIfNoRecord(cells);
                secondHeaderCheck.see(cells);
                lineOfFirstRecord = lineOfFirstRecord == 0 ? firstLine : lineOfFirstRecord;
                long size = cells.stream()
                        .mapToLong(cell -> cell.getBytes(UTF_8).length)
                        .sum();
                sink.accept(cells.get(header.column()).getBytes(UTF_8), Source.NO_PARTITION, size, 0);
                return true;
            }
        }
        return false;
    }

    @Override
    public List<String> notes() {
        String unitsNote = secondHeader == null && secondHeaderCheck.isFirst()
                ? "Line " + lineOfFirstRecord
                        + " looks like a row of units or a second header, and counts as a record. Remove it unless it is one."
                : null;
        return Stream.of(total, secondHeader, unitsNote)
                .filter(Objects::nonNull)
                .toList();
    }

    private void noteIfNoRecord(List<String> cells) {
        String key = cells.get(header.column());
        for (String label : List.of(key, cells.get(0))) {
            if (total == null
                    && label.length() <= LONGEST_TOTAL
                    && TOTAL.matcher(label).matches()) {
                total = "Line " + firstLine + " looks like a total ('" + label
                        + "'), and counts as a record. Remove it unless it is one.";
            }
        }
        if (secondHeader == null
                && key.strip()
                        .equalsIgnoreCase(header.names().get(header.column()).strip())) {
            secondHeader = "Line " + firstLine + " looks like a header ('" + key
                    + "'), and counts as a record. If line " + header.line() + " is only a title, remove that.";
        }
    }

    private @Nullable List<String> nextCells() {
        firstLine = header.line() + parser.getCurrentLineNumber() + 1;
        reader.recordLength = 0;
        try {
            return records.hasNext() ? records.next().toList() : null;
        } catch (UncheckedIOException e) {
            throw e.getCause() instanceof CSVException
                    ? lines.error(
                            firstLine,
                            "a quoted cell does not end with a quote and a delimiter; double any quote inside a cell")
                    : lines.error(Failure.reason(e));
        }
    }

    private void checkShape(List<String> cells) {
        int named = header.names().size();
        while (header.names().get(named - 1).isBlank() && named > header.column() + 1) {
            named--;
        }
        if (cells.size() < named || !cells.stream().skip(header.names().size()).allMatch(String::isBlank)) {
            throw lines.error(
                    firstLine,
                    "it has " + Figures.count(cells.size(), "cell") + " and the header has " + named
                            + "; remove any line that is not a record, and quote any cell that holds the delimiter");
        }
    }

    /** Hands the parser one line at a time, so that errors know their line and an open quote cannot swallow the file. */
    private final class RecordReader extends Reader {
        private String line = "";
        private int position;
        private long recordLength;

        @Override
        public int read(char[] into, int offset, int room) throws IOException {
            if (position == line.length()) {
                String next = lines.next();
                if (next == null) {
                    return -1;
                }
                line = next + lines.ending();
                position = 0;
                recordLength += line.length();
                if (recordLength > Lines.MAX_LENGTH + 2) {
                    throw lines.error(
                            firstLine,
                            "the record is past the limit of " + Figures.count(Lines.MAX_LENGTH, "character")
                                    + "; look for a quote that is not closed");
                }
            }
            int length = Math.min(room, line.length() - position);
            line.getChars(position, position + length, into, offset);
            position += length;
            return length;
        }

        @Override
        public void close() {}
    }
}
