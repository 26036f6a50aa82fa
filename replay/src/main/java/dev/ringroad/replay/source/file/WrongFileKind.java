package dev.ringroad.replay.source.file;

import java.io.IOException;
import java.util.List;
import java.util.regex.Pattern;
import org.apache.kafka.common.config.ConfigException;

/** Refuses files that are not what the options take them for, in words that say what they are. */
final class WrongFileKind {
    private static final Pattern DUMP_LOG =
            Pattern.compile("Dumping .*\\.log\\s*$|baseOffset: [0-9]+ lastOffset: [0-9]+ "
                    + "|\\| offset: [0-9]+ (CreateTime|LogAppendTime|NoTimestampType|isValid): ");

    private WrongFileKind() {}

    /** Reading it would mislead: it has aborted records too, keys only as decoded text, and no partitions. */
    static void refuseDumpLog(List<String> firstLines) {
        // A prompt or a warning may come first. Further down, such a line could be part of a value.
        if (firstLines.stream().limit(3).anyMatch(line -> DUMP_LOG.matcher(line).lookingAt())) {
            throw new ConfigException("The file is the output of kafka-dump-log, which has aborted records too, and"
                    + " keys only as decoded text. Replay the topic itself, or dump it with kcat -J");
        }
    }

    /** Refuses a file that {@code --key} takes for JSON values, if none of its first lines is one. */
    static void refuseUnlessJson(String name, FileStart fileStart) throws IOException {
        if (fileStart.lines().isEmpty() || fileStart.firstLineIsJson() || fileStart.hasLineThatStartsLikeJson()) {
            return;
        }
        String mustBeJson = "--key takes a field from JSON, but ";
        if (fileStart.first().matches("(?s)[^\"]*\\{\\s*\"[^\"].*")) {
            throw new ConfigException(mustBeJson + "the lines of " + name
                    + " have something before theirs. If that is a key and a separator, give --key-separator");
        }
        for (char delimiter : CsvHeader.DELIMITERS) {
            if (!fileStart.firstRow(delimiter).isEmpty()) {
                throw new ConfigException(
                        mustBeJson + name + " is a table. Name the key's column with --column instead");
            }
        }
        throw new ConfigException(mustBeJson + name + " does not start with JSON. If it has one key a line, leave --key"
                + " out; for a table, give --column instead");
    }
}
