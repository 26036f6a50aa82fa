package dev.ringroad.text;

import static java.util.stream.Collectors.joining;

import java.util.Collection;

/** Lists things in a sentence, however many there are. */
public final class Listing {
    /** How many are named. */
    public static final int MOST = 5;

    private Listing() {}

    /** Returns the first few, with a count of the rest: {@code a, b, c, d, e and 4,995 more}. */
    public static String some(Collection<?> items) {
        return some(items, ", ");
    }

    public static String some(Collection<?> items, String separator) {
        return items.stream().limit(MOST).map(String::valueOf).collect(joining(separator))
                + (items.size() > MOST ? " and " + Figures.count(items.size() - MOST) + " more" : "");
    }
}
