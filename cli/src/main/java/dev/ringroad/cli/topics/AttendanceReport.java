package dev.ringroad.cli.topics;

import dev.ringroad.cli.output.Columns;
import dev.ringroad.managed.outcome.Attendance;
import dev.ringroad.text.Figures;
import dev.ringroad.text.Printable;
import java.io.PrintWriter;
import java.util.List;
import java.util.Locale;

/** Shows what a roll call found. What was not claimed is left to the warnings, which have the examples. */
final class AttendanceReport {
    private static final int LONGEST_CELL = 48;

    private AttendanceReport() {}

    static void print(Attendance attendance, int mostRows, PrintWriter out) {
        List<Attendance.Producer> producers = attendance.producers();
        out.println("Roll call: " + Figures.count(producers.size(), "producer") + " answered. " + records(attendance));
        if (producers.isEmpty()) {
            return;
        }
        Columns table = new Columns("client id", "host", "library", "Ringroad", "out of touch", "records", "state");
        producers.stream()
                .limit(mostRows)
                .forEach(producer -> table.add(
                        cell(producer.clientId()),
                        cell(producer.host()),
                        cell(producer.library() + " " + producer.version()),
                        cell(producer.ringroadVersion()),
                        producer.outOfTouch(),
                        Figures.count(producer.records()),
                        producer.state()));
        table.print(out);
        if (producers.size() > mostRows) {
            out.println("  and " + Figures.count(producers.size() - mostRows) + " more, which --json lists");
        }
    }

    private static String records(Attendance attendance) {
        String came = String.format(
                Locale.ROOT,
                "%s with a key came in %.1f s",
                Figures.count(attendance.records(), "record"),
                attendance.spanMs() / 1_000.0);
        if (attendance.records() == 0) {
            return came + ".";
        }
        long unclaimed = attendance.unclaimed().count();
        String claimed = unclaimed == 0 ? "all are claimed." : "nobody claims " + Figures.count(unclaimed) + ".";
        return attendance.checked() == attendance.records()
                ? came + ", and " + claimed
                : String.format(
                        Locale.ROOT,
                        "%s. Of a sample of %s, %s A producer of less than %.3f%% of the records could have been missed.",
                        came,
                        Figures.count(attendance.checked()),
                        claimed,
                        100 * attendance.missableShare());
    }

    private static String cell(String text) {
        return Printable.shorten(text, LONGEST_CELL);
    }
}
