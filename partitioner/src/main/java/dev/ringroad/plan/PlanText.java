package dev.ringroad.plan;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.ringroad.mapping.Mapping;
import dev.ringroad.mapping.Rule;
import dev.ringroad.mapping.SlotOverride;
import dev.ringroad.ring.Layout;
import dev.ringroad.ring.ModuloHash;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;

/** A record of the plan topic: lines of words, each line named by its first. docs/internals/formats.md has the rules. */
public final class PlanText {
    public static final int VERSION = 1;

    private static final Pattern NUMBER = Pattern.compile("[0-9]{1,9}");

    private final List<List<String>> lines = new ArrayList<>();

    /** Starts a record of today's version, for the plan topic with the given id. */
    public static PlanText of(String log) {
        return new PlanText().add("ringroad", VERSION).add("log", log);
    }

    /** Splits any bytes into lines. */
    public static PlanText parse(byte[] value) {
        PlanText text = new PlanText();
        for (String line : new String(value, ISO_8859_1).split("\n", -1)) {
            text.lines.add(List.of(line.split(" ", -1)));
        }
        return text;
    }

    public PlanText add(String name, Object... words) {
        List<String> line = new ArrayList<>(List.of(name));
        for (Object word : words) {
            line.add(word.toString());
        }
        lines.add(line);
        return this;
    }

    /** Adds a line that spells a mapping. */
    public PlanText add(String name, Mapping mapping) {
        Rule rule = mapping.rule;
        List<Object> words = new ArrayList<>(List.of(
                rule.layout,
                rule.vnodes,
                mapping.ring,
                mapping.active,
                rule.adoptedAt,
                rule.adoptedHash,
                rule.tags,
                rule.skipSchemaId));
        words.addAll(mapping.overrides);
        return add(name, words.toArray());
    }

    /** Returns the words of each line of a name. */
    public List<List<String>> all(String name) {
        List<List<String>> found = new ArrayList<>();
        for (List<String> line : lines) {
            if (line.get(0).equals(name)) {
                found.add(line.subList(1, line.size()));
            }
        }
        return found;
    }

    /** Returns the words of the first line of a name, or none if there is no such line. */
    public List<String> words(String name) {
        List<List<String>> all = all(name);
        return all.isEmpty() ? List.of() : all.get(0);
    }

    /** Returns the first word of a line, or "". */
    public String word(String name) {
        List<String> words = words(name);
        return words.isEmpty() ? "" : words.get(0);
    }

    /** Returns the version, or 0 for a record that is not Ringroad's. */
    public long version() {
        return version("ringroad");
    }

    /** Returns the version of a record whose first line has a name, or 0 for any other. */
    public long version(String firstLine) {
        return lines.get(0).get(0).equals(firstLine) && isNumber(word(firstLine)) ? Long.parseLong(word(firstLine)) : 0;
    }

    /** Reads the mapping on a line, or throws an {@link IllegalArgumentException} that says what is wrong with it. */
    public Mapping mapping(String name) {
        List<String> words = words(name);
        if (words.size() < 8) {
            throw new IllegalArgumentException("its line '" + name + "' is missing or cut short");
        }
        Boolean[] truths = {true, false};
        Rule rule = new Rule(
                oneOf(words.get(0), Layout.values()),
                number(words.get(1)),
                number(words.get(4)),
                oneOf(words.get(5), ModuloHash.values()),
                oneOf(words.get(6), truths),
                oneOf(words.get(7), truths));
        List<SlotOverride> overrides = new ArrayList<>();
        for (String word : words.subList(8, words.size())) {
            String[] parts = word.split("[:-]", -1);
            if (parts.length != 4) {
                throw new IllegalArgumentException("one of its slot overrides is not four numbers");
            }
            overrides.add(new SlotOverride(number(parts[0]), number(parts[1]), number(parts[2]), number(parts[3])));
        }
        return new Mapping(rule, number(words.get(2)), number(words.get(3)), overrides);
    }

    public byte[] bytes() {
        StringBuilder text = new StringBuilder();
        for (List<String> line : lines) {
            text.append(String.join(" ", line)).append('\n');
        }
        return text.toString().getBytes(ISO_8859_1);
    }

    public static boolean isNumber(String word) {
        return NUMBER.matcher(word).matches();
    }

    public static int number(String word) {
        if (!isNumber(word)) {
            throw new IllegalArgumentException("it has a word where a number belongs");
        }
        return Integer.parseInt(word);
    }

    private static <T> T oneOf(String word, T[] choices) {
        for (T choice : choices) {
            if (choice.toString().equals(word)) {
                return choice;
            }
        }
        throw new IllegalArgumentException("it has a word that is none of " + Arrays.toString(choices));
    }
}
