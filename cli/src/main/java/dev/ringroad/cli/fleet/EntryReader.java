package dev.ringroad.cli.fleet;

import static java.util.stream.Collectors.toCollection;
import static java.util.stream.Collectors.toSet;

import dev.ringroad.balance.Measure;
import dev.ringroad.cli.options.ShellControl;
import dev.ringroad.cluster.Topics;
import dev.ringroad.managed.engine.ChangeOptions;
import dev.ringroad.managed.engine.Declaration;
import dev.ringroad.managed.engine.GivenTimeouts;
import dev.ringroad.managed.engine.GroupChoice;
import dev.ringroad.managed.engine.RollCall;
import dev.ringroad.managed.engine.StateChoice;
import dev.ringroad.managed.sizing.Policy;
import dev.ringroad.ring.Ring;
import dev.ringroad.text.Printable;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;
import java.util.stream.Stream;

/** Reads one item of the file. deploy/topics.schema.json has the same keys. */
final class EntryReader {
    static final String[] KEYS = {
        "name",
        "names",
        "pattern",
        "partitions",
        "scale",
        "strict",
        "visible-gate",
        "balance",
        "skip-groups",
        "move-state",
        "stop-command",
        "start-command",
        "declare"
    };
    static final String[] KEYS_OF_SCALE = {
        "min", "max", "records-per-second", "bytes-per-second", "grow-after", "shrink-after"
    };

    /** Loads are kept one by one for so long. */
    private static final Duration LONGEST_GROW_AFTER = Duration.ofHours(1);

    private final YamlNode item;
    private final Map<String, YamlNode> fields;

    private EntryReader(YamlNode item) {
        this.item = item;
        this.fields = item.fields(KEYS);
    }

    static Entry read(YamlNode item) {
        return new EntryReader(item).entry();
    }

    private Entry entry() {
        if (Stream.of("name", "names", "pattern").filter(fields::containsKey).count() != 1) {
            throw item.error("an entry needs exactly one of name, names and pattern");
        }
        ChangeOptions options = new ChangeOptions(
                new GroupChoice(
                        null,
                        field("skip-groups").stream()
                                .flatMap(list -> list.items("a group").stream())
                                .map(YamlNode::text)
                                .collect(toSet())),
                field("strict").map(YamlNode::truth).orElse(true),
                isSet("visible-gate"),
                state(),
                null,
                null,
                RollCall.USUAL_SPAN,
                GivenTimeouts.NONE);
        return new Entry(names(), field("pattern").map(EntryReader::pattern).orElse(null), policy(), options);
    }

    private SortedSet<String> names() {
        List<YamlNode> names = field("names")
                .map(list -> list.items("a name"))
                .orElseGet(() -> field("name").stream().toList());
        if (names.isEmpty() && !fields.containsKey("pattern")) {
            throw item.error("names takes at least one topic");
        }
        for (YamlNode name : names) {
            if (!Topics.isLegalName(name.text())) {
                throw name.error("'" + Printable.shorten(name.text(), 60)
                        + "' is no topic's name; for several, use names or pattern");
            }
        }
        return names.stream().map(YamlNode::text).collect(toCollection(TreeSet::new));
    }

    private static String pattern(YamlNode pattern) {
        try {
            return Pattern.compile(pattern.text()).pattern();
        } catch (PatternSyntaxException e) {
            throw pattern.error("pattern is no regular expression: " + e.getDescription());
        }
    }

    private Policy policy() {
        requireFor("balance", isSet("balance"), isSet("visible-gate"), "visible-gate: true");
        YamlNode scale = fields.get("scale");
        if (scale == null) {
            Optional<Integer> fixed = field("partitions").map(EntryReader::count);
            return new Policy(
                    fixed.orElse(1),
                    fixed.orElse(Ring.MAX_PARTITIONS),
                    Measure.RECORDS,
                    Double.POSITIVE_INFINITY,
                    Policy.USUAL_GROW_AFTER,
                    Policy.USUAL_SHRINK_AFTER,
                    isSet("visible-gate"),
                    isSet("balance"));
        }
        requireFor("partitions", fields.containsKey("partitions"), false, "scale to be left out");
        Map<String, YamlNode> given = scale.fields(KEYS_OF_SCALE);
        YamlNode max = given.get("max");
        YamlNode target = given.getOrDefault("records-per-second", given.get("bytes-per-second"));
        if (max == null
                || target == null
                || given.keySet().containsAll(Set.of("records-per-second", "bytes-per-second"))) {
            throw scale.error("scale needs max, and one of records-per-second and bytes-per-second");
        }
        Policy policy = new Policy(
                Optional.ofNullable(given.get("min")).map(EntryReader::count).orElse(1),
                count(max),
                given.containsKey("bytes-per-second") ? Measure.BYTES : Measure.RECORDS,
                (double) target.number(1_000_000_000_000L),
                Optional.ofNullable(given.get("grow-after")).map(YamlNode::span).orElse(Policy.USUAL_GROW_AFTER),
                Optional.ofNullable(given.get("shrink-after"))
                        .map(YamlNode::span)
                        .orElse(Policy.USUAL_SHRINK_AFTER),
                isSet("visible-gate"),
                isSet("balance"));
        if (policy.min() > policy.max()) {
            throw max.error("max is below min");
        }
        if (policy.growAfter().compareTo(LONGEST_GROW_AFTER) > 0
                || policy.growAfter().compareTo(policy.shrinkAfter()) > 0) {
            throw scale.error("grow-after takes at most 1h, and no more than shrink-after");
        }
        return policy;
    }

    private StateChoice state() {
        Optional<String> stop = field("stop-command").map(YamlNode::text);
        Optional<String> start = field("start-command").map(YamlNode::text);
        requireFor(
                "stop-command",
                stop.isPresent(),
                start.isPresent() && isSet("move-state"),
                "start-command and move-state: true");
        requireFor("start-command", start.isPresent(), stop.isPresent(), "stop-command");
        Set<Declaration> declarations = new HashSet<>();
        field("declare")
                .ifPresent(declared -> declared.mapping()
                        .forEach((name, facts) -> facts.oneOrSeveral()
                                .forEach(fact -> declarations.add(new Declaration(name, fact(fact))))));
        return new StateChoice(
                false,
                isSet("move-state"),
                null,
                declarations,
                stop.isPresent() ? new ShellControl(stop.get(), start.orElseThrow()) : null);
    }

    private void requireFor(String key, boolean isGiven, boolean isMet, String what) {
        if (isGiven && !isMet) {
            throw field(key).orElseThrow().error(key + " needs " + what);
        }
    }

    private static Declaration.Fact fact(YamlNode word) {
        return Declaration.Fact.of(word.text())
                .orElseThrow(() -> word.error("a declaration takes one of " + List.of(Declaration.Fact.values())));
    }

    private static int count(YamlNode partitions) {
        return (int) partitions.number(Ring.MAX_PARTITIONS);
    }

    private boolean isSet(String key) {
        return field(key).map(YamlNode::truth).orElse(false);
    }

    private Optional<YamlNode> field(String key) {
        return Optional.ofNullable(fields.get(key));
    }
}
