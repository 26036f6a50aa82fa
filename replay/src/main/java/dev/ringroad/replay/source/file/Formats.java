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
    private final DumpedRecords dump;

    Formats(Path file, Text text, int partitions, FileSource.Options options) {
        this.file = file;
        this.text = text;
        this.options = options;
        this.dump = new DumpedRecords(partitions, options.rekeying());
    }

    Rows rows() throws IOException {
        String column = options.column();
        if (column != null) {
            return new CsvRows(text, column);
        }
        FileSource.Format format = options.format();
        if (format == FileSource.Format.CONSOLE || !options.console().equals(FileSource.Console.UNSAID)) {
            return console(FileStart.of(text, options.maxRecords()));
        }
        if (format == null) {
            return recognize(FileStart.of(text, options.maxRecords()));
        }
        return switch (format) {
            case KCAT, RECORDS -> new JsonRecords(text, dump);
            case JSONL -> values().lines(text);
            default -> new LineRows(new Lines(text), LineRows::passKey);
        };
    }

    private Rows recognize(FileStart fileStart) throws IOException {
        JsonEnvelope first = fileStart.value();
        if (fileStart.isEmptyDump()
                || (first != null && first.isRecord() && (first.isKcats() || !keyLiesInFirstLine(fileStart)))) {
            return new JsonRecords(text, dump);
        }
        if (ConsoleLayout.recognizes(fileStart)) {
            return console(fileStart);
        }
        WrongFileKind.refuseDumpLog(fileStart.lines());
        if (options.rekeying().changesKeys()) {
            ValueRows values = values();
            WrongFileKind.refuseUnlessJson(Lines.nameOf(file), fileStart);
            boolean oneALine = fileStart.firstLineIsJson()
                    && (values.takesArrays() || !fileStart.first().strip().startsWith("["));
            return oneALine || !fileStart.startsLikeJson() ? values.lines(text) : values.stream(text);
        }
        return new KeyLines(file, text, fileStart);
    }

    private Rows console(FileStart fileStart) {
        boolean keyFromValue = options.rekeying().reader().spec().needsOnlyValue();
        return new ConsoleRecords(text, ConsoleLayout.of(fileStart, options.console(), keyFromValue), dump);
    }

    /** Values can have a partition and an offset of their own. */
    private boolean keyLiesInFirstLine(FileStart fileStart) {
        return options.rekeying().reader().spec().needsOnlyValue() && values().findsKeyIn(fileStart.first());
    }

    private ValueRows values() {
        return new ValueRows(options.rekeying().reader());
    }
}
