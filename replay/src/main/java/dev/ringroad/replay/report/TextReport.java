package dev.ringroad.replay.report;

import static dev.ringroad.text.Figures.count;
import static dev.ringroad.text.Figures.percent;

import dev.ringroad.replay.analysis.BalanceEstimate;
import dev.ringroad.replay.analysis.Findings;
import dev.ringroad.replay.analysis.ScenarioResult;
import dev.ringroad.replay.analysis.StrategyResult;
import dev.ringroad.text.Figures;
import dev.ringroad.text.Printable;
import dev.ringroad.traffic.count.HotKeys;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/** The report for a terminal: plain ASCII bars, no colour, and 100 columns unless a setting to paste is longer. */
public final class TextReport {
    private static final int WIDTH = 100;
    private static final int MAX_LOAD_ROWS = 24;
    private static final int MAX_FLOWS = 6;

    private final StringBuilder out = new StringBuilder();
    private final Findings findings;

    private TextReport(Findings findings) {
        this.findings = findings;
    }

    public static String of(Findings findings) {
        return new TextReport(findings).write();
    }

    private String write() {
        paragraph("", "Replay of " + findings.source().name() + ": " + ReportWording.totals(findings) + ".");
        paragraph("", ReportWording.writer(findings));
        for (ScenarioResult target : findings.targets()) {
            comparison(target);
            load(target);
            flows(target);
        }
        balance();
        hotKeys();
        List<String> warnings = ReportWording.warnings(findings);
        if (!warnings.isEmpty()) {
            heading("Warnings");
            warnings.forEach(warning -> paragraph("  ! ", warning));
        }
        findings.targets().forEach(this::advice);
        return out.toString();
    }

    private void comparison(ScenarioResult target) {
        String format = "%1s %-14s %13s %6s %-14s %14s %9s %9s %9s";
        heading(ReportWording.heading(findings, target));
        row(format, "", "strategy", "keys moved", "", "", "records moved", "bytes", "by resize", "peak/mean");
        target.outcomes()
                .forEach((name, outcome) -> row(
                        format,
                        name.equals(target.chosen()) ? "*" : "",
                        name,
                        count(outcome.movedKeys()),
                        percent(outcome.movedKeys(), findings.keys()),
                        bar(outcome.movedKeys(), findings.keys(), 14),
                        count(outcome.movedRecords()),
                        Figures.bytes(outcome.movedBytes()),
                        percent(outcome.resizeMovedKeys(), findings.keys()),
                        Figures.ratio(outcome.peakToMean())));
        long least = findings.leastMoved(target);
        row(
                format,
                "",
                "least, if even",
                count(least),
                percent(target.scenario().leastShare()),
                bar(least, findings.keys(), 14),
                "",
                "",
                "",
                "");
    }

    private void load(ScenarioResult target) {
        long[] before =
                Arrays.copyOf(target.today().load(), target.scenario().names().size());
        long[] after = Arrays.copyOf(target.outcome().load(), before.length);
        long peak = LongStream.concat(Arrays.stream(before), Arrays.stream(after))
                .max()
                .orElseThrow();
        String format = "  %-24s %13s %-20s %13s %s";
        heading("Records per " + target.unit()
                + (before.length > MAX_LOAD_ROWS ? ", the fullest " + MAX_LOAD_ROWS + " of " + before.length : ""));
        row(format, target.unit(), "today", "", target.chosen(), "");
        IntStream.range(0, before.length)
                .boxed()
                .sorted(Comparator.comparingLong(i -> -Math.max(before[i], after[i])))
                .limit(MAX_LOAD_ROWS)
                .sorted()
                .forEach(i -> row(
                        format,
                        name(target, i),
                        count(before[i]),
                        bar(before[i], peak, 20),
                        count(after[i]),
                        bar(after[i], peak, 20)));
    }

    private void flows(ScenarioResult target) {
        List<StrategyResult.Flow> flows =
                target.outcome().flows().stream().limit(MAX_FLOWS).toList();
        if (!flows.isEmpty()) {
            heading("Where keys go under " + target.chosen());
            flows.forEach(flow -> row(
                    "  %-52s %13s", name(target, flow.from()) + " -> " + name(target, flow.to()), count(flow.keys())));
            long others = target.outcome().movedKeys()
                    - flows.stream().mapToLong(StrategyResult.Flow::keys).sum();
            if (others > 0) {
                row("  %-52s %13s", "all other pairs", count(others));
            }
        }
    }

    private void balance() {
        BalanceEstimate balanced = findings.balanced();
        if (balanced != null && findings.keys() > 0) {
            heading("What balancing would gain");
            paragraph("  ", ReportWording.balance(findings, balanced));
        }
    }

    private void hotKeys() {
        List<HotKeys.Hot> hottest = findings.traffic().hotKeys().stream()
                .filter(hot -> hot.records() > 1)
                .limit(5)
                .toList();
        if (!hottest.isEmpty()) {
            heading("Hottest keys, by records");
            hottest.forEach(hot -> row(
                    "  %13s %6s  %s",
                    count(hot.records()),
                    percent(hot.records(), findings.traffic().records()),
                    ReportWording.key(hot.key())));
        }
    }

    private void advice(ScenarioResult target) {
        Advice advice = Advice.of(findings, target);
        heading("What to do"
                + (findings.targets().size() > 1
                        ? " for " + count(target.scenario().to(), target.unit())
                        : ""));
        for (int i = 0; i < advice.steps().size(); i++) {
            paragraph("  " + (i + 1) + ". ", advice.steps().get(i));
        }
        if (!advice.settings().isEmpty()) {
            out.append('\n');
            advice.settings().forEach((name, value) -> row("%s=%s", name, value));
        }
    }

    private static String name(ScenarioResult target, int index) {
        return Printable.shorten(target.scenario().names().get(index), 24);
    }

    private static String bar(long value, long full, int width) {
        return value == 0
                ? ""
                : "#".repeat((int) Math.max(1, Math.round((double) width * value / Math.max(value, full))));
    }

    private void heading(String text) {
        out.append('\n').append(text).append('\n');
    }

    @SuppressWarnings("AnnotateFormatMethod")
    private void row(String format, Object... cells) {
        out.append(Printable.escape(format.formatted(cells).stripTrailing())).append('\n');
    }

    private void paragraph(String bullet, String text) {
        String rest = Printable.escape(text);
        int room = WIDTH - bullet.length();
        for (String margin = bullet; !rest.isEmpty(); margin = " ".repeat(bullet.length())) {
            int space = rest.lastIndexOf(' ', room);
            int end = rest.length() <= room ? rest.length() : space > 0 ? space : room;
            out.append(margin).append(rest, 0, end).append('\n');
            rest = rest.substring(end).stripLeading();
        }
    }
}
