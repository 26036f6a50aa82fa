package dev.ringroad.replay.source.file;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ringroad.text.Lines;
import dev.ringroad.traffic.Source;
import java.io.IOException;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** A file with one record on each line that is not blank. */
final class LineRows implements Rows {
    private final Lines lines;
    private final BiConsumer<String, Source.Sink> parser;

    LineRows(Lines lines, BiConsumer<String, Source.Sink> parser) {
        this.lines = lines;
        this.parser = parser;
    }

    static void passKey(String line, Source.Sink sink) {
        byte[] key = line.getBytes(UTF_8);
        sink.accept(key, Source.NO_PARTITION, key.length, 0);
    }

    static @Nullable String nextFilled(Lines lines) throws IOException {
        String line = lines.next();
        while (line != null && line.isBlank()) {
            line = lines.next();
        }
        return line;
    }

    @Override
    public boolean next(Source.Sink sink) throws IOException {
        String line = nextFilled(lines);
        if (line != null) {
            parser.accept(line, sink);
        }
        return line != null;
    }
}
