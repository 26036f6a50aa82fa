package dev.ringroad.replay.source.file;

import static java.util.stream.Collectors.joining;

import dev.ringroad.replay.source.file.FileSource.Printed;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.kafka.common.config.ConfigException;
import org.jspecify.annotations.Nullable;

/**
 * How kafka-console-consumer printed a file. Its first fields have labels. The headers, the key and the value have
 * none, so which of them are there is judged from a sample, unless the user says.
 *
 * @param labels matches the labelled fields at the start of a record, and captures the time and the partition
 * @param doubts what was assumed
 */
record ConsoleLayout(Pattern labels, boolean labelled, String separator, Set<Printed> printed, List<String> doubts) {
    static final String NO_HEADERS = "NO_HEADERS";
    static final String NULL = "null";

    private static final String TRAILER = "(\\^C)?Processed a total of [0-9]+ messages";
    private static final Pattern REMARK = Pattern.compile(
            TRAILER
                    + "|\\[[0-9]{4}-[0-9]{2}-[0-9]{2} [0-9:,.]+] (INFO|WARN|ERROR) .*|(Warning: |Option )--[a-z.-]+ is deprecated.*|The consumer rebalance protocol \\(KIP-848\\).*");
    private static final String TIME = "(?:CreateTime|LogAppendTime):(?<time>-?[0-9]{1,18})|NO_TIMESTAMP";
    private static final String PARTITION = "Partition:(?<partition>[0-9]+)";
    private static final List<String> LABELS = List.of(
            TIME, PARTITION, "Offset:[0-9]+", "Delivery:(?:[0-9]+|NOT_PRESENT)", "Epoch:(?:[0-9]+|NOT_PRESENT)");
    private static final Pattern FIRST_LABEL =
            Pattern.compile("(?s)(?:" + String.join("|", LABELS) + ")(?![\\p{L}\\p{N}])(?<rest>.*)");
    private static final Pattern NEXT_LABEL = Pattern.compile("(?s)(.{1,8}?)(Partition|Offset|Delivery|Epoch):");

    /** Returns whether a line is one that the tool writes to standard error. */
    static boolean isRemark(String line) {
        return !line.isEmpty()
                && "^P[WOT".indexOf(line.charAt(0)) >= 0
                && REMARK.matcher(line).matches();
    }

    /** Returns whether a file is surely this tool's, and not a table or a list of keys. */
    static boolean recognizes(FileStart fileStart) {
        List<String> lines = records(fileStart);
        if (fileStart.lines().stream().anyMatch(line -> line.matches(TRAILER))) {
            return true;
        }
        if (lines.isEmpty() || fileStart.firstLineIsJson()) {
            return false;
        }
        return FIRST_LABEL.matcher(lines.get(0)).matches()
                || lines.get(0).matches("(?s)[^\t]*\t([^\t]*\t)?(\\{\\s*(\".*)?|\0.*)")
                || lines.stream().anyMatch(line -> line.startsWith(NO_HEADERS + "\t") || line.equals(NO_HEADERS));
    }

    static ConsoleLayout of(FileStart fileStart, FileSource.Console said, boolean keyFromValue) {
        List<String> lines = records(fileStart);
        String first = lines.isEmpty() ? "" : lines.get(0);
        String separator = said.separator() != null ? said.separator() : separator(first);
        StringBuilder start = new StringBuilder();

        for (String label : LABELS) {
            String field = "(?:" + label + ")(?:" + Pattern.quote(separator) + "|$)";
            if (Pattern.compile(start + field).matcher(first).lookingAt()) {
                start.append(field);
            }
        }
        Pattern labels = Pattern.compile(start.toString());
        List<List<String>> rows = new ArrayList<>();
        for (String line : lines) {
            Matcher found = labels.matcher(line);
            if (found.lookingAt()) {
                rows.add(columns(line.substring(found.end()), separator));
            }
        }
        List<String> doubts = new ArrayList<>();
        Set<Printed> printed = said.printed().isEmpty() ? printed(rows, keyFromValue, doubts) : said.printed();
        if (printed.contains(Printed.HEADERS) && separator.matches("[,:]")) {
            throw new ConfigException("The headers cannot be told from the key when '" + separator
                    + "' separates them; print the records again with tabs, or with no headers");
        }
        return new ConsoleLayout(labels, !start.isEmpty(), separator, printed, doubts);
    }

    /** Returns the {@code time} or the {@code partition} that the labels captured, or null if it was not printed. */
    @Nullable
    String captured(Matcher found, String name) {
        return labels.pattern().contains("<" + name + ">") ? found.group(name) : null;
    }

    private static List<String> records(FileStart fileStart) {
        return fileStart.lines().stream().filter(line -> !isRemark(line)).toList();
    }

    private static String separator(String first) {
        Matcher label = FIRST_LABEL.matcher(first);
        if (!label.matches()
                || label.group("rest").isEmpty()
                || label.group("rest").startsWith("\t")) {
            return "\t";
        }
        Matcher next = NEXT_LABEL.matcher(label.group("rest"));
        if (!next.lookingAt()) {
            throw new ConfigException(
                    "The file looks like kafka-console-consumer's output with another key.separator; give that in --key-separator");
        }
        return next.group(1);
    }

    /** JSON has no tab in it, but may well have any other separator, so the first column that opens it is the last. */
    private static List<String> columns(String rest, String separator) {
        List<String> columns = new ArrayList<>();
        for (String column : rest.isEmpty() ? new String[0] : rest.split(Pattern.quote(separator), 4)) {
            columns.add(column);
            if (!separator.equals("\t") && looksLikeAValue(column)) {
                break;
            }
        }
        return columns;
    }

    private static Set<Printed> printed(List<List<String>> rows, boolean keyFromValue, List<String> doubts) {
        if (rows.isEmpty()) {
            return EnumSet.of(Printed.KEY, Printed.VALUE);
        }
        int width = rows.stream().map(List::size).sorted().toList().get(rows.size() / 2);
        List<String> firsts =
                rows.stream().map(row -> row.isEmpty() ? "" : row.get(0)).toList();
        boolean named = firsts.stream().allMatch(first -> first.contains(":") && !looksLikeAValue(first));
        Set<Printed> printed = EnumSet.noneOf(Printed.class);
        if (firsts.contains(NO_HEADERS) || (named && width >= 3)) {
            printed.add(Printed.HEADERS);
        }
        int column = printed.size();
        if (width - column >= 2) {
            printed.addAll(List.of(Printed.KEY, Printed.VALUE));
        } else if (width - column == 1) {
            boolean values = keyFromValue
                    || rows.stream().anyMatch(row -> row.size() > column && looksLikeAValue(row.get(column)));
            printed.add(values ? Printed.VALUE : Printed.KEY);
        }
        if (printed.contains(Printed.KEY)
                && (!printed.contains(Printed.VALUE) || (named && !firsts.contains(NO_HEADERS)))) {
            doubts.add("Read as kafka-console-consumer's "
                    + printed.stream()
                            .map(field -> field.name().toLowerCase(Locale.ROOT))
                            .collect(joining(",")) + ". If it printed other fields, name them in --printed.");
        }
        return printed;
    }

    private static boolean looksLikeAValue(String column) {
        return column.matches("(?s)(\\{\\s*([\"}].*)?|\\[\\s*([\"{].*)?|\0.*)");
    }
}
