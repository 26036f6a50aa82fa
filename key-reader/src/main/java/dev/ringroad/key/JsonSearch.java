package dev.ringroad.key;

import static dev.ringroad.key.JsonSkipper.UNSURE;
import static dev.ringroad.key.JsonSkipper.peek;
import static dev.ringroad.key.JsonSkipper.space;
import static java.nio.charset.StandardCharsets.US_ASCII;

import com.fasterxml.jackson.core.JsonPointer;
import org.jspecify.annotations.Nullable;

/** The quick way to a field: down through objects with plain names, skipping all else. One search, on one thread. */
final class JsonSearch {
    private final byte[] json;
    private int start = -1;
    private int end;

    JsonSearch(byte[] json) {
        this.json = json;
    }

    /** Returns the field if the payload is valid and the field is plain ASCII text or a whole number, and else null. */
    @Nullable
    String plainField(int offset, JsonPointer pointer) {
        if (space(json, find(space(json, offset), pointer, 0)) != json.length || start < 0) {
            return null;
        }
        int quotes = json[start] == '"' ? 1 : 0;
        for (int i = start + quotes; i < end - quotes; i++) {
            if (quotes == 1 ? json[i] < 0 || json[i] == '\\' : json[i] < '0' || json[i] > '9') {
                return null;
            }
        }
        return new String(json, start + quotes, end - start - 2 * quotes, US_ASCII);
    }

    /** Returns the position after a value, and notes where the pointer leads within it. */
    private int find(int from, JsonPointer pointer, int depth) {
        if (pointer.matches()) {
            start = from;
            end = JsonSkipper.value(json, from, depth);
            return end;
        }
        int at = peek(json, from) == '{' && depth < PayloadFormat.MAX_DEPTH ? from : UNSURE;
        while (at != UNSURE) {
            int name = space(json, at + 1);
            int afterName = JsonSkipper.string(json, name);
            if (afterName == UNSURE || !isPlain(name + 1, afterName - 1)) {
                return UNSURE;
            }
            int value = JsonSkipper.colon(json, afterName);
            at = space(
                    json,
                    spells(name + 1, afterName - 1, pointer.getMatchingProperty())
                            ? restart(value, pointer.tail(), depth + 1)
                            : JsonSkipper.value(json, value, depth + 1));
            if (peek(json, at) != ',') {
                return peek(json, at) == '}' ? at + 1 : UNSURE;
            }
        }
        return UNSURE;
    }

    /** Of two fields with one name, the last counts, even if it lacks what the first had. */
    private int restart(int from, JsonPointer pointer, int depth) {
        start = -1;
        return find(from, pointer, depth);
    }

    private boolean isPlain(int from, int to) {
        int at = from;
        while (at < to && json[at] > 0 && json[at] != '\\') {
            at++;
        }
        return at == to;
    }

    private boolean spells(int from, int to, String name) {
        int same = 0;
        while (same < name.length() && from + same < to && json[from + same] == name.charAt(same)) {
            same++;
        }
        return same == name.length() && from + same == to;
    }
}
