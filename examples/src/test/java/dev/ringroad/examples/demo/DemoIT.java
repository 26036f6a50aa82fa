package dev.ringroad.examples.demo;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.testkit.ChildProcess;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class DemoIT {
    @Test
    void predictsWhatTheBrokerThenShowsAndCleansUpWhenStopped(@TempDir Path temporary) throws IOException {
        ProcessBuilder command =
                ChildProcess.command(ChildProcess.projectRoot().resolve("examples/demo"), "--no-build", "--keep");
        command.environment().put("JAVA_OPTS", "-Djava.io.tmpdir=" + temporary);
        try (ChildProcess demo = new ChildProcess(command)) {
            demo.awaitOutput("until Ctrl-C");
            assertThat(demo.out())
                    .containsPattern("Plain Kafka +[\\d,]+ +[1-9][\\d,]* +0 +0\n")
                    .containsPattern("Ringroad +[\\d,]{5,} +0 +0 +0\n")
                    .containsPattern("changelog grown by hand +[1-9]\\d\\d of 300\n")
                    .containsPattern("Ringroad +0 of 300\n")
                    .contains("written by murmur2", "wrote every key again: 0 moved")
                    .containsPattern("Kafka's default +([\\d,]+) +\\1 +92\\.")
                    .containsPattern("Ringroad +([\\d,]+) +\\1 +7\\.")
                    .containsPattern("worker-c +[\\d,]+ records +3\\d\\.")
                    .contains("120,000 records processed: 0 out of order, 0 lost, 0 doubled");
            demo.signal("TERM");
            assertThat(demo.finish().err()).isEmpty();
        }
        try (Stream<Path> left = Files.list(temporary)) {
            assertThat(left).isEmpty();
        }
    }
}
