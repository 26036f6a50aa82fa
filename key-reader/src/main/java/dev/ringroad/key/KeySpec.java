package dev.ringroad.key;

import com.fasterxml.jackson.core.JsonPointer;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Says where a record's routing key lies: the parsed form of {@code router.key} and {@code --key}. */
public final class KeySpec {
    /** The record's own key, unchanged. */
    public static final KeySpec RECORD_KEY = parse("key");

    enum Location {
        WHOLE_KEY,
        KEY,
        VALUE,
        HEADER
    }

    record Component(Location from, JsonPointer pointer, String header) {}

    private final String text;
    private final List<Component> components;
    private final @Nullable KeySpec fallback;

    private KeySpec(String text, List<Component> components, @Nullable KeySpec fallback) {
        this.fallback = fallback;
        this.text = text;
        this.components = components;
    }

    /** Parses a comma-separated list of places, or throws an {@link IllegalArgumentException} that gives the forms. */
    public static KeySpec parse(String text) {
        return new KeySpec(
                text.strip(),
                Arrays.stream(text.split(",", -1))
                        .map(component -> component(component.strip()))
                        .toList(),
                null);
    }

    /** Returns these places, with others to look in when they give no key. */
    public KeySpec orElse(KeySpec other) {
        return new KeySpec(text + " or " + other, components, other);
    }

    private static Component component(String text) {
        String rest = text.substring(text.indexOf(':') + 1);
        if (text.equals("key")) {
            return new Component(Location.WHOLE_KEY, JsonPointer.empty(), "");
        }
        if (text.matches("header:.+")) {
            return new Component(Location.HEADER, JsonPointer.empty(), rest);
        }
        if (text.matches("(key|value):(/.*)?") && !rest.matches(".*~([^01].*)?")) {
            return new Component(text.startsWith("key") ? Location.KEY : Location.VALUE, JsonPointer.compile(rest), "");
        }
        throw new IllegalArgumentException(
                "'" + text + "' is not a place for a key; use key, key:/pointer, value:/pointer or header:NAME");
    }

    public boolean isRecordKey() {
        return fallback == null && prefersRecordKey();
    }

    /** Returns whether a record that has a key keeps it. */
    public boolean prefersRecordKey() {
        return components.size() == 1 && components.get(0).from() == Location.WHOLE_KEY;
    }

    /** Returns whether the bytes of the record's own key can be the key, or a part of it. */
    public boolean needsRecordKey() {
        return components.stream().anyMatch(component -> component.from() == Location.WHOLE_KEY)
                || (fallback != null && fallback.needsRecordKey());
    }

    /** Returns whether the key can be read from a value alone. */
    public boolean needsOnlyValue() {
        return components.stream().allMatch(component -> component.from() == Location.VALUE)
                && (fallback == null || fallback.needsOnlyValue());
    }

    @Nullable
    KeySpec fallback() {
        return fallback;
    }

    List<Component> components() {
        return components;
    }

    @Override
    public String toString() {
        return text;
    }
}
