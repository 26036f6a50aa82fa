package dev.ringroad.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.ringroad.testkit.ChildProcess;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.util.Arrays;
import java.util.stream.Stream;

/** Runs commands in this JVM. */
public final class Cli {
    private Cli() {}

    public static ChildProcess.Result run(Object... args) {
        StringWriter out = new StringWriter();
        StringWriter err = new StringWriter();
        int status = Ringroad.run(
                Arrays.stream(args).map(Object::toString).toArray(String[]::new),
                new PrintWriter(out),
                new PrintWriter(err));
        return new ChildProcess.Result(status, out.toString(), err.toString());
    }

    /** Runs a command that must succeed, and returns its output. */
    public static String ok(Object... args) {
        ChildProcess.Result result = run(args);
        assertThat(result.status()).as(result.err()).isZero();
        return result.out();
    }

    public static JsonNode json(Object... args) {
        return parse(ok(Stream.concat(Arrays.stream(args), Stream.of("--json")).toArray()));
    }

    public static JsonNode parse(String json) {
        try {
            return new ObjectMapper().readTree(json);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public static void assertOneLine(ChildProcess.Result result, int status, String... words) {
        assertThat(result.err())
                .hasLineCount(1)
                .startsWith("ringroad: ")
                .contains(words)
                .doesNotContain("Exception");
        assertThat(result.out()).isEmpty();
        assertThat(result.status()).isEqualTo(status);
    }
}
