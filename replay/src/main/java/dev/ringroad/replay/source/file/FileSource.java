package dev.ringroad.replay.source.file;

import dev.ringroad.replay.source.Rekeying;
import dev.ringroad.text.Failure;
import dev.ringroad.text.Figures;
import dev.ringroad.text.Lines;
import dev.ringroad.text.Text;
import dev.ringroad.traffic.Source;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.DoubleConsumer;
import org.jspecify.annotations.Nullable;

/** Records from a text file or standard input. */
public final class FileSource implements Source {
    /** What a file holds. */
    public enum Format {
        /** One key a line. */
        LINES,
        /** Delimited cells under a header. */
        CSV,
        /** One JSON value a line. */
        JSONL,
        /** The output of {@code kcat -J}, which is one kind of {@link #RECORDS}. */
        KCAT,
        /** JSON objects with a key, a partition and an offset. */
        RECORDS,
        /** The output of kafka-console-consumer. */
        CONSOLE
    }

    /** The fields that kafka-console-consumer prints with no label, in their order. */
    public enum Printed {
        HEADERS,
        KEY,
        VALUE
    }

    /**
     * What the user says of kafka-console-consumer's output.
     *
     * @param separator its {@code key.separator}, or null to tell from the file
     * @param printed none to tell from the file
     */
    public record Console(@Nullable String separator, Set<Printed> printed) {
        public static final Console UNSAID = new Console(null, Set.of());
    }

    /**
     * How to read a file.
     *
     * @param format what it holds, or null to tell from the other options and its start
     * @param column the CSV column that holds the key
     */
    public record Options(
            @Nullable Format format,
            @Nullable String column,
            Rekeying rekeying,
            Charset encoding,
            long maxRecords,
            Console console) {}

    private static final int PROGRESS_EVERY = 1 << 14;

    private final Path file;
    private final int partitions;
    private final Options options;

    public FileSource(Path file, int partitions, Options options) {
        this.file = file;
        this.partitions = partitions;
        this.options = options;
    }

    @Override
    public int partitions() {
        return partitions;
    }

    @Override
    public Summary read(Sink sink, DoubleConsumer progress) {
        String name = Lines.nameOf(file);
        try (InputStream in = Lines.open(file);
                Text text = new Text(name, in, options.encoding())) {
            long size = Files.isRegularFile(file) ? Files.size(file) : 0;
            KeyChecks checked = new KeyChecks(sink);
            Rows rows = new Formats(file, text, partitions, options).rows();
            long count = 0;
            while (count < options.maxRecords() && rows.next(checked)) {
                if (++count % PROGRESS_EVERY == 0 && size > 0) {
                    progress.accept(1 - (double) in.available() / size);
                }
            }
            List<String> notes = new ArrayList<>(options.rekeying().notes());
            if (count == options.maxRecords()) {
                notes.add("Stopped at " + Figures.count(count, "record") + ".");
            }
            notes.addAll(rows.notes());
            notes.addAll(checked.notes());
            return new Summary(options.rekeying().describe(name), rows.topic(), notes, checked.damaged());
        } catch (IOException e) {
            throw Failure.of("Cannot read " + name, e);
        }
    }
}
