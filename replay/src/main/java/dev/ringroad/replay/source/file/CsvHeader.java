package dev.ringroad.replay.source.file;

import dev.ringroad.text.Lines;
import dev.ringroad.text.Printable;
import java.io.IOException;
import java.io.StringReader;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.kafka.common.config.ConfigException;
import org.jspecify.annotations.Nullable;

/**
 * The header of a table, which gives its delimiter.
 *
 * @param line its number in the file
 * @param column the index of the column that holds the key
 */
record CsvHeader(long line, CSVFormat format, List<String> names, int column) {
    static final List<Character> DELIMITERS = List.of(',', ';', '\t', '|');

    private static final int SEARCH_LINES = 50;

    /** Finds the first line that has the column among others or, failing that, alone: a title can be a column's name. */
    static CsvHeader find(Lines lines, String column) throws IOException {
        String first = "";
        CsvHeader alone = null;
        for (String line = LineRows.nextFilled(lines);
                line != null && lines.number() <= SEARCH_LINES;
                line = LineRows.nextFilled(lines)) {
            first = first.isEmpty() ? line : first;
            CsvHeader found = of(lines, line, column);
            if (found != null
                    && found.names().stream().filter(name -> !name.isBlank()).count() > 1) {
                return found;
            }
            alone = alone == null ? found : alone;
        }
        if (alone != null) {
            return alone;
        }
        WrongFileKind.refuseDumpLog(List.of(first));
        if (FileStart.startsLikeJson(first)) {
            throw new ConfigException(
                    "--column is for tables, but the file is JSON. Give --key value:/pointer instead");
        }
        throw new ConfigException("No header in the first " + SEARCH_LINES + " lines has a column '" + column + "'; "
                + (first.isEmpty() ? "the file is empty" : "the first line is: " + Printable.shorten(first, 200)));
    }

    /** Returns the cells of a line, or none if it is not a row under this delimiter. */
    static List<String> split(char delimiter, String line) throws IOException {
        try (CSVParser parser = format(delimiter).parse(new StringReader(line))) {
            return parser.iterator().next().toList();
        } catch (UncheckedIOException notThisDelimiter) {
            return List.of();
        }
    }

    private static CSVFormat format(char delimiter) {
        return CSVFormat.RFC4180.builder().setDelimiter(delimiter).get();
    }

    private static @Nullable CsvHeader of(Lines lines, String line, String column) throws IOException {
        CsvHeader widest = null;
        for (char delimiter : DELIMITERS) {
            List<String> names = split(delimiter, line);
            int index = indexOf(lines, column, names);
            if (index >= 0 && (widest == null || names.size() > widest.names().size())) {
                widest = new CsvHeader(lines.number(), format(delimiter), names, index);
            }
        }
        return widest;
    }

    /** Any letter case will do, unless that makes two columns alike. */
    private static int indexOf(Lines lines, String column, List<String> names) {
        for (Predicate<String> same :
                List.<Predicate<String>>of(column.strip()::equals, column.strip()::equalsIgnoreCase)) {
            int[] found = IntStream.range(0, names.size())
                    .filter(i -> same.test(names.get(i).replace('\u00a0', ' ').strip()))
                    .toArray();
            if (found.length > 1) {
                throw lines.error(found.length + " columns are named '" + column + "'; rename all but one");
            }
            if (found.length == 1) {
                return found[0];
            }
        }
        return -1;
    }
}
