package dev.ringroad.replay.source.file;

import dev.ringroad.replay.source.file.FileSource.Printed;
import dev.ringroad.text.Failure;
import dev.ringroad.text.Figures;
import dev.ringroad.text.Lines;
import dev.ringroad.text.Printable;
import dev.ringroad.text.Text;
import dev.ringroad.traffic.Source;
import java.io.IOException;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import org.apache.kafka.common.config.ConfigException;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.jspecify.annotations.Nullable;

/**
 * The output of kafka-console-consumer, which writes bytes as they are. A record that has line ends in it can be told
 * from the next only by a label.
 */
final class ConsoleRecords implements Rows {
    private final Text text;
    private final Lines lines;
    private final ConsoleLayout layout;
    private final DumpedRecords dump;
    private @Nullable String ahead;
    private long line;
    private long joined;
    private long firstJoined;
    private boolean binaryKeys;

    ConsoleRecords(Text text, ConsoleLayout layout, DumpedRecords dump) {
        if (dump.rekeying().needsRecordKey() && !layout.printed().contains(Printed.KEY)) {
            throw new ConfigException(
                    "The file looks like kafka-console-consumer's output with no keys. Print it again with print.key=true, or give --key value:/pointer, or name its fields in --printed");
        }
        this.text = text;
        this.lines = Lines.binary(text);
        this.layout = layout;
        this.dump = dump;
    }

    @Override
    public boolean next(Source.Sink sink) throws IOException {
        String first = ahead != null ? ahead : nextLine();
        if (first == null) {
            return false;
        }
        line = lines.number();
        String record = layout.labelled() ? withItsOtherLines(first) : first;
        Matcher labels = layout.labels().matcher(record);
        if (!labels.lookingAt()) {
            throw error("it does not start as the first record does");
        }
        Map<Printed, String> fields = split(record.substring(labels.end()));
        byte[] key = bytes(fields.get(Printed.KEY));
        binaryKeys = binaryKeys || (key != null && Printable.text(key).isEmpty());
        String partition = layout.captured(labels, "partition");
        String time = layout.captured(labels, "time");
        dump.pass(
                sink,
                "",
                partition == null ? Source.NO_PARTITION : dump.partition(partition, this::error),
                time == null ? 0 : Long.parseLong(time),
                key,
                bytes(fields.get(Printed.VALUE)),
                headers(fields.get(Printed.HEADERS)));
        return true;
    }

    @Override
    public List<String> notes() {
        List<String> notes = new ArrayList<>(layout.doubts());
        if (joined > 0) {
            notes.add(Figures.count(joined, "line")
                    + " did not start as the first record does, and went with the record above, as part of its value. The first is line "
                    + firstJoined + ".");
        }
        if (binaryKeys) {
            notes.add(
                    "Some keys are not UTF-8 text. If they are binary, any that holds a tab or a line end was cut short, so use kcat -J. If they are text, give --encoding.");
        }
        return notes;
    }

    private @Nullable String nextLine() throws IOException {
        String next = lines.next();
        while (next != null && (isPadding(next) || ConsoleLayout.isRemark(next))) {
            next = lines.next();
        }
        return next;
    }

    /** Spaces alone can be a key, but not a record of several fields. */
    private boolean isPadding(String next) {
        return next.isEmpty() || (layout.printed().size() > 1 && next.isBlank() && !next.contains(layout.separator()));
    }

    /** Reads up to the next record's first line. Empty lines at the end are no part of a record. */
    private String withItsOtherLines(String first) throws IOException {
        StringBuilder record = new StringBuilder(first);
        int end = record.length();
        record.append(lines.ending());
        for (ahead = lines.next();
                ahead != null && !layout.labels().matcher(ahead).lookingAt();
                ahead = lines.next()) {
            if (!ConsoleLayout.isRemark(ahead)) {
                if (!ahead.isEmpty() && joined++ == 0) {
                    firstJoined = lines.number();
                }
                record.append(ahead);
                end = ahead.isEmpty() ? end : record.length();
                record.append(lines.ending());
            }
            if (record.length() > Lines.MAX_LENGTH) {
                throw error("the record is past the limit of " + Figures.count(Lines.MAX_LENGTH, "character")
                        + "; check that all records were printed alike");
            }
        }
        return record.substring(0, end);
    }

    private Map<Printed, String> split(String rest) {
        Map<Printed, String> fields = new EnumMap<>(Printed.class);
        int at = 0;
        for (Printed field : Printed.values()) {
            if (layout.printed().contains(field)) {
                boolean last = fields.size() == layout.printed().size() - 1;
                int end = last ? rest.length() : rest.indexOf(layout.separator(), at);
                if (end < 0) {
                    throw error(
                            "it has too few fields. If values span lines, print them with print.partition=true; if the separator is no tab, give --key-separator");
                }
                fields.put(field, rest.substring(at, end));
                at = end + layout.separator().length();
            }
        }
        if (ConsoleLayout.NO_HEADERS.equals(fields.get(Printed.KEY))) {
            throw error("the field that was taken for the key holds headers; name the fields in --printed");
        }
        return fields;
    }

    /** Commas separate headers, so a piece with no name belongs to the value before it. */
    private Headers headers(@Nullable String field) {
        Headers headers = new RecordHeaders();
        if (field != null && dump.rekeying().changesKeys()) {
            for (String header : field.split(",(?=[^,:]+:)", 10_000)) {
                int colon = header.indexOf(':');
                if (colon >= 0) {
                    headers.add(header.substring(0, colon), bytes(header.substring(colon + 1)));
                }
            }
        }
        return headers;
    }

    private byte @Nullable [] bytes(@Nullable String field) {
        return field == null || field.equals(ConsoleLayout.NULL) ? null : text.bytes(field, line);
    }

    private Failure error(String problem) {
        return text.error(line, problem);
    }
}
