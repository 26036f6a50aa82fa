package dev.ringroad.replay.source.file;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** Notices a table whose first record is really a second header: units, types, translations or a rule. */
final class SecondHeaderCheck {
    private static final int ROWS_COMPARED = 20;
    private static final Pattern UNIT_OR_RULE = Pattern.compile("\\(.*\\)|\\[[^\"{]*]|:?[-=]{2,}:?");
    private static final Pattern NUMBER = Pattern.compile("[-+\\p{Sc}]{0,2}[0-9][0-9.,:/' -]*[%\\p{Sc}]?");
    private static final Pattern NO_VALUE = Pattern.compile("(?i)|-|\\?|n/?a|#n/a|nan|null|none|\\\\n");

    /** For each column, what the first record has, and whether the next ones have numbers or anything else there. */
    private final List<String> first = new ArrayList<>();

    private int[] numbers = new int[0];
    private boolean[] text = new boolean[0];
    private int rows;

    /** Takes each record in turn. */
    void see(List<String> cells) {
        if (rows == 0) {
            cells.forEach(cell -> first.add(cell.strip()));
            numbers = new int[first.size()];
            text = new boolean[first.size()];
        } else if (rows > ROWS_COMPARED) {
            return;
        } else {
            for (int column = 0; column < Math.min(first.size(), cells.size()); column++) {
                String cell = cells.get(column).strip();
                numbers[column] += isNumber(cell) ? 1 : 0;
                text[column] |= !isNumber(cell) && hasValue(cell);
            }
        }
        rows++;
    }

    boolean isFirst() {
        List<String> filled = first.stream().filter(SecondHeaderCheck::hasValue).toList();
        if (filled.isEmpty() || filled.stream().anyMatch(SecondHeaderCheck::isNumber)) {
            return false;
        }
        return filled.stream().allMatch(cell -> UNIT_OR_RULE.matcher(cell).matches())
                || (first.size() > 1 && IntStream.range(0, first.size()).anyMatch(this::isTextAboveNumbers));
    }

    private boolean isTextAboveNumbers(int column) {
        return hasValue(first.get(column)) && numbers[column] >= 2 && !text[column];
    }

    private static boolean isNumber(String cell) {
        return NUMBER.matcher(cell).matches();
    }

    private static boolean hasValue(String cell) {
        return !NO_VALUE.matcher(cell).matches();
    }
}
