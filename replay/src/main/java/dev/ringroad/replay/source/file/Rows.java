package dev.ringroad.replay.source.file;

import dev.ringroad.traffic.Source;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The records of a file, one at a time. */
interface Rows {
    /** Passes on the next record, or returns false if there is none. */
    boolean next(Source.Sink sink) throws IOException;

    /** Returns the topic that the records were taken from, if the file says. */
    default @Nullable String topic() {
        return null;
    }

    /** Returns what a reader of the report should know, once the rows are read. */
    default List<String> notes() {
        return List.of();
    }
}
