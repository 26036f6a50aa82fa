package dev.ringroad.replay.source.file;

import dev.ringroad.text.Lines;
import dev.ringroad.text.Text;
import java.io.IOException;
import java.nio.file.Path;

/** Picks the reader for a file, by the options and by what the file starts with. */
final class Formats {
    private final Path file;
    private final Text text;
    private final FileSource.Options options;
    private final Dump dump;

    Formats(Path file, Text text, int partitions, FileSource.Options options) {
        this.file = file;
        this.text = text;
        this.options = options;
        this.dump = new Dump(partitions, options.rekeying());
    }

    Rows rows() throws IOException {
        String column = options.column();
        if (column != null) {
            return new CsvRows(text, column);
        }
        FileSource.Format format = options.format();
        if (format == FileSource.Format.CONSOLE || !options.console().equals(FileSource.Console.UNSAID)) {
            return console(Sample.of(text, options.maxRecords()));
        }
        if (format == null) {
            return recognize(Sample.of(text, options.maxRecords()));
        }
        return switch (format) {
            case KCAT, RECORDS -> new JsonRecords(text, dump);
            case JSONL -> values().lines(text);
            default -> new LineRows(new Lines(text), LineRows::passKey);
        };
    }

    private Rows recognize(Sample sample) throws IOException {
        Envelope first = sample.value();
        if (sample.isEmptyDump()
                || (first != null && first.isRecord() && (first.isKcats() || !keyLiesInFirstLine(sample)))) {
            return new JsonRecords(text, dump);
        }
        if (ConsoleLayout.recognizes(sample)) {
            return console(sample);
        }
        WrongKind.refuseDumpLog(sample.lines());
        if (options.rekeying().changesKeys()) {
            ValueRows values = values();
            WrongKind.refuseUnlessJson(Lines.nameOf(file), sample);
            boolean oneALine = sample.firstLineIsJson()
                    && (values.takesArrays() || !sample.first().strip().startsWith("["));
            return oneALine || !sample.startsLikeJson() ? values.lines(text) : values.stream(text);
        }
        return new KeyLines(file, text, sample);
    }

    private Rows console(Sample sample) {
        boolean keyFromValue = options.rekeying().reader().spec().needsOnlyValue();
        return new ConsoleRecords(text, ConsoleLayout.of(sample, options.console(), keyFromValue), dump);
    }

    /** Values can have a partition and an offset of their own. */
    private boolean keyLiesInFirstLine(Sample sample) {
        return options.rekeying().reader().spec().needsOnlyValue() && values().findsKeyIn(sample.first());
    }

    private ValueRows values() {
        return new ValueRows(options.rekeying().reader());
    }
}
