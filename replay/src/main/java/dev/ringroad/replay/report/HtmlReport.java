package dev.ringroad.replay.report;

import static dev.ringroad.text.Figures.count;
import static dev.ringroad.text.Figures.percent;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.ringroad.balance.Measure;
import dev.ringroad.replay.analysis.BalanceEstimate;
import dev.ringroad.replay.analysis.Findings;
import dev.ringroad.replay.analysis.ScenarioResult;
import dev.ringroad.text.Figures;
import dev.ringroad.traffic.diagnosis.Scheme;
import java.io.IOException;
import java.io.InputStream;
import java.io.Writer;
import java.util.List;

/** The report as one page, with no scripts and nothing to fetch. */
public final class HtmlReport {
    private static final int MAX_FLOWS = 10;

    private final Markup page = new Markup();
    private final Findings findings;

    private HtmlReport(Findings findings) {
        this.findings = findings;
    }

    public static void write(Findings findings, Writer out) throws IOException {
        try (InputStream style = requireNonNull(HtmlReport.class.getResourceAsStream("report.css"))) {
            out.write(new HtmlReport(findings).page(new String(style.readAllBytes(), UTF_8)));
        }
    }

    private String page(String style) {
        String title = "Replay of " + findings.source().name();
        page.add(
                """
                <!doctype html>
                <html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">
                <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
                <title>{}</title><style>{}</style></head><body>
                <h1>{}</h1><p>{}. {}</p>""",
                title,
                new Markup().add(style),
                title,
                ReportWording.totals(findings),
                ReportWording.writer(findings));
        ReportWording.warnings(findings).forEach(warning -> page.add("<p class=\"warning\">{}</p>", warning));
        for (ScenarioResult target : findings.targets()) {
            comparison(target);
            pictures(target);
        }
        balance();
        page.add("<h2>Hottest keys</h2><table><tr><th>Key<th>Records<th>Share");
        findings.traffic()
                .hotKeys()
                .forEach(hot -> page.add(
                        "<tr><td><code>{}</code><td>{}<td>{}",
                        ReportWording.key(hot.key()),
                        count(hot.records()),
                        percent(hot.records(), findings.traffic().records())));
        page.add("</table>");
        findings.targets().forEach(this::advice);
        return page.add("</body></html>").toString();
    }

    private void balance() {
        BalanceEstimate balanced = findings.balanced();
        if (balanced == null || findings.keys() == 0) {
            return;
        }
        page.add("<h2>What balancing would gain</h2><p>{}</p>", ReportWording.balance(findings, balanced));
        if (balanced.movedShare() > 0) {
            ScenarioResult target = findings.targets().get(0);
            Charts.Bars bars = new Charts.Bars(
                    target.scenario().names().subList(0, balanced.loadBefore().length),
                    target.unit(),
                    balanced.by(),
                    balanced.loadBefore(),
                    balanced.loadAfter());
            page.add(
                    "<div class=\"sides\"><section><h3>Today</h3>{}</section><section><h3>Balanced</h3>{}</section></div>",
                    Charts.load(bars, bars.before()),
                    Charts.load(bars, bars.after()));
        }
    }

    private void comparison(ScenarioResult target) {
        page.add(
                "<h2>{}</h2><table><tr><th>Strategy<th colspan=\"3\">Keys moved<th>Records<th>Bytes<th>By the resize alone<th>Peak / mean",
                ReportWording.heading(findings, target));
        target.outcomes().forEach((name, outcome) -> {
            moved(name.equals(target.chosen()) ? "chosen" : "", name, outcome.movedKeys());
            page.add(
                    "<td>{}<td>{}<td>{}<td>{}",
                    count(outcome.movedRecords()),
                    Figures.bytes(outcome.movedBytes()),
                    percent(outcome.resizeMovedKeys(), findings.keys()),
                    outcome.peakToMean());
        });
        moved("least", "least, if even", findings.leastMoved(target));
        page.add("<td colspan=\"4\"></table>");
    }

    private void moved(String kind, String name, long keys) {
        page.add(
                "<tr class=\"{}\"><td>{}<td class=\"bar\"><div style=\"width:{}%\"></div><td>{}<td>{}",
                kind, name, 100.0 * keys / Math.max(1, findings.keys()), percent(keys, findings.keys()), count(keys));
    }

    private void pictures(ScenarioResult target) {
        Charts.Bars bars = new Charts.Bars(
                target.scenario().names(),
                target.unit(),
                Measure.RECORDS,
                target.today().load(),
                target.outcome().load());
        String adopted = target.scheme()
                .filter(scheme -> scheme.kind() == Scheme.Kind.ADOPTED)
                .map(scheme -> " Keys on the arcs of the first " + scheme.adoptedAt() + " partitions stay where "
                        + scheme.hash() + " put them.")
                .orElse("");
        page.add(
                """
                <div class="sides">
                <section><h3>Today</h3><div class="ring">{}</div>{}</section>
                <section><h3>After, with {}</h3><div class="ring">{}</div>{}</section>
                </div><p class="caption">The outer marks are the arcs that change owner.{}</p>""",
                Charts.ring(target, target.before()),
                Charts.load(bars, bars.before()),
                target.chosen(),
                Charts.ring(target, target.after()),
                Charts.load(bars, bars.after()),
                adopted);
        if (!target.outcome().flows().isEmpty()) {
            List<String> names = target.scenario().names();
            page.add("<h3>Largest flows</h3><table><tr><th>From<th>To<th>Keys");
            target.outcome().flows().stream()
                    .limit(MAX_FLOWS)
                    .forEach(flow -> page.add(
                            "<tr><td>{}<td>{}<td>{}",
                            names.get(flow.from()),
                            names.get(flow.to()),
                            count(flow.keys())));
            page.add("</table>");
        }
    }

    private void advice(ScenarioResult target) {
        Advice advice = Advice.of(findings, target);
        page.add("<h2>What to do for {}</h2><ol>", count(target.scenario().to(), target.unit()));
        advice.steps().forEach(step -> page.add("<li>{}", step));
        page.add("</ol>");
        if (!advice.settings().isEmpty()) {
            Markup settings = new Markup();
            advice.settings().forEach((name, value) -> settings.add("{}={}", name, value));
            page.add("<pre>{}</pre>", settings);
        }
    }
}
