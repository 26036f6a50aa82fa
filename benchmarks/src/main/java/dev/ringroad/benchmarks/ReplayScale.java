package dev.ringroad.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.ringroad.Placement;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.text.Figures;
import java.io.IOException;
import java.io.Writer;
import java.util.Map;
import java.util.stream.LongStream;

/** The whole replay command in a 512 MB heap, on more and more distinct keys from standard input. */
final class ReplayScale {
    private ReplayScale() {}

    static void run() throws IOException {
        Table.header("Distinct keys", "Exact", "Error in keys", "Error in moved keys", "Seconds");
        Placement adopted = Placement.of(Map.of("ringroad.adopt.partitions", 12), "topic", 13);
        for (long keys = 1_000_000; keys <= 100_000_000; keys *= 10) {
            long moved = LongStream.range(0, keys)
                    .filter(i -> adopted.partition(("user-" + i).getBytes(UTF_8)) == 12)
                    .count();
            ProcessBuilder command = ChildProcess.ringroad(
                    "replay", "--file", "-", "--from-partitions", 12, "--to-partitions", 13, "--json");
            command.environment().put("JAVA_OPTS", "-Xmx512m");
            long start = System.nanoTime();
            try (ChildProcess replay = new ChildProcess(command)) {
                try (Writer in = replay.process().outputWriter(UTF_8)) {
                    for (long i = 0; i < keys; i++) {
                        in.write("user-" + i + "\n");
                    }
                }
                JsonNode report = new ObjectMapper().readTree(replay.finish().out());
                Table.row(
                        Figures.count(keys),
                        report.required("exact").asBoolean() ? "yes" : "no",
                        error(report.path("keys"), keys),
                        error(report.at("/strategies/ring-adopted/movedKeys"), moved),
                        Table.decimals(1, (System.nanoTime() - start) / 1e9));
            }
        }
    }

    private static String error(JsonNode found, long truth) {
        return Table.decimals(2, 100.0 * Math.abs(found.longValue() - truth) / truth) + "%";
    }
}
