package dev.ringroad.text;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ringroad.testkit.MutationFuzzer;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Compares the reader of lines with the JDK's. */
public class LinesTest {
    @Test
    void agreesWithTheJdk() {
        List<byte[]> samples = List.of(
                "a:ab\ncd\r\n\r\ngröße\r📦\n\nlast".getBytes(UTF_8),
                HexFormat.of().parseHex("0361620aeda080ff000dc30af09f930a"));
        MutationFuzzer.check("LinesTest", samples, 20_000, LinesTest::fuzzerTestOneInput);
    }

    /** The first byte says how many bytes each read of the stream gives, and how far to look ahead. */
    public static void fuzzerTestOneInput(byte[] input) {
        if (input.length == 0) {
            return;
        }
        int step = 1 + (input[0] & 15);
        // A plain start keeps it from being taken for another encoding.
        byte[] file = ByteBuffer.allocate(input.length + 3)
                .put("abc\n".getBytes(UTF_8))
                .put(input, 1, input.length - 1)
                .array();
        String lenient = new String(file, UTF_8);
        if (lenient.contains("\ufeff")) {
            return;
        }
        try {
            Text text = open(file, step);
            text.look(step, start -> Lines.binary(start).next());
            Lines lines = Lines.binary(text);
            ByteArrayOutputStream again = new ByteArrayOutputStream();
            for (String line = lines.next(); line != null; line = lines.next()) {
                again.write(text.bytes(line + lines.ending(), 0));
            }
            assertThat(again.toByteArray()).isEqualTo(file);

            if (Arrays.equals(lenient.getBytes(UTF_8), file) && !lenient.contains("\0")) {
                assertThat(strictly(open(file, step))).isEqualTo(lenient.lines().toList());
            } else {
                assertThatThrownBy(() -> strictly(open(file, step))).isInstanceOf(Failure.class);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static List<String> strictly(Text text) throws IOException {
        Lines lines = new Lines(text);
        List<String> all = new ArrayList<>();
        for (String line = lines.next(); line != null; line = lines.next()) {
            all.add(line);
        }
        return all;
    }

    private static Text open(byte[] file, int step) throws IOException {
        InputStream dripping = new FilterInputStream(new ByteArrayInputStream(file)) {
            @Override
            public int read(byte[] into, int offset, int room) throws IOException {
                return super.read(into, offset, Math.min(step, room));
            }

            @Override
            public int available() {
                return 0;
            }
        };
        return new Text("input", dripping, UTF_8);
    }
}
