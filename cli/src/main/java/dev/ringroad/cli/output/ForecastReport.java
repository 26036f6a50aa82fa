package dev.ringroad.cli.output;

import static java.util.stream.Collectors.toSet;

import com.fasterxml.jackson.core.type.TypeReference;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.SerializationFeature;
import dev.ringroad.balance.Forecast;
import dev.ringroad.balance.PeakReduction;
import dev.ringroad.text.Figures;
import dev.ringroad.text.Printable;
import java.io.PrintWriter;
import java.util.Comparator;
import java.util.Map;
import java.util.Set;

/** Shows what a balance would do. */
public final class ForecastReport {
    private static final int MOST_ROWS = 24;

    private ForecastReport() {}

    public static Map<String, Object> fields(Forecast forecast) {
        return new ObjectMapper()
                .enable(SerializationFeature.WRITE_ENUMS_USING_TO_STRING)
                .convertValue(forecast, new TypeReference<Map<String, Object>>() {});
    }

    /** Returns the fields of a balance that was not looked into, since another change is open. */
    public static Map<String, Object> changeOpen(String reason) {
        return Map.of("outcome", "change-open", "reason", reason);
    }

    public static void print(Forecast forecast, String unit, PrintWriter out) {
        if (forecast.outcome() == Forecast.Outcome.MOVES) {
            out.println(forecast.reason() + ".");
            printLoad(forecast, unit, out);
            Columns gains = new Columns("", "records", "peak before", "after", "traffic moved");
            addGain(gains, "planned on", forecast.planned());
            addGain(gains, "tried on later", forecast.later());
            out.println();
            gains.print(out);
            out.println();
        }
        forecast.hotKeys().stream()
                .limit(MOST_ROWS)
                .forEach(hot -> out.println(Printable.escape("! " + hot.sentence(unit) + ".")));
    }

    /** Returns why nothing is done, to follow a colon. */
    public static String why(Forecast forecast) {
        return Character.toLowerCase(forecast.reason().charAt(0))
                + forecast.reason().substring(1);
    }

    private static void printLoad(Forecast forecast, String unit, PrintWriter out) {
        Set<Forecast.Owner> shown = forecast.load().stream()
                .sorted(Comparator.comparingLong(Forecast.Owner::before).reversed())
                .limit(MOST_ROWS)
                .collect(toSet());
        Columns table = new Columns(unit, forecast.by() + " before", "after");
        forecast.load().stream()
                .filter(shown::contains)
                .forEach(owner -> table.add(
                        owner.name(),
                        forecast.by().show(owner.before()),
                        forecast.by().show(owner.after())));
        table.print(out);
        if (shown.size() < forecast.load().size()) {
            out.println("  and " + (forecast.load().size() - shown.size()) + " emptier ones, which --json lists");
        }
    }

    private static void addGain(Columns table, String name, PeakReduction gain) {
        table.add(
                name,
                Figures.count(gain.records()),
                Figures.ratio(gain.peakBefore()),
                Figures.ratio(gain.peakAfter()),
                Figures.percent(gain.movedShare()));
    }
}
