package dev.ringroad.replay;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.balance.Measure;
import dev.ringroad.replay.analysis.Findings;
import dev.ringroad.replay.report.HtmlReport;
import dev.ringroad.replay.report.JsonReport;
import dev.ringroad.replay.report.KeySpool;
import dev.ringroad.replay.report.MovedKeysCsv;
import dev.ringroad.replay.report.TextReport;
import java.io.IOException;
import java.io.StringReader;
import java.io.StringWriter;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Stream;
import org.apache.commons.csv.CSVFormat;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class HostileKeysTest {
    private static final List<byte[]> KEYS = Stream.concat(
                    Stream.of(
                                    "<script>alert(1)</script>",
                                    "\033[2J\u009b1m",
                                    "=cmd|' /C calc'!A0",
                                    "+1",
                                    "-1",
                                    "@SUM(A1)",
                                    "\t=1",
                                    " =1",
                                    "a;=1",
                                    "'quoted",
                                    "0x41",
                                    "007",
                                    "a,\"b\"\r\nc",
                                    "{}",
                                    "\u202eabc",
                                    "Größe",
                                    "",
                                    "x".repeat(5_000))
                            .map(key -> key.getBytes(UTF_8)),
                    Stream.of(new byte[] {0, 0, 0, 7}, new byte[] {(byte) 0xff, 'a'}))
            .toList();

    @Test
    void everyKeyCanBeRecoveredFromTheCsvAndNoneIsAFormula(@TempDir Path folder) throws IOException {
        StringWriter csv = new StringWriter();
        try (KeySpool spool = new KeySpool(folder)) {
            // All lie in the partition that a shrink to one takes away.
            MovedKeysCsv.write(
                    new Replay(
                                    new Keys(2, KEYS.size(), KEYS::get, (i, key) -> 1),
                                    1 << 20,
                                    spool,
                                    done -> {},
                                    Measure.RECORDS)
                            .resize(List.of(1), null),
                    spool,
                    csv);
        }
        List<String> cells = CSVFormat.RFC4180.parse(new StringReader(csv.toString())).stream()
                .skip(1)
                .map(row -> row.get(0))
                .toList();
        assertThat(cells).noneMatch(cell -> cell.matches("(?s)(.*;)?\\s*[=+@-].*"));
        assertThat(cells.stream()
                        .map(cell -> cell.startsWith("0x")
                                ? HexFormat.of().parseHex(cell.substring(2))
                                : cell.replaceFirst("^'", "").getBytes(UTF_8)))
                .containsExactlyInAnyOrderElementsOf(KEYS);
    }

    @Test
    void noKeyActsOnATerminalOrABrowser() throws IOException {
        for (byte[] key : KEYS) {
            Findings findings = new Keys(12, 10, i -> key, (i, same) -> 0).resize(13, 1000);
            StringWriter html = new StringWriter();
            HtmlReport.write(findings, html);
            assertThat(html.toString()).doesNotContain("<script", "\033", "\u202e", "http:", "https:");
            assertThat(TextReport.of(findings).lines())
                    .allMatch(line -> line.length() <= 100 && line.matches("[^\\p{Cc}\\p{Cf}]*"));
        }
    }

    @Test
    void aBinaryKeyIsShownAsHex() {
        Findings findings = new Keys(12, 2, i -> new byte[] {0, 0, 0, 7}, (i, key) -> 0).resize(13);
        assertThat(TextReport.of(findings)).contains("0x00000007");
        assertThat(JsonReport.of(findings).at("/hotKeys/0/key").asText()).isEqualTo("0x00000007");
    }
}
