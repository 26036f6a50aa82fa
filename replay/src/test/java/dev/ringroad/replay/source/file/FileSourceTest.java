package dev.ringroad.replay.source.file;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ringroad.key.KeyReader;
import dev.ringroad.key.KeySpec;
import dev.ringroad.replay.source.Rekeying;
import dev.ringroad.text.Lines;
import dev.ringroad.text.Text;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class FileSourceTest {
    private static final String CLEAN = "name,id\nAnn,007\nBo,7\n\"Ö, \"\"Cy\"\"\",größe\n";

    @TempDir
    Path folder;

    static Stream<byte[]> savedForms() throws IOException {
        ByteArrayOutputStream gzipped = new ByteArrayOutputStream();
        try (OutputStream out = new GZIPOutputStream(gzipped)) {
            out.write(CLEAN.getBytes(UTF_16));
        }
        return Stream.concat(
                Stream.of(
                                CLEAN,
                                "\ufeff" + CLEAN,
                                CLEAN.replace("\n", "\r\n"),
                                CLEAN.replace("\n", "\r"),
                                CLEAN.replace(',', ';'),
                                CLEAN.replace(',', '\t'),
                                CLEAN.strip(),
                                CLEAN.replace("\n", "\n\n,\n"),
                                "Customers by id, March\n\n" + CLEAN,
                                "sep=,\n" + CLEAN,
                                CLEAN.replace("id", "\" ID \""),
                                CLEAN.replace("Ann", "\"A\nnn\""))
                        .map(text -> text.getBytes(UTF_8)),
                Stream.of(
                        CLEAN.getBytes(UTF_16),
                        CLEAN.getBytes(UTF_16LE),
                        ("\ufeff" + CLEAN).getBytes(UTF_16LE),
                        gzipped.toByteArray()));
    }

    @ParameterizedTest
    @MethodSource("savedForms")
    void aTableReadsTheSameHoweverItWasSaved(byte[] content) throws IOException {
        assertThat(read(content, "id", "key")).containsExactly("007", "7", "größe");
    }

    @Test
    void readsLinesJsonLinesAndKcat() throws IOException {
        assertThat(read("007\r\n\r\na,b\n".getBytes(UTF_8), null, "key")).containsExactly("007", "a,b");
        assertThat(read("{\"a\":{\"b\":\"007\"}}\n\n{\"a\":1}".getBytes(UTF_8), null, "value:/a/b"))
                .containsExactly("007", null);
        byte[] kcat = """
                {"topic":"t","partition":3,"offset":0,"ts":1,"headers":["h","x"],"key":"k","payload":"{\\"a\\":5}"}
                {"topic":"t","partition":0,"offset":0,"ts":1,"key":null,"payload":null}
                """.getBytes(UTF_8);
        assertThat(read(kcat, null, "key")).containsExactly("k@3", null);
        assertThat(read(kcat, null, "value:/a,header:h")).containsExactly("[\"5\",\"x\"]", null);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "{\"n\":NaN,\"id\":\"a\"}",
                "[\n {\"n\": -Infinity,\n \"id\": \"a\"}\n]",
                "{\"partition\":0,\"offset\":0,\"key\":\"k\",\"value\":{\"n\":NaN,\"id\":\"a\"}}"
            })
    void pythonsNumbersThatAreNotFiniteHideNoKey(String json) throws IOException {
        assertThat(read(json.getBytes(UTF_8), null, "value:/id")).containsExactly("a");
    }

    @Test
    void aLineOfSpacesAmongKeysAndValuesIsSkipped() throws IOException {
        assertThat(read("a\t{\"n\":1}\n  \n \t{}\n".getBytes(UTF_8), null, "key"))
                .containsExactly("a", " ");
    }

    @Test
    void whatCannotBeReadNamesTheCauseAndTheLine() {
        assertThatThrownBy(() -> read(CLEAN.getBytes(ISO_8859_1), "id", "key"))
                .hasMessageContaining("line 4: it is not UTF-8");
        assertThatThrownBy(() -> read((CLEAN + "Di,Jr,9\n").getBytes(UTF_8), "id", "key"))
                .hasMessageContaining("line 5: it has 3 cells and the header has 2");
        assertThatThrownBy(() -> read((CLEAN + "\"Di,9\nEd,10\n").getBytes(UTF_8), "id", "key"))
                .hasMessageContaining("line 5: a quoted cell does not end");
        assertThatThrownBy(() -> read(CLEAN.getBytes(UTF_8), "key", "key"))
                .hasMessageContaining("the first line is: name,id");
        assertThatThrownBy(() -> read("{\"a\":1}\n{\"a\":".getBytes(UTF_8), null, "value:/a"))
                .hasMessageContaining("line 2: Not valid JSON");
        assertThatThrownBy(() -> read(("id\n\"" + "x\n".repeat(2_100_000)).getBytes(UTF_8), "id", "key"))
                .hasMessageContaining("line 2: the record is past the limit");
    }

    @Test
    void anEndlessLineIsRefused() {
        InputStream endless = new InputStream() {
            @Override
            public int read() {
                return 'x';
            }
        };
        assertThatThrownBy(() -> new Lines(new Text("input", endless, UTF_8)).next())
                .hasMessageContaining("line 1: the line is past the limit of 4,000,000");
    }

    private List<String> read(byte[] content, String column, String keySpec) throws IOException {
        List<String> keys = new ArrayList<>();
        FileSource.Options options = new FileSource.Options(
                null,
                column,
                new Rekeying(new KeyReader(KeySpec.parse(keySpec)), false),
                UTF_8,
                Long.MAX_VALUE,
                FileSource.Console.UNSAID);
        new FileSource(Files.write(folder.resolve("input"), content), 12, options)
                .read(
                        (key, partition, bytes, timestamp) -> keys.add(
                                key == null ? null : new String(key, UTF_8) + (partition < 0 ? "" : "@" + partition)),
                        done -> {});
        return keys;
    }
}
