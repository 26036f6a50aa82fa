package dev.ringroad.cli.replay;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.ringroad.cli.Cli;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Files as people bring them. The expected values are model-labelled. */
class ReplayFilesTest {
    private static final Path FILES = Path.of("src/test/resources/files");

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            # file | options | records | keys | null keys | warning
            keys.txt.zst | | 3 | 2 | 0 | Hot key c-1
            keys.txt.bz2 | | 3 | 2 | 0 | Hot key c-1
            title-is-column-name.csv | --column customer | 1 | 1 | 0 |
            total-row.csv | --column customer | 3 | 3 | 0 | Line 4 looks like a total
            excel-rounded-ids.csv | --column id | 3 | 1 | 0 | A spreadsheet seems to have rounded the ids
            kcat-with-stderr.txt | | 2 | 1 | 0 | Hot key c-1
            rpk-pretty.txt | | 3 | 2 | 0 | Hot key c-1
            ui-array.json | | 3 | 2 | 0 | Hot key c-1
            ui-array.json | --key value:/id | 3 | 2 | 0 | Hot key c-1
            kcat-avro-key.json | --key key:/id | 1 | 1 | 0 |
            console-consumer.txt | | 3 | 1 | 1 | Hot key c-1
            console-consumer.txt | --key value:/n | 3 | 3 | 0 |
            console-consumer-key-value.txt | | 3 | 1 | 1 | Hot key c-1
            console-consumer-keys-only.txt | | 4 | 1 | 3 | Read as kafka-console-consumer's key.
            console-consumer-keys-only.txt | --printed key | 4 | 1 | 3 |
            key-colon-value.txt | | 6 | 6 | 0 | --key-separator ':'
            key-hash-value.txt | | 6 | 6 | 0 | --key-separator '#'
            nan-elsewhere.jsonl | --key value:/customer | 3 | 2 | 0 | Hot key a
            """)
    void counts(String file, String options, int records, int keys, int nullKeys, String warning) {
        JsonNode report = Cli.json(replay(FILES.resolve(file), options));
        assertThat(Stream.of("records", "keys", "nullKeys")
                        .map(field -> report.get(field).asInt()))
                .containsExactly(records, keys, nullKeys);
        List<String> warnings =
                report.get("warnings").valueStream().map(JsonNode::asText).toList();
        if (warning == null) {
            assertThat(warnings).isEmpty();
        } else {
            assertThat(warnings).singleElement().asString().contains(warning);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"kcat-real-long-keys.json", "kcat-real-avro-values.json"})
    void kcatsRawBytesNameTheWriter(String file) {
        JsonNode report =
                Cli.json("replay", "--from-partitions", 4, "--to-partitions", 5, "--file", FILES.resolve(file));
        assertThat(report.get("records").asInt()).isEqualTo(400);
        assertThat(report.get("writtenBy").asText()).isEqualTo("murmur2");
        assertThat(report.at("/writerShares/murmur2").asDouble()).isOne();
        assertThat(report.get("warnings")).isEmpty();
    }

    @Test
    void aDecodedKeyIsNotHashed() {
        Cli.assertOneLine(
                Cli.run(replay(FILES.resolve("kcat-avro-key.json"), null)),
                1,
                "line 1",
                "the key's bytes are not in the file");
    }

    @ParameterizedTest
    @CsvSource({"orders.csv, --column NAME", "events.jsonl, --key value:/pointer"})
    void standardInputIsJudgedByItsContent(String file, String ask) throws IOException {
        InputStream usual = System.in;
        try {
            System.setIn(Files.newInputStream(FILES.resolve(file)));
            Cli.assertOneLine(Cli.run(replay("-", null)), 2, "standard input", ask, "--format lines");
            System.setIn(Files.newInputStream(FILES.resolve(file)));
            assertThat(Cli.json(replay("-", "--format lines")).get("records").asInt())
                    .isEqualTo(Files.readAllLines(FILES.resolve(file)).size());
        } finally {
            System.setIn(usual);
        }
    }

    @Test
    void theSeparatorThatIsSuggestedGivesTheKeys() {
        JsonNode report = Cli.json(replay(FILES.resolve("key-colon-value.txt"), "--key-separator :"));
        assertThat(report.get("keys").asInt()).isEqualTo(3);
    }

    @Test
    void aRowOfUnitsIsWarnedOf() {
        JsonNode report = Cli.json(replay(FILES.resolve("units-row.csv"), "--column customer"));
        assertThat(report.at("/warnings/0").asText()).startsWith("Line 2 looks like a row of units");
    }

    /** Kafka 4.4.0's tool wrote the file. */
    @Test
    void aDumpOfALogSegmentIsRefused() {
        Cli.assertOneLine(Cli.run(replay(FILES.resolve("dump-log.txt"), null)), 2, "kafka-dump-log", "kcat -J");
    }

    @Test
    void aTableIsNotTakenForBrokenJson() {
        Cli.assertOneLine(
                Cli.run(replay(FILES.resolve("units-row.csv"), "--key value:/customer")), 2, "is a table", "--column");
    }

    @Test
    void aCellKeepsItsLineEnds() {
        assertThat(Cli.json(replay(FILES.resolve("crlf-in-cell.csv"), "--column id"))
                        .at("/hotKeys/0/key")
                        .asText())
                .isEqualTo("a\r\nb");
    }

    private static Object[] replay(Object file, String options) {
        String words =
                "replay --from-partitions 12 --to-partitions 13 " + (options == null ? "" : options + " ") + "--file";
        return Stream.concat(Arrays.stream(words.split(" ")), Stream.of(file)).toArray();
    }
}
