package dev.ringroad.managed.store;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.stream.Collectors.toCollection;
import static java.util.stream.Collectors.toSet;

import dev.ringroad.managed.plan.Flaw;
import dev.ringroad.managed.plan.Gate;
import dev.ringroad.managed.plan.HeldRollCall;
import dev.ringroad.managed.plan.KeyMovement;
import dev.ringroad.managed.plan.OpenChange;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.plan.Step;
import dev.ringroad.managed.plan.Timeouts;
import dev.ringroad.managed.plan.TopicPlan;
import dev.ringroad.managed.plan.UnknownParts;
import dev.ringroad.mapping.Mapping;
import dev.ringroad.plan.PlanRecord;
import dev.ringroad.plan.PlanText;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A {@link TopicPlan} as a record of the plan topic. docs/internals/formats.md describes the lines. */
public final class PlanFormat {
    /** A line that makes commands take the topic for one with no plan. Producers cannot be told to forget a plan, and go on following it. */
    public static final String UNMANAGED = "unmanaged";

    private static final Set<String> KNOWN_LINES = Set.of(
            "ringroad",
            "log",
            "topic",
            "now",
            "switch",
            "next",
            "confirm",
            "strict",
            UNMANAGED,
            "roll-call",
            "since",
            "history",
            "flaw",
            "needs",
            "previous",
            "givers",
            "receivers",
            "change",
            "start",
            "groups",
            "timing",
            "gates",
            "gate",
            "marks",
            "cut",
            StateMoveFormat.MOVE,
            StateMoveFormat.OWN_SETTINGS,
            StateMoveFormat.FLOORS);

    private PlanFormat() {}

    public static PlanText write(TopicPlan plan, String log) {
        PlanText text = PlanText.of(log);
        Words.addMembers(text, plan.members());
        text.add("now", plan.mapping());
        Words.addOffsets(text, "since", plan.since());
        Words.addFlaws(text, plan.flaws());
        OpenChange change = plan.change();
        if (change != null) {
            write(change, text);
        }
        if (plan.stateMove() != null) {
            StateMoveFormat.write(plan.stateMove(), text);
        }
        if (plan.streamsMove() != null) {
            StreamsMoveFormat.write(plan.streamsMove(), text);
        }
        if (plan.strict()) {
            text.add("strict");
        }
        Needs.write(plan, text);
        Words.addOffsets(text, "history", plan.historyFrom());
        plan.members().keySet().stream()
                .filter(topic -> plan.historyFrom().keySet().stream()
                        .noneMatch(partition -> partition.topic().equals(topic)))
                .forEach(topic -> text.add("history", topic));
        plan.unknown().lines().forEach(text::add);
        return text;
    }

    private static void write(OpenChange change, PlanText text) {
        if (change.step() == Step.ANNOUNCED) {
            text.add("switch", OpenChange.LEAD_MS);
        }
        text.add("next", change.to()).add("previous", change.from());
        if (change.movement().isBalance()) {
            text.add("givers", change.movement().givers().toArray());
            text.add("receivers", change.movement().receivers().toArray());
        }
        Gate gate = change.gate();
        text.add(
                "change",
                change.id(),
                change.driver(),
                change.step(),
                change.giverEpochs(),
                change.switchAt(),
                gate.epochs(),
                gate.kind() == Gate.Kind.DELETED);
        if (gate.kind() == Gate.Kind.SKIPPED) {
            text.add("start", "past");
        }
        text.add("groups", change.groups().stream().sorted().map(Words::escape).toArray());
        Timeouts timeouts = change.timeouts();
        if (timeouts != null) {
            text.add("timing", timeouts.quiet(), timeouts.delivery(), timeouts.gate(), timeouts.assignment());
        }
        text.add("gates", gate.ids().toArray());
        Words.addOffsets(text, "gate", gate.offsets());
        Words.addOffsets(text, "marks", change.checkedTo());
        Words.addOffsets(text, "cut", change.cut());
        HeldRollCall rollCall = change.rollCall();
        if (rollCall != null) {
            text.add(
                    "roll-call",
                    rollCall.id(),
                    rollCall.answersFrom(),
                    rollCall.answers(),
                    rollCall.claimedRecords(),
                    rollCall.strict());
        }
        if (rollCall != null && change.step() != Step.OPENING) {
            text.add("confirm", change.id(), change.step() == Step.SWITCHED ? 1 : 0);
        }
    }

