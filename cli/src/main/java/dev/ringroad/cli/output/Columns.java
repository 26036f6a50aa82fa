package dev.ringroad.cli.output;

import static java.util.stream.Collectors.joining;

import dev.ringroad.text.Printable;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** A table whose columns are as wide as their cells: the first aligned left, and the others right. */
public final class Columns {
    private final List<List<String>> rows = new ArrayList<>();

    public Columns(String... titles) {
        add((Object[]) titles);
    }

    public void add(Object... cells) {
        rows.add(Arrays.stream(cells)
                .map(cell -> Printable.escape(cell.toString()))
                .toList());
    }

    public void print(PrintWriter out) {
        int[] widths = IntStream.range(0, rows.get(0).size())
                .map(column -> rows.stream()
                        .mapToInt(row -> row.get(column).length())
                        .max()
                        .orElseThrow())
                .toArray();
        for (List<String> row : rows) {
            out.println(IntStream.range(0, widths.length)
                    .mapToObj(column -> {
                        String padding =
                                " ".repeat(widths[column] - row.get(column).length());
                        return column == 0 ? "  " + row.get(column) + padding : padding + row.get(column);
                    })
                    .collect(joining("   ")));
        }
    }
}
