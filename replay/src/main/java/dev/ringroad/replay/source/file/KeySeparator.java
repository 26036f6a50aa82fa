package dev.ringroad.replay.source.file;

import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * Notices lines that may be a key, a separator and a value, as {@code kcat -K} prints them. Keys have such characters
 * too, as in {@code user:1}, so this is only ever a reason to warn.
 */
final class KeySeparator {
    /** Each comes before those that it contains. */
    private static final List<String> USUAL = List.of(
            " -> ", " => ", " - ", " : ", " = ", "::", "->", "=>", ": ", ":", "#", "=", "~", "^", "\u0001", " ");

    private static final Pattern WORD = Pattern.compile("\\S+");
    private static final Pattern WORDS = Pattern.compile("\\S\\s+\\S");
    private static final Pattern DATE = Pattern.compile("[0-9]{4}-[0-9]{2}-[0-9]{2}.*");
    private static final Pattern DIGIT = Pattern.compile("[0-9]");

    private KeySeparator() {}

    static Optional<String> guess(List<String> lines) {
        return USUAL.stream().filter(separator -> separates(separator, lines)).findFirst();
    }

    /**
     * What comes before the separator must vary, which a key's prefix hardly does. Then it takes one more sign: words
     * after it, or an id before it that recurs with something else after it, or a separator that no key would have.
     */
    private static boolean separates(String separator, List<String> lines) {
        Set<String> distinctLines = new HashSet<>();
        Set<String> keys = new HashSet<>();
        int withWords = 0;
        for (String line : lines) {
            int at = line.indexOf(separator);
            String key = line.substring(0, Math.max(0, at));
            if (WORD.matcher(key).matches() && !DATE.matcher(key).matches() && distinctLines.add(line)) {
                keys.add(key);
                withWords +=
                        WORDS.matcher(line.substring(at + separator.length())).find() ? 1 : 0;
            }
        }
        if (keys.size() < 2 || 10 * distinctLines.size() < 9 * Set.copyOf(lines).size()) {
            return false;
        }
        boolean ids = keys.stream().allMatch(key -> DIGIT.matcher(key).find());
        boolean idsRecur = ids && keys.size() < distinctLines.size();
        boolean wordsFollow = 2 * withWords >= distinctLines.size();
        if (separator.isBlank()) {
            return idsRecur || (ids && wordsFollow);
        }
        return idsRecur || wordsFollow || separator.contains(" ") || separator.equals("\u0001");
    }
}
