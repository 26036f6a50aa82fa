package dev.ringroad.examples.demo;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.testkit.Child;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DemoIT {
    @Test
    void predictsWhatTheBrokerThenShowsAndCleansUpWhenStopped(@TempDir Path temporary) throws IOException {
        Path jar = Child.projectRoot().resolve("examples/target/lib/ringroad-examples.jar");
        try (Child demo = new Child(Child.java(
                "-XX:TieredStopAtLevel=1",
                "-Dorg.slf4j.simpleLogger.defaultLogLevel=off",
                "-Djava.io.tmpdir=" + temporary,
                "-cp",
                jar,
                Demo.class.getName(),
                "--keep"))) {
            demo.awaitOutput("until Ctrl-C");
            assertThat(demo.out())
                    .contains("written by murmur2", "wrote every key again: 0 moved")
                    .containsPattern("Kafka's default +([\\d,]+) +\\1 +92\\.")
                    .containsPattern("Ringroad +([\\d,]+) +\\1 +7\\.")
                    .containsPattern("worker-c +[\\d,]+ records +3\\d\\.");
            demo.signal("TERM");
            assertThat(demo.finish().err()).isEmpty();
        }
        try (Stream<Path> left = Files.list(temporary)) {
            assertThat(left).isEmpty();
        }
    }
}
