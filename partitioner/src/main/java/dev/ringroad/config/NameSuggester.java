package dev.ringroad.config;

import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.stream.IntStream;

/** Finds the name that a misspelt one was meant to be. */
public final class NameSuggester {
    private NameSuggester() {}

    /** Returns the candidate that takes the fewest edits to reach. */
    public static String nearest(String typed, Collection<String> candidates) {
        return Collections.min(candidates, Comparator.comparingInt(candidate -> edits(typed, candidate)));
    }

    private static int edits(String a, String b) {
        int[] row = IntStream.rangeClosed(0, b.length()).toArray();
        for (int i = 1; i <= a.length(); i++) {
            int diagonal = row[0];
            row[0] = i;
            for (int j = 1; j <= b.length(); j++) {
                int replace = diagonal + (a.charAt(i - 1) == b.charAt(j - 1) ? 0 : 1);
                diagonal = row[j];
                row[j] = Math.min(replace, Math.min(row[j], row[j - 1]) + 1);
            }
        }
        return row[b.length()];
    }
}
