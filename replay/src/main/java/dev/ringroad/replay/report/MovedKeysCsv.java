package dev.ringroad.replay.report;

import dev.ringroad.replay.analysis.Findings;
import dev.ringroad.replay.analysis.ScenarioResult;
import dev.ringroad.replay.analysis.Strategy;
import dev.ringroad.text.Printable;
import dev.ringroad.traffic.count.KeyStats;
import java.io.IOException;
import java.io.Writer;
import java.util.List;
import java.util.regex.Pattern;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVPrinter;

/**
 * The CSV of the keys that move, with the columns key, from and to.
 *
 * <p>To recover a key: a cell that starts with {@code 0x} is hex; otherwise drop one leading apostrophe, if there is
 * one, and take the rest as UTF-8.
 */
public final class MovedKeysCsv {
    /** What a spreadsheet would run, and what would be mistaken for one of the two marks. */
    private static final Pattern NEEDS_MARK =
            Pattern.compile("^([=+\\-@'\\p{Z}\\x{ff1d}\\x{ff0b}\\x{ff0d}\\x{ff20}]|0x)");

    private static final CSVFormat CSV = CSVFormat.RFC4180
            .builder()
            .setRecordSeparator('\n')
            .setHeader("key", "from", "to")
            .get();

    private MovedKeysCsv() {}

    /** Writes the keys that the chosen strategy moves. */
    public static void write(Findings findings, KeySpool keys, Writer out) throws IOException {
        ScenarioResult target = findings.targets().get(0);
        Strategy strategy = target.strategy();
        List<String> names = target.scenario().names();
        CSVPrinter csv = CSV.print(out);
        keys.forEach((bytes, partition) -> {
            KeyStats key = findings.traffic().keys().hasher().of(bytes, partition);
            int from = strategy.today().applyAsInt(key);
            int to = strategy.after().applyAsInt(key);
            if (from != to) {
                csv.printRecord(cell(bytes), marked(names.get(from)), marked(names.get(to)));
            }
        });
        csv.flush();
    }

    private static String cell(byte[] key) {
        // A spreadsheet that splits on semicolons would start a new cell, and so a formula, inside an unquoted one.
        return Printable.text(key)
                .filter(text -> Printable.escape(text).equals(text) && !text.matches(".*;[ \"]*[=+\\-@].*"))
                .map(MovedKeysCsv::marked)
                .orElseGet(() -> Printable.hex(key));
    }

    private static String marked(String text) {
        return NEEDS_MARK.matcher(text).find() ? "'" + text : text;
    }
}
