package dev.ringroad.managed.store;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toCollection;

import dev.ringroad.managed.plan.Flaw;
import dev.ringroad.managed.plan.Gate;
import dev.ringroad.managed.plan.KeyMovement;
import dev.ringroad.managed.plan.OpenChange;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.plan.Step;
import dev.ringroad.managed.plan.Timeouts;
import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.mapping.Mapping;
import dev.ringroad.plan.PlanRecord;
import dev.ringroad.plan.PlanText;
import java.net.URLDecoder;
import java.net.URLEncoder;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** A {@link TopicPlan} as a record of the plan topic. docs/formats.md describes the lines. */
public final class PlanFormat {
    private PlanFormat() {}

    public static PlanText write(TopicPlan plan, String log) {
        PlanText text = PlanText.of(log);
        plan.members().forEach((topic, member) -> text.add("topic", topic, member.revision(), member.id()));
        text.add("now", plan.mapping());
        offsets(text, "since", plan.since());
        plan.flaws().forEach(flaw -> text.add("flaw", flaw.kind(), escape(flaw.subject())));
        OpenChange change = plan.change();
        if (change != null) {
            if (change.step() == Step.ANNOUNCED) {
                text.add("switch", OpenChange.LEAD_MS);
            }
            text.add("next", change.to()).add("previous", change.from());
            if (change.movement().isBalance()) {
                text.add("givers", change.movement().givers().toArray());
                text.add("receivers", change.movement().receivers().toArray());
            }
            text.add(
                    "change",
                    change.id(),
                    change.driver(),
                    change.step(),
                    change.giverEpochs(),
                    change.switchAt(),
                    change.gate().epochs(),
                    isHiddenToReleaseTwo(change));
            if (change.gate().kind() == Gate.Kind.SKIPPED) {
                text.add("start", "past");
            }
            text.add(
                    "groups",
                    change.groups().stream().sorted().map(PlanFormat::escape).toArray());
            Timeouts timeouts = change.timeouts();
            if (timeouts != null) {
                text.add("timing", timeouts.quiet(), timeouts.delivery(), timeouts.gate(), timeouts.assignment());
            }
            text.add("gates", change.gate().ids().toArray());
            offsets(text, "gate", change.gate().offsets());
            offsets(text, "marks", change.checkedTo());
            offsets(text, "cut", change.cut());
        }
        return text;
    }

    /** Reads the plan of those of a record's topics for which it is in force, or throws an {@link IllegalArgumentException}. */
    public static TopicPlan read(PlanRecord plan, Set<String> topics) {
        Mapping mapping = plan.now();
        PlanText text = plan.text;
        try {
            SortedMap<String, TopicPlan.Member> members = new TreeMap<>();
            text.all("topic")
                    .forEach(words -> members.put(
                            words.get(0), new TopicPlan.Member(Integer.parseInt(words.get(1)), words.get(2))));
            members.keySet().retainAll(topics);
            List<Flaw> flaws = text.all("flaw").stream()
                    .map(words -> new Flaw(Flaw.Kind.valueOf(words.get(0)), unescape(words.get(1))))
                    .toList();
            return new TopicPlan(
                    members, mapping, offsets(text, "since", topics), change(text, topics), flaws, plan.timestamp);
        } catch (IndexOutOfBoundsException e) {
            throw new IllegalArgumentException("one of its lines is cut short", e);
        }
    }

    /**
     * To the command of 0.2, a hidden gate is one whose record it deletes while it shuts it, and one that groups may stand
     * past afterwards. It must never do the first, and must know the second.
     */
    private static boolean isHiddenToReleaseTwo(OpenChange change) {
        Gate.Kind kind = change.gate().kind();
        return kind == Gate.Kind.DELETED || (kind == Gate.Kind.SKIPPED && change.step() != Step.SHUTTING);
    }

    private static @Nullable OpenChange change(PlanText text, Set<String> topics) {
        List<String> words = text.words("change");
        if (words.isEmpty()) {
            return null;
        }
        Gate.Kind asOfReleaseTwo = Boolean.parseBoolean(words.get(6)) ? Gate.Kind.DELETED : Gate.Kind.VISIBLE;
        Gate gate = new Gate(
                text.words("gates"),
                offsets(text, "gate", topics),
                text.word("start").equals("past") ? Gate.Kind.SKIPPED : asOfReleaseTwo,
                Long.parseLong(words.get(5)));
        OpenChange change = new OpenChange(
                words.get(0),
                words.get(1),
                Step.valueOf(words.get(2).toUpperCase(Locale.ROOT)),
                movement(text),
                text.words("groups").stream().map(PlanFormat::unescape).collect(toCollection(TreeSet::new)),
                timeouts(text),
                gate,
                offsets(text, "marks", topics),
                offsets(text, "cut", topics),
                Long.parseLong(words.get(3)),
                Long.parseLong(words.get(4)));
        // Release 0.2, which stores no timeouts either, keeps its cut in the marks.
        boolean cutIsInMarks = change.timeouts() == null && change.step() == Step.OPENING && !change.calledOff();
        return cutIsInMarks ? change.cutAt(change.checkedTo()) : change;
    }

    private static @Nullable Timeouts timeouts(PlanText text) {
        List<Long> millis = text.words("timing").stream().map(Long::valueOf).toList();
        return millis.isEmpty() ? null : new Timeouts(millis.get(0), millis.get(1), millis.get(2), millis.get(3));
    }

    /** A balance's roles take long to work out, and a plan is read at every turn. */
    private static KeyMovement movement(PlanText text) {
        Mapping from = text.mapping("previous");
        Mapping to = text.mapping("next");
        return text.all("givers").isEmpty()
                ? KeyMovement.between(from, to)
                : new KeyMovement(from, to, numbers(text.words("givers")), numbers(text.words("receivers")));
    }

    private static SortedSet<Integer> numbers(List<String> words) {
        return words.stream().map(Integer::valueOf).collect(toCollection(TreeSet::new));
    }

    private static void offsets(PlanText text, String name, Map<PartitionId, Long> offsets) {
        Map<String, List<String>> lines = new TreeMap<>();
        new TreeMap<>(offsets)
                .forEach((partition, offset) -> lines.computeIfAbsent(
                                partition.topic(), topic -> new ArrayList<>(List.of(topic)))
                        .add(partition.index() + ":" + offset));
        lines.values().forEach(words -> text.add(name, words.toArray()));
    }

    private static Map<PartitionId, Long> offsets(PlanText text, String name, Set<String> topics) {
        Map<PartitionId, Long> offsets = new HashMap<>();
        for (List<String> words : text.all(name)) {
            for (String word : topics.contains(words.get(0)) ? words.subList(1, words.size()) : List.<String>of()) {
                String[] pair = word.split(":", -1);
                offsets.put(new PartitionId(words.get(0), Integer.parseInt(pair[0])), Long.parseLong(pair[1]));
            }
        }
        return offsets;
    }

    /** A group's name may hold any character. */
    private static String escape(String name) {
        return URLEncoder.encode(name, UTF_8);
    }

    private static String unescape(String word) {
        return URLDecoder.decode(word, UTF_8);
    }
}