    /** Reads the plan of those of a record's topics for which it is in force, or throws an {@link IllegalArgumentException}. */
    public static TopicPlan read(PlanRecord plan, Set<String> topics) {
        Mapping mapping = plan.now();
        PlanText text = plan.text;
        try {
            SortedMap<String, TopicPlan.TopicRevision> members = Words.members(text);
            members.keySet().retainAll(topics);
            List<Flaw> flaws = Words.flaws(text).stream()
                    .filter(flaw -> !flaw.code().equals(Needs.STOPS_VERSION_0_2))
                    .toList();
            return new TopicPlan(
                    members,
                    mapping,
                    !text.all("strict").isEmpty(),
                    Words.offsets(text, "since", topics),
                    historyFrom(text, members),
                    change(text, topics),
                    StateMoveFormat.read(text, topics),
                    StreamsMoveFormat.read(text, topics),
                    flaws,
                    unknownParts(text),
                    plan.timestamp);
        } catch (IndexOutOfBoundsException e) {
            throw new IllegalArgumentException("one of its lines is cut short", e);
        }
    }

    /** Release 0.2 drops the lines {@code history}. So where they lack, any earlier revision may have been its change. */
    private static Map<PartitionId, Long> historyFrom(PlanText text, Map<String, TopicPlan.TopicRevision> members) {
        if (!text.all("history").isEmpty()) {
            return Words.offsets(text, "history", members.keySet());
        }
        return Words.offsets(
                text,
                "since",
                members.entrySet().stream()
                        .filter(member -> member.getValue().revision() > 1)
                        .map(Map.Entry::getKey)
                        .collect(toSet()));
    }

    private static UnknownParts unknownParts(PlanText text) {
        List<String> change = text.words("change");
        return new UnknownParts(
                text.all("needs").stream()
                        .flatMap(List::stream)
                        .filter(feature -> !Needs.FEATURES.contains(feature))
                        .toList(),
                !change.isEmpty() && Step.of(change.get(2)) == Step.UNKNOWN
                        ? change.get(2)
                        : StreamsMoveFormat.unknownStage(text).orElse(StateMoveFormat.unknownStage(text)),
                Stream.of(new String(text.bytes(), ISO_8859_1).split("\n"))
                        .filter(line -> !line.isEmpty() && !isKnown(line.split(" ", -1)[0]))
                        .toList());
    }

    private static boolean isKnown(String line) {
        return KNOWN_LINES.contains(line) || StreamsMoveFormat.LINES.contains(line);
    }

    private static @Nullable OpenChange change(PlanText text, Set<String> topics) {
        List<String> words = text.words("change");
        if (words.isEmpty()) {
            return null;
        }
        Gate.Kind otherwise = Boolean.parseBoolean(words.get(6)) ? Gate.Kind.DELETED : Gate.Kind.VISIBLE;
        Gate gate = new Gate(
                text.words("gates"),
                Words.offsets(text, "gate", topics),
                text.word("start").equals("past") ? Gate.Kind.SKIPPED : otherwise,
                Long.parseLong(words.get(5)));
        OpenChange change = new OpenChange(
                words.get(0),
                words.get(1),
                Step.of(words.get(2)),
                movement(text),
                text.words("groups").stream().map(Words::unescape).collect(toCollection(TreeSet::new)),
                timeouts(text),
                rollCall(text.words("roll-call")),
                gate,
                Words.offsets(text, "marks", topics),
                Words.offsets(text, "cut", topics),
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

    private static @Nullable HeldRollCall rollCall(List<String> words) {
        return words.isEmpty()
                ? null
                : new HeldRollCall(
                        words.get(0),
                        Long.parseLong(words.get(1)),
                        Integer.parseInt(words.get(2)),
                        Long.parseLong(words.get(3)),
                        Boolean.parseBoolean(words.get(4)));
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
}
