package dev.ringroad.managed.store;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toMap;

import dev.ringroad.managed.plan.Flaw;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.plan.PlanText;
import java.net.URLDecoder;
import java.net.URLEncoder;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;

/** The kinds of line that plans and history records have in common. */
final class Words {
    private Words() {}

    static void addMembers(PlanText text, Map<String, TopicPlan.TopicRevision> members) {
        members.forEach((topic, member) -> text.add("topic", topic, member.revision(), member.id()));
    }

    static SortedMap<String, TopicPlan.TopicRevision> members(PlanText text) {
        SortedMap<String, TopicPlan.TopicRevision> members = new TreeMap<>();
        text.all("topic")
                .forEach(words -> members.put(
                        words.get(0), new TopicPlan.TopicRevision(Integer.parseInt(words.get(1)), words.get(2))));
        return members;
    }

    static void addFlaws(PlanText text, List<Flaw> flaws) {
        flaws.forEach(flaw -> text.add("flaw", flaw.code(), escape(flaw.subject())));
    }

    static List<Flaw> flaws(PlanText text) {
        return text.all("flaw").stream()
                .map(words -> new Flaw(words.get(0), unescape(words.get(1))))
                .toList();
    }

    static void addOffsets(PlanText text, String name, Map<PartitionId, Long> offsets) {
        Map<String, List<String>> lines = new TreeMap<>();
        new TreeMap<>(offsets)
                .forEach((partition, offset) -> lines.computeIfAbsent(
                                partition.topic(), topic -> new ArrayList<>(List.of(topic)))
                        .add(partition.index() + ":" + offset));
        lines.values().forEach(words -> text.add(name, words.toArray()));
    }

    static Map<PartitionId, Long> offsets(PlanText text, String name, Set<String> topics) {
        Map<PartitionId, Long> offsets = new HashMap<>();
        for (List<String> words : text.all(name)) {
            for (String word : topics.contains(words.get(0)) ? words.subList(1, words.size()) : List.<String>of()) {
                String[] pair = word.split(":", -1);
                offsets.put(new PartitionId(words.get(0), Integer.parseInt(pair[0])), Long.parseLong(pair[1]));
            }
        }
        return offsets;
    }

    static void addSettings(PlanText text, String line, Map<String, Map<String, String>> byTopic) {
        byTopic.forEach((topic, settings) -> {
            List<String> words = new ArrayList<>(List.of(topic));
            new TreeMap<>(settings).forEach((name, value) -> words.add(name + "=" + escape(value)));
            text.add(line, words.toArray());
        });
    }

    static SortedMap<String, Map<String, String>> settings(PlanText text, String line) {
        SortedMap<String, Map<String, String>> byTopic = new TreeMap<>();
        for (List<String> words : text.all(line)) {
            byTopic.put(
                    words.get(0),
                    words.stream()
                            .skip(1)
                            .map(word -> word.split("=", 2))
                            .collect(toMap(setting -> setting[0], setting -> unescape(setting[1]))));
        }
        return byTopic;
    }

    /** A group's name may hold any character. */
    static String escape(String name) {
        return URLEncoder.encode(name, UTF_8);
    }

    static String unescape(String word) {
        return URLDecoder.decode(word, UTF_8);
    }
}
