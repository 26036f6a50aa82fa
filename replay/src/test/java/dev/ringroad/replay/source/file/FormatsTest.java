package dev.ringroad.replay.source.file;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.ringroad.testkit.MutationFuzzer;
import dev.ringroad.text.Failure;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.commons.csv.CSVFormat;
import org.apache.kafka.common.config.ConfigException;
import org.junit.jupiter.api.Test;

/** Any bytes are read or refused in one line, and any keys come back from what a tool or a library wrote of them. */
public class FormatsTest {
    private static final ObjectMapper JSON = new ObjectMapper();

    @Test
    void holdsForDamagedFiles() {
        List<byte[]> samples = Stream.of(
                        "% Reached end\n{\"topic\":\"t\",\"partition\":3,\"offset\":0,\"ts\":1,\"headers\":[\"h\",\"x\"],\"key\":\"\\u0000é\",\"payload\":\"{\\\"id\\\":5}\"}\n",
                        "[\n {\"partitionID\":1,\"offset\":1,\"key\":{\"payload\":\"k\",\"encoding\":\"text\",\"rawPayload\":\"aw==\"},\n  \"Timestamp\":\"2026-01-17T12:00:02Z\",\"headers\":[{\"key\":\"h\",\"value\":\"x\"}]}\n]",
                        "CreateTime:1\tPartition:3\tOffset:2\th:x,i:y\tc-1\t{\n\"id\":1}\nNO_TIMESTAMP\tPartition:5\tOffset:0\tNO_HEADERS\tnull\tnull\nProcessed a total of 2 messages\n",
                        "Id\r\n\r\nid;n\r\n\"a\r\n\"\"b\";1\r\nTotal;1\r\n",
                        "{\"id\":1}\n{\"id\":\"größe\"}\n")
                .map(text -> text.getBytes(UTF_8))
                .toList();
        MutationFuzzer.check("FormatsTest", samples, 3_000, FormatsTest::fuzzerTestOneInput);
    }

    public static void fuzzerTestOneInput(byte[] input) {
        for (FileSource.Options options : List.of(
                Read.options(null, null, "key"),
                Read.options(null, null, "value:/id"),
                Read.options(FileSource.Format.CONSOLE, null, "header:h"),
                Read.options(FileSource.Format.RECORDS, null, "header:h"),
                Read.options(null, "id", "key"))) {
            try {
                Read.of(input, options);
            } catch (Failure | ConfigException e) {
                assertThat(e.getMessage()).doesNotContain("Exception");
            }
        }
        try {
            comesBack(input);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static void comesBack(byte[] bytes) throws IOException {
        // Written as Latin-1, each byte from 0x80 up is left as it is, as kcat leaves it.
        String raw = "{\"topic\":\"t\",\"partition\":3,\"offset\":0,\"key\":"
                + JSON.writeValueAsString(new String(bytes, ISO_8859_1)) + ",\"payload\":null}\n";
        assertThat(keys(raw.getBytes(ISO_8859_1), null)).containsExactly(Read.show(bytes, 3));

        String text = "k" + new String(bytes, UTF_8).replaceAll("[\\x00\\x{feff}]", "");
        byte[] pretty = JSON.writerWithDefaultPrettyPrinter()
                .writeValueAsString(
                        List.of(Map.of("partition", 3, "offset", 0, "key", text, "value", Map.of(text, text))))
                .getBytes(UTF_8);
        assertThat(keys(pretty, null)).containsExactly(Read.show(text.getBytes(UTF_8), 3));

        String table = "n,id\r\n" + CSVFormat.RFC4180.format(text, text) + "\r\n";
        assertThat(keys(table.getBytes(UTF_8), "id")).containsExactly(Read.show(text.getBytes(UTF_8), -1));

        // A value that has a line like a record's first cannot be told from one.
        String key = text.replaceAll("[\t\r\n]", "");
        String value = "{\"" + text.replace("Partition:", "");
        if (!value.contains("Partition:")) {
            byte[] printed = ConsoleRecordsTest.print(
                    Map.of("print.key", "true", "print.partition", "true"),
                    List.of(ConsoleRecordsTest.record(1, "first", "{}"), ConsoleRecordsTest.record(3, key, value)));
            assertThat(keys(printed, null)).containsExactly("first@1", Read.show(key.getBytes(UTF_8), 3));
        }
    }

    private static List<String> keys(byte[] file, String column) {
        return Read.of(file, Read.options(null, column, "key")).records();
    }
}
