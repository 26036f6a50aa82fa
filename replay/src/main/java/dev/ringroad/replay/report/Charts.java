package dev.ringroad.replay.report;

import dev.ringroad.balance.Measure;
import dev.ringroad.replay.analysis.ScenarioResult;
import dev.ringroad.ring.Ring;
import dev.ringroad.text.Figures;
import dev.ringroad.text.Printable;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.LongFunction;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/** The pictures of the HTML report, as inline SVG. */
final class Charts {
    private static final int STEPS = 1_440;
    private static final int MAX_BARS = 128;

    /** The load of each partition or worker, on two sides of a change. */
    record Bars(List<String> names, String unit, Measure measure, long[] before, long[] after) {
        String show(long load) {
            return measure == Measure.RECORDS ? Figures.count(load, "record") : Figures.bytes(load);
        }
    }

    private Charts() {}

    /** Draws the ring of one side, with the arcs that change owner marked around it. */
    static Markup ring(ScenarioResult target, Ring ring) {
        Markup svg = new Markup()
                .add(
                        "<svg viewBox=\"-130 -130 260 260\" role=\"img\" aria-label=\"Ring of {}\">",
                        ring.members().size());
        arcs(svg, 92, 40, position -> colour(target.scenario().names().indexOf(owner(ring, position))));
        arcs(
                svg,
                121,
                9,
                position -> owner(target.before(), position).equals(owner(target.after(), position))
                        ? "none"
                        : "var(--moved)");
        return svg.add(
                "<text y=\"6\" class=\"big\">{}</text><text y=\"26\">{}s</text></svg>",
                ring.members().size(),
                target.unit());
    }

    /** Draws the load of each partition or worker, on the scale of the fuller side. */
    static Markup load(Bars bars, long[] load) {
        List<String> names = bars.names();
        long peak = Math.max(
                1,
                LongStream.concat(Arrays.stream(bars.before()), Arrays.stream(bars.after()))
                        .max()
                        .orElseThrow());
        int group = (names.size() + MAX_BARS - 1) / MAX_BARS;
        double width = 400.0 * group / names.size();
        Markup svg =
                new Markup().add("<svg viewBox=\"0 0 400 150\" role=\"img\" aria-label=\"Load per {}\">", bars.unit());
        for (int first = 0; first < load.length; first += group) {
            int fullest = IntStream.range(first, Math.min(load.length, first + group))
                    .boxed()
                    .max(Comparator.comparingLong(i -> load[i]))
                    .orElseThrow();
            double height = 116.0 * load[fullest] / peak;
            double x = width * first / group;
            svg.add(
                    "<rect x=\"{}\" y=\"{}\" width=\"{}\" height=\"{}\" fill=\"{}\"><title>{}: {}</title></rect>",
                    x + width * 0.1,
                    134 - height,
                    width * 0.8,
                    height,
                    colour(fullest),
                    names.get(fullest),
                    bars.show(load[fullest]));
            if (names.size() <= 24) {
                svg.add(
                        "<text x=\"{}\" y=\"147\">{}</text>",
                        x + width / 2,
                        Printable.shorten(names.get(fullest), Math.max(4, (int) (width / 6))));
            }
        }
        return svg.add(
                "<path d=\"M0 18H400\" class=\"rule\"/><text y=\"12\" class=\"left\">{}</text></svg>",
                bars.show(peak) + (group > 1 ? "; each bar is the fullest of " + group : ""));
    }

    private static void arcs(Markup svg, int radius, int width, LongFunction<String> colourAt) {
        List<String> colours = IntStream.range(0, STEPS)
                .mapToObj(step -> colourAt.apply(Ring.POSITIONS * (2L * step + 1) / (2 * STEPS)))
                .toList();
        int start = 0;
        for (int end = 1; end <= STEPS; end++) {
            // An SVG arc cannot be a whole circle, so each also ends at the half.
            if (end == STEPS || end == STEPS / 2 || !colours.get(end).equals(colours.get(start))) {
                double from = 2 * Math.PI * start / STEPS;
                double to = 2 * Math.PI * end / STEPS;
                svg.add(
                        "<path d=\"M{} {}A{} {} 0 0 1 {} {}\" fill=\"none\" stroke=\"{}\" stroke-width=\"{}\"/>",
                        radius * Math.sin(from),
                        -radius * Math.cos(from),
                        radius,
                        radius,
                        radius * Math.sin(to),
                        -radius * Math.cos(to),
                        colours.get(start),
                        width);
                start = end;
            }
        }
    }

    private static String owner(Ring ring, long position) {
        return ring.members().get(ring.indexAt(position)).name();
    }

    /** Steps by the golden angle, so that neighbours differ however many there are. */
    private static String colour(int index) {
        return "hsl(" + (205 + index * 137) % 360 + " 42% " + (58 + index % 3 * 6) + "%)";
    }
}
