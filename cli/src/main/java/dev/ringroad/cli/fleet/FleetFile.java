package dev.ringroad.cli.fleet;

import dev.ringroad.rollcall.Participant;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import org.apache.kafka.common.config.ConfigException;

/** The file of {@code topics apply} and {@code topics watch}. docs/guides/watch.md describes it. */
public record FleetFile(List<Entry> entries) {
    public static final FleetFile EMPTY = new FleetFile(List.of());

    /** The topics of Kafka, Ringroad and Streams themselves, which no pattern matches. */
    private static final Pattern INTERNAL = Pattern.compile("_.*|.*-(changelog|repartition)");

    /** Throws a {@link ConfigException} that names the line of the first mistake. */
    public static FleetFile read(Path path) {
        YamlNode root = YamlNode.read(path);
        YamlNode topics = root.fields("topics").get("topics");
        if (topics == null) {
            throw root.error("the file needs the key topics");
        }
        List<Entry> entries = new ArrayList<>();
        Set<String> named = new HashSet<>();
        for (YamlNode item : topics.items("an entry")) {
            Entry entry = EntryReader.read(item);
            for (String name : entry.names()) {
                if (!named.add(name)) {
                    throw item.error("topic " + name + " is in an earlier entry too");
                }
            }
            entries.add(entry);
        }
        return new FleetFile(entries);
    }

    /** Returns each set of topics that is to have one plan, with its entry. A name wins over a pattern, and a pattern over a later one. */
    public Map<Set<String>, Entry> resolve(Set<String> existing, String planTopic) {
        Map<Set<String>, Entry> resolved = new LinkedHashMap<>();
        Set<String> left = new TreeSet<>(existing);
        left.removeIf(topic -> INTERNAL.matcher(topic).matches()
                || topic.equals(planTopic)
                || topic.equals(planTopic + Participant.ANSWER_TOPIC_SUFFIX));
        entries.forEach(entry -> left.removeAll(entry.names()));
        for (Entry entry : entries) {
            if (entry.pattern() == null) {
                resolved.put(entry.names(), entry);
            } else {
                List<String> matching = left.stream()
                        .filter(Pattern.compile(entry.pattern()).asMatchPredicate())
                        .toList();
                matching.forEach(topic -> resolved.put(Set.of(topic), entry));
                matching.forEach(left::remove);
            }
        }
        return resolved;
    }
}
