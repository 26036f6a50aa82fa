package dev.ringroad.benchmarks;

import static java.util.stream.Collectors.joining;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;

/** Prints a Markdown table, and has the little statistics that its cells need. */
final class Table {
    private Table() {}

    static void header(String... titles) {
        System.out.println();
        row((Object[]) titles);
        System.out.println("|" + "---|".repeat(titles.length));
    }

    static void row(Object... cells) {
        System.out.println(Arrays.stream(cells).map(String::valueOf).collect(joining(" | ", "| ", " |")));
    }

    static String decimals(int digits, double value) {
        return String.format(Locale.ROOT, "%,." + digits + "f", value);
    }

    static double median(List<Double> values) {
        double[] sorted = values.stream().mapToDouble(value -> value).sorted().toArray();
        return (sorted[(sorted.length - 1) / 2] + sorted[sorted.length / 2]) / 2;
    }

    /** Returns the median ratio of rounds that ran side by side, with the range of the middle half. */
    static String ratio(List<Double> ours, List<Double> theirs) {
        List<Double> ratios = IntStream.range(0, ours.size())
                .mapToObj(i -> ours.get(i) / theirs.get(i))
                .sorted()
                .toList();
        int quarter = ratios.size() / 4;
        return decimals(2, median(ratios)) + " (" + decimals(2, ratios.get(quarter)) + " to "
                + decimals(2, ratios.get(ratios.size() - 1 - quarter)) + ")";
    }
}
