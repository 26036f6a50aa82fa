package dev.ringroad.system.replay;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.system.fixture.Slow;
import dev.ringroad.testkit.ChildProcess;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Small archives that unpack to a gigabyte, for a replay in a 256 MB heap. */
@Slow
class HugeFilesIT {
    private static final int MEGABYTES = 1_000;

    @TempDir
    Path folder;

    @Test
    void anArrayOnOneLineIsStreamed() throws IOException {
        String record = "{\"partition\":0,\"offset\":0,\"key\":\"k\",\"value\":\"" + "v".repeat(950) + "\"}";
        ChildProcess.Result result = replay("[", (record + ",").repeat(1_000), record + "]");
        assertThat(result.out()).as(result.err()).contains("1,000,001 records, 1 key");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            ''                                    | x   | the line is past the limit
            '[{"partition":0,"offset":0,"key":"'  | x   | --key value:/pointer
            '[{"partition":0,"offset":0,"key":"k"},{"value":[' | {}, | the record is past the limit
            '[{"partition":0,"offset":0,"key":"k"},' | ' '  | the record is past the limit
            '[{"partition":0,"offset":0,"key":"k"},' | [    | it is not valid JSON
            """)
    void aBombIsRefused(String start, String filling, String message) throws IOException {
        ChildProcess.Result result = replay(start, filling.repeat(1_000_000 / filling.length()), "");
        assertThat(result.err()).hasLineCount(1).contains(message);
        assertThat(result.status()).isIn(1, 2);
    }

    private ChildProcess.Result replay(String start, String megabyte, String end) throws IOException {
        Path file = folder.resolve("huge.gz");
        byte[] member = gzip(megabyte);
        try (OutputStream out = Files.newOutputStream(file)) {
            out.write(gzip(start));
            for (int i = 0; i < MEGABYTES; i++) {
                out.write(member);
            }
            out.write(gzip(end));
        }
        return ChildProcess.run(
                ChildProcess.ringroad("replay", "--file", file, "--from-partitions", 12, "--to-partitions", 13));
    }

    private static byte[] gzip(String text) throws IOException {
        ByteArrayOutputStream packed = new ByteArrayOutputStream();
        try (OutputStream out = new GZIPOutputStream(packed)) {
            out.write(text.getBytes(UTF_8));
        }
        return packed.toByteArray();
    }
}
