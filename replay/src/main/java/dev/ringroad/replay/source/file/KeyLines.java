package dev.ringroad.replay.source.file;

import dev.ringroad.text.Lines;
import dev.ringroad.text.Printable;
import dev.ringroad.text.Text;
import dev.ringroad.traffic.Source;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import org.apache.kafka.common.config.ConfigException;

/** One key a line, where the user has not said so. What looks like more than keys is refused, or else noted. */
final class KeyLines implements Rows {
    private static final String OR_LINES = "; or use --format lines if each whole line is a key";
    private static final Pattern NAME = Pattern.compile("\\s*[\\p{L}_#][^0-9]*|");
    private static final Pattern HEADER = Pattern.compile("(?i)\"?(.*[_ ])?(id|key)s?\"?|(?-i)[a-z]+(Id|ID|Key)");

    private final Rows rows;
    private final List<String> notes = new ArrayList<>();
    private boolean fromConsole;

    KeyLines(Path file, Text text, FileStart fileStart) throws IOException {
        String name = Lines.nameOf(file);
        String bare = name.toLowerCase(Locale.ROOT).replaceFirst("\\.(gz|zstd?|bz2|xz)$", "");
        String ask = "Say where the key lies in " + name + ", with ";
        if (fileStart.startsLikeJson() || (!fileStart.lines().isEmpty() && bare.matches(".*\\.(jsonl?|ndjson)"))) {
            throw new ConfigException(ask + "--key value:/pointer" + OR_LINES);
        }
        if (!fileStart.lines().isEmpty() && bare.matches(".*\\.[ct]sv")) {
            throw new ConfigException(ask + "--column NAME" + OR_LINES);
        }
        if (2 * fileStart.lines().stream().filter(line -> line.contains("{\"")).count()
                > fileStart.lines().size()) {
            throw new ConfigException("The lines of " + name
                    + " have JSON in them. If a key and a separator come before it, give --key-separator; for a table, give --column NAME"
                    + OR_LINES);
        }
        for (char delimiter : CsvHeader.DELIMITERS) {
            List<String> firstRow = fileStart.firstRow(delimiter);
            String console = delimiter == '\t' ? ", or --format console for keys and values" : "";
            if (!firstRow.isEmpty()
                    && (delimiter == '\t'
                            || firstRow.stream()
                                    .allMatch(cell -> NAME.matcher(cell).matches()))) {
                throw new ConfigException(ask + "--column NAME" + console + OR_LINES);
            }
            if (!firstRow.isEmpty()) {
                notes.add("The lines look like a table split by '" + delimiter
                        + "', and each whole line counts as a key. If it is one, give --column NAME; if they are keys and values, give --key-separator '"
                        + delimiter + "'.");
            }
        }
        if (notes.isEmpty()) {
            KeySeparator.guess(fileStart.lines())
                    .map(Printable::escape)
                    .ifPresent(separator -> notes.add("Each whole line counts as a key, as in '"
                            + Printable.shorten(fileStart.first(), 40)
                            + "'. If the lines are keys and values, give --key-separator '" + separator + "'."));
        }
        if (HEADER.matcher(fileStart.first()).matches()) {
            notes.add("The first line, '" + Printable.shorten(fileStart.first(), 40)
                    + "', counts as a key. If it is a header, give it in --column.");
        }
        rows = new LineRows(new Lines(text), (line, sink) -> {
            fromConsole = fromConsole || line.equals(ConsoleLayout.NULL) || ConsoleLayout.isRemark(line);
            LineRows.passKey(line, sink);
        });
    }

    @Override
    public boolean next(Source.Sink sink) throws IOException {
        return rows.next(sink);
    }

    @Override
    public List<String> notes() {
        List<String> all = new ArrayList<>(notes);
        if (fromConsole) {
            all.add(
                    "Lines that kafka-console-consumer prints, such as 'null' for no key, count as keys. If it wrote the file, give --format console.");
        }
        return all;
    }
}
