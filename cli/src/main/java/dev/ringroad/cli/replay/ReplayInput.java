package dev.ringroad.cli.replay;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ringroad.cli.options.Converters;
import dev.ringroad.cluster.Cluster;
import dev.ringroad.key.KeySpec;
import dev.ringroad.replay.source.Rekeying;
import dev.ringroad.replay.source.file.FileSource;
import dev.ringroad.traffic.ReadWindow;
import dev.ringroad.traffic.Source;
import dev.ringroad.traffic.TopicSource;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.time.Instant;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.apache.kafka.common.config.ConfigException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that say which records replay reads. */
final class ReplayInput {
    @Option(names = "--topic", paramLabel = "TOPIC", description = "The topic to read.")
    @Nullable
    String topic;

    @Option(
            names = "--since",
            paramLabel = "TIME",
            description = "Count records from this time on: 6h, 7d, 2026-03-01 or 2026-03-01T09:00Z.")
    private @Nullable Instant since;

    @Option(names = "--until", paramLabel = "TIME", description = "Count records before this time.")
    private @Nullable Instant until;

    @Option(names = "--max-records", paramLabel = "N", description = "Stop after this many.")
    private long maxRecords = Long.MAX_VALUE;

    @Option(names = "--file", paramLabel = "FILE", description = "A file to read instead, or - for standard input.")
    @Nullable
    Path file;

    @Option(
            names = "--column",
            paramLabel = "NAME",
            description = "The column of a CSV or TSV file that holds the key.")
    @Nullable
    String column;

    @Option(
            names = "--key",
            paramLabel = "PLACE",
            converter = Converters.Key.class,
            description = "Take the key from elsewhere, as router.key does: value:/customer/id.")
    private @Nullable KeySpec key;

    @Option(
            names = "--key-fallback",
            paramLabel = "PLACE",
            converter = Converters.Key.class,
            description = "Where to look when --key gives no key, as router.key.fallback does.")
    private @Nullable KeySpec keyFallback;

    @Option(
            names = "--format",
            paramLabel = "FORMAT",
            description = "lines, csv, jsonl, kcat, records or console, if the file is not recognized.")
    private FileSource.@Nullable Format format;

    @Option(
            names = "--encoding",
            paramLabel = "NAME",
            description = "The encoding of a file that is neither UTF-8 nor UTF-16.")
    private Charset encoding = UTF_8;

    @Option(
            names = "--key-separator",
            paramLabel = "TEXT",
            description = "The key.separator that kafka-console-consumer was given.")
    private @Nullable String keySeparator;

    @Option(
            names = "--printed",
            paramLabel = "FIELD",
            split = ",",
            description = "Which of headers, key and value it printed, if the file does not show that.")
    private Set<FileSource.Printed> printed = new HashSet<>();

    KeySpec key() {
        KeySpec first = key == null ? KeySpec.RECORD_KEY : key;
        return keyFallback == null ? first : first.orElse(keyFallback);
    }

    Source topics(Cluster cluster, List<String> topics, Rekeying rekeying) {
        if (since != null && until != null && !since.isBefore(until)) {
            throw new ConfigException("--since must be earlier than --until");
        }
        return new TopicSource(cluster, topics, new ReadWindow(since, until, maxRecords()), rekeying);
    }

    Source file(Path path, int partitions, Rekeying rekeying) {
        FileSource.Console console = new FileSource.Console(keySeparator, printed);
        if (!console.equals(FileSource.Console.UNSAID)
                && (column != null || (format != null && format != FileSource.Format.CONSOLE))) {
            throw new ConfigException(
                    "--key-separator and --printed go with --format console, and with no other format");
        }
        if ("".equals(keySeparator)) {
            throw new ConfigException("--key-separator takes one character or more");
        }
        if (format != null && (format == FileSource.Format.CSV) != (column != null)) {
            throw new ConfigException("--column goes with --format csv, and with no other format");
        }
        if ((key != null || keyFallback != null) && (column != null || format == FileSource.Format.LINES)) {
            throw new ConfigException("--key is for JSON and dumps of records; leave it out");
        }
        return new FileSource(
                path, partitions, new FileSource.Options(format, column, rekeying, encoding, maxRecords(), console));
    }

    /** Returns whether the options could hide keys that are there. */
    boolean isNarrowed() {
        return since != null || until != null || key != null;
    }

    private long maxRecords() {
        if (maxRecords < 1) {
            throw new ConfigException("--max-records takes 1 or more");
        }
        return maxRecords;
    }
}
