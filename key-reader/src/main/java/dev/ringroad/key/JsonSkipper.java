package dev.ringroad.key;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.HexFormat;
import java.util.function.IntPredicate;

/**
 * Finds the end of a JSON value, and checks its grammar on the way. Nearly all of a payload is only skipped, and a
 * general parser spends twice as long on that, for names and tokens that nobody reads.
 *
 * <p>It answers only for what is plainly valid. For anything else it gives up, and Jackson decides and explains.
 */
final class JsonSkipper {
    /** Stands for a position when the skipper has given up. Every method passes it on. */
    static final int UNSURE = Integer.MAX_VALUE;

    private static final int MAX_NUMBER = 100;
    private static final long ONES = 0x0101010101010101L;
    private static final VarHandle WORDS = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

    private JsonSkipper() {}

    /** Returns the position after the value that starts at {@code at}, which lies {@code depth} levels deep. */
    static int value(byte[] json, int at, int depth) {
        return switch (peek(json, at)) {
            case '"' -> string(json, at);
            case '{', '[' -> depth < PayloadFormat.MAX_DEPTH ? container(json, at, depth + 1) : UNSURE;
            case 't' -> word(json, at, "true");
            case 'f' -> word(json, at, "false");
            case 'n' -> word(json, at, "null");
            default -> number(json, at);
        };
    }

    private static int container(byte[] json, int open, int depth) {
        boolean object = json[open] == '{';
        int close = object ? '}' : ']';
        int at = space(json, open + 1);
        if (peek(json, at) == close) {
            return at + 1;
        }
        while (true) {
            at = space(json, value(json, object ? colon(json, string(json, at)) : at, depth));
            if (peek(json, at) != ',') {
                return peek(json, at) == close ? at + 1 : UNSURE;
            }
            at = space(json, at + 1);
        }
    }

    /** Returns where a field's value starts, given where its name ends. */
    static int colon(byte[] json, int afterName) {
        int at = space(json, afterName);
        return peek(json, at) == ':' ? space(json, at + 1) : UNSURE;
    }

    static int string(byte[] json, int open) {
        int at = peek(json, open) == '"' ? open + 1 : UNSURE;
        while (at < json.length) {
            at = pastPlainWords(json, at);
            byte next = json[at];
            if (next == '"') {
                return at + 1;
            }
            at = next >= ' ' && next != '\\' ? at + 1 : special(json, at);
        }
        return UNSURE;
    }

    /** Steps over plain ASCII eight bytes at a time, and stops before the last byte at the latest. */
    private static int pastPlainWords(byte[] json, int from) {
        int at = from;
        while (at < json.length - Long.BYTES) {
            long word = (long) WORDS.get(json, at);
            // A byte's top bit ends up set if it was set, or the byte is a quote, a backslash or below a space.
            // A borrow can mark later bytes wrongly, but never the first.
            long marks = (word | ((word ^ (ONES * '"')) - ONES) | ((word ^ (ONES * '\\')) - ONES) | (word - ONES * ' '))
                    & (ONES << 7);
            if (marks != 0) {
                return at + Long.numberOfTrailingZeros(marks) / Byte.SIZE;
            }
            at += Long.BYTES;
        }
        return at;
    }

    /** Steps over an escape, or a character of several bytes. */
    private static int special(byte[] json, int at) {
        int first = json[at] & 0xff;
        if (first == '\\') {
            return peek(json, at + 1) == 'u'
                    ? run(json, at + 2, 4, HexFormat::isHexDigit)
                    : run(json, at + 1, 1, c -> "\"\\/bfnrt".indexOf(c) >= 0);
        }
        int second = peek(json, at + 1);
        boolean overlong = first < 0xc2 || (first == 0xe0 && second < 0xa0) || (first == 0xf0 && second < 0x90);
        boolean noCharacter = (first == 0xed && second >= 0xa0) || (first == 0xf4 && second >= 0x90) || first > 0xf4;
        return overlong || noCharacter
                ? UNSURE
                : run(json, at + 1, first < 0xe0 ? 1 : first < 0xf0 ? 2 : 3, c -> (c & 0xc0) == 0x80);
    }

    private static int run(byte[] json, int from, int length, IntPredicate allowed) {
        for (int i = 0; i < length; i++) {
            if (!allowed.test(peek(json, from + i))) {
                return UNSURE;
            }
        }
        return from + length;
    }

    private static int number(byte[] json, int start) {
        int at = peek(json, start) == '-' ? start + 1 : start;
        at = peek(json, at) == '0' ? at + 1 : digits(json, at);
        at = peek(json, at) == '.' ? digits(json, at + 1) : at;
        if (peek(json, at) == 'e' || peek(json, at) == 'E') {
            at = digits(json, peek(json, at + 1) == '+' || peek(json, at + 1) == '-' ? at + 2 : at + 1);
        }
        return at - start > MAX_NUMBER ? UNSURE : at;
    }

    private static int digits(byte[] json, int start) {
        int at = start;
        while (at < json.length && json[at] >= '0' && json[at] <= '9') {
            at++;
        }
        return at > start ? at : UNSURE;
    }

    private static int word(byte[] json, int at, String word) {
        for (int i = 1; i < word.length(); i++) {
            if (peek(json, at + i) != word.charAt(i)) {
                return UNSURE;
            }
        }
        return at + word.length();
    }

    static int space(byte[] json, int start) {
        int at = start;
        while (at < json.length
                && json[at] <= ' '
                && (json[at] == ' ' || json[at] == '\n' || json[at] == '\r' || json[at] == '\t')) {
            at++;
        }
        return at;
    }

    /** Returns the byte at a position, or 0 past the end. */
    static int peek(byte[] json, int at) {
        return at < json.length ? json[at] & 0xff : 0;
    }
}
