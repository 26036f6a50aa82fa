package dev.ringroad.replay;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.ringroad.replay.analysis.Findings;
import dev.ringroad.replay.report.HtmlReport;
import dev.ringroad.replay.report.JsonReport;
import dev.ringroad.replay.report.TextReport;
import dev.ringroad.text.Figures;
import dev.ringroad.traffic.Source;
import java.io.IOException;
import java.io.StringWriter;
import java.util.List;
import java.util.function.IntFunction;
import org.junit.jupiter.api.Test;

class BalanceEstimateTest {
    @Test
    void theGainIsInEveryReport() throws IOException {
        // A fifth of the records are of six keys.
        Findings findings = replay(i -> i % 5 == 0 ? "hot-" + i % 6 : "key-" + i);
        JsonNode balance = JsonReport.of(findings).get("balance");
        assertThat(balance.get("by").asText()).isEqualTo("records");
        assertThat(balance.get("loadBefore")).isEqualTo(JsonReport.of(findings).get("load"));
        assertThat(balance.get("peakBefore").asDouble()).isGreaterThan(1.15);
        assertThat(balance.get("peakAfter").asDouble()).isLessThanOrEqualTo(1.05);
        assertThat(balance.get("movedShare").asDouble()).isBetween(0.01, 0.2);
        assertThat(balance.get("rounds").asInt())
                .as("three of them share a partition")
                .isEqualTo(2);

        StringWriter html = new StringWriter();
        HtmlReport.write(findings, html);
        assertThat(List.of(html.toString(), TextReport.of(findings)))
                .allSatisfy(report -> assertThat(report)
                        .contains(
                                "What balancing would gain",
                                "Moving "
                                        + Figures.percent(
                                                balance.get("movedShare").asDouble())));
    }

    @Test
    void itSaysWhereThereIsNone() {
        assertThat(TextReport.of(replay(i -> "key-" + i))).contains("a balance would move nothing");
        assertThat(TextReport.of(replay(i -> i % 4 == 0 ? "whale" : "key-" + i)))
                .containsIgnoringWhitespaces("No placement can do better than 3.00");
    }

    private static Findings replay(IntFunction<String> keys) {
        return new Replay(new Keys(12, 60_000, i -> keys.apply(i).getBytes(UTF_8), (i, key) -> Source.NO_PARTITION))
                .resize(List.of(13), null);
    }
}
