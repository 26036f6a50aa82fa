package dev.ringroad.cli.output;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toList;

import dev.ringroad.managed.outcome.Activity;
import dev.ringroad.managed.outcome.ChangeStatus;
import dev.ringroad.managed.outcome.Coded;
import dev.ringroad.managed.outcome.Refusal;
import dev.ringroad.managed.plan.Flaw;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.text.Figures;
import dev.ringroad.text.Printable;
import java.lang.reflect.RecordComponent;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.ResourceBundle;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Words what the engine of managed topics reports, from the templates in {@code wording.properties}.
 *
 * <p>In a template, {@code {name}} is a component of the value. After a comma it may have the noun of a count, which may
 * be empty, {@code %} for a share, {@code B} for bytes, or the separator of a list. {@code {@name}} is another template.
 */
public final class Wording {
    private static final ResourceBundle TEMPLATES =
            ResourceBundle.getBundle(Wording.class.getPackageName() + ".wording", Locale.ROOT);
    private static final Pattern PLACEHOLDER = Pattern.compile("\\{(@?)(\\w+)(?:,([^}]*))?}");
    private static final int MOST_ALIKE = 10;

    private Wording() {}

    /** Returns the words for a refusal, warning, flaw, wait or activity, or for a part of one. */
    public static String of(Object value) {
        if (value instanceof ChangeStatus change) {
            return describe(change);
        }
        String key = key(value);
        return TEMPLATES.containsKey(key) ? fill(key, components(value)) : Printable.escape(value.toString());
    }

    /** Words each value, but only the first few of those that say the same of another group or producer. */
    public static List<String> ofEach(List<?> values) {
        List<String> sentences = new ArrayList<>();
        values.stream()
                .collect(groupingBy(value -> key(unwrapped(value)), LinkedHashMap::new, toList()))
                .values()
                .forEach(alike -> {
                    String noun = Stream.of("group", "producer")
                            .filter(components(unwrapped(alike.get(0)))::containsKey)
                            .findFirst()
                            .orElse("");
                    int shown = noun.isEmpty() ? alike.size() : MOST_ALIKE;
                    alike.stream().limit(shown).forEach(value -> sentences.add(of(value)));
                    if (alike.size() > shown) {
                        sentences.add("The like holds for " + Figures.count(alike.size() - shown, "more " + noun));
                    }
                });
        return sentences;
    }

    /** Returns a value for JSON: its code, and its components by name. */
    public static Map<String, Object> fields(Object value) {
        Map<String, Object> fields = new LinkedHashMap<>();
        if (value instanceof Coded coded) {
            fields.put("code", coded.code());
        }
        components(value).forEach((name, component) -> fields.put(name, json(component)));
        return fields;
    }

    private static Object unwrapped(Object value) {
        return value instanceof Refusal.InDoubt refusal ? refusal.doubt() : value;
    }

    private static Object json(Object value) {
        if (value instanceof Collection<?> items) {
            return items.stream().map(Wording::json).toList();
        }
        if (value instanceof Number || value instanceof Boolean || value instanceof ChangeStatus) {
            return value;
        }
        return value instanceof Record && !(value instanceof PartitionId) ? fields(value) : value.toString();
    }

    private static String describe(ChangeStatus change) {
        Long left = change.gateLeftMs();
        return (change.balance()
                        ? "A balance"
                        : "A change from " + change.from() + " to " + Figures.count(change.to(), "partition"))
                + " is open, at step '" + change.step() + "'. "
                + (left == null
                        ? "Its gate is not shut."
                        : "Its gate opens by itself in " + left / 60_000 + " min " + left / 1_000 % 60 + " s.");
    }

    private static String key(Object value) {
        if (value instanceof Coded coded) {
            return requireNonNull(value.getClass().getEnclosingClass()).getSimpleName() + "." + coded.code();
        }
        String type = value.getClass().getSimpleName();
        return value instanceof Flaw flaw
                ? type + "." + flaw.kind()
                : value instanceof Activity ? type + "." + value : type;
    }

    /** What is filled in is never searched for placeholders, so users' text stays as it is. */
    private static String fill(String key, Map<String, Object> components) {
        return PLACEHOLDER
                .matcher(TEMPLATES.getString(key))
                .replaceAll(found -> Matcher.quoteReplacement(
                        found.group(1).isEmpty()
                                ? format(requireNonNull(components.get(found.group(2)), found.group()), found.group(3))
                                : fill(found.group(2), components)));
    }

    private static String format(Object component, @Nullable String nounOrSeparator) {
        if (component instanceof Collection<?> items) {
            return items.isEmpty()
                    ? "none"
                    : items.stream().map(Wording::of).collect(joining(requireNonNullElse(nounOrSeparator, ", ")));
        }
        if (component instanceof Double figure) {
            return "%".equals(nounOrSeparator) ? Figures.percent(figure) : Figures.ratio(figure);
        }
        if (component instanceof Long bytes && "B".equals(nounOrSeparator)) {
            return Figures.bytes(bytes);
        }
        if (component instanceof Number count && nounOrSeparator != null) {
            return nounOrSeparator.isEmpty()
                    ? Figures.count(count.longValue())
                    : Figures.count(count.longValue(), nounOrSeparator);
        }
        return of(component);
    }

    private static Map<String, Object> components(Object value) {
        Map<String, Object> components = new LinkedHashMap<>();
        try {
            for (RecordComponent component :
                    requireNonNullElse(value.getClass().getRecordComponents(), new RecordComponent[0])) {
                components.put(component.getName(), component.getAccessor().invoke(value));
            }
        } catch (ReflectiveOperationException e) {
            throw new IllegalStateException(e);
        }
        return components;
    }
}
