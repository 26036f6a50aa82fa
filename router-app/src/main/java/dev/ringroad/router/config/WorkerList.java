package dev.ringroad.router.config;

import static java.util.stream.Collectors.joining;

import dev.ringroad.cluster.Topics;
import dev.ringroad.ring.Member;
import dev.ringroad.ring.Ring;
import dev.ringroad.settings.Problems;
import dev.ringroad.settings.SettingsFile;
import dev.ringroad.text.Lines;
import dev.ringroad.text.Printable;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.kafka.common.config.ConfigException;

/** Parses lists of workers, each a topic with an optional weight: {@code orders-a,orders-b:2}. */
public final class WorkerList {
    private static final Pattern WORKER = Pattern.compile("(?<topic>[^:]*?)(\\s*:\\s*(?<weight>[0-9]{1,5}))?");
    private static final int MAX_FILE_CHARACTERS = 1_000_000;

    /** Keeps a {@code vnodes} ring within 1.5 million points. */
    private static final int MAX_WEIGHT = 10_000;

    private WorkerList() {}

    /** Parses a comma-separated list, or throws a {@link ConfigException} with all that is wrong. */
    public static List<Member> parse(String source, String list) {
        return parse(source, List.of(list.split(",", -1)));
    }

    /** Reads a file of one worker a line. Blank lines and those that start with {@code #} are skipped. */
    public static List<Member> read(Path file) {
        return parse(
                Lines.nameOf(file),
                Lines.readAll(file, MAX_FILE_CHARACTERS).stream()
                        .filter(line -> !line.strip().startsWith("#"))
                        .toList());
    }

    private static List<Member> parse(String source, List<String> entries) {
        Problems problems = new Problems();
        List<Member> workers = parse(source, entries, problems);
        problems.throwIfAny();
        return workers;
    }

    /** Returns the entries that are sound, and notes the others. */
    static List<Member> parse(String source, List<String> entries, Problems problems) {
        List<String> given = entries.stream()
                .map(SettingsFile::trim)
                .filter(entry -> !entry.isEmpty())
                .toList();
        Map<String, Member> workers = new LinkedHashMap<>();
        for (String entry : given) {
            Optional<Member> worker = worker(entry);
            if (worker.isEmpty()) {
                problems.setting(source + " lists '" + Printable.shorten(entry, 80)
                        + "'; a worker is a topic name, with an optional whole weight from 1, as in orders-a:2");
            } else if (workers.putIfAbsent(worker.get().name(), worker.get()) != null) {
                problems.setting(source + " lists " + worker.get().name()
                        + " twice; list it once, with a weight if it should get more");
            }
        }
        long weight = workers.values().stream().mapToLong(Member::weight).sum();
        if (given.isEmpty()) {
            problems.setting(source + " lists no workers; name at least one topic");
        } else if (workers.size() > Ring.MAX_WORKERS) {
            problems.setting(source + " lists " + workers.size() + " workers; the limit is " + Ring.MAX_WORKERS);
        } else if (weight > MAX_WEIGHT) {
            problems.setting("The weights in " + source + " add up to " + weight + "; the limit is " + MAX_WEIGHT
                    + ", so use smaller ones");
        }
        return List.copyOf(workers.values());
    }

    private static Optional<Member> worker(String entry) {
        Matcher matcher = WORKER.matcher(entry);
        if (entry.length() > 300 || !matcher.matches() || !Topics.isLegalName(matcher.group("topic"))) {
            return Optional.empty();
        }
        int weight = matcher.group("weight") == null ? 1 : Integer.parseInt(matcher.group("weight"));
        return weight < 1 ? Optional.empty() : Optional.of(Member.of(matcher.group("topic"), weight));
    }

    /** Returns a list in the form that {@link #parse(String, String)} takes. */
    public static String format(List<Member> workers) {
        return workers.stream().map(Member::toString).collect(joining(","));
    }
}
