package dev.ringroad.system.ports;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.NonJavaClient;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Gives a broker to the tests in {@code clients/python/tests/broker}, which cover what only the Python clients have. */
@EnabledIfSystemProperty(named = "clients", matches = "true", disabledReason = "clients/test runs it")
class PortPythonIT {
    private static final Path TESTS = NonJavaClient.path("python/tests/broker");

    static List<String> testFiles() throws IOException {
        try (Stream<Path> files = Files.list(TESTS)) {
            return files.map(file -> file.getFileName().toString())
                    .filter(name -> name.startsWith("test_"))
                    .sorted()
                    .toList();
        }
    }

    @ParameterizedTest
    @MethodSource("testFiles")
    void pytestPasses(String file) {
        ProcessBuilder pytest =
                ChildProcess.command(NonJavaClient.path("python/.venv/bin/pytest"), "--quiet", TESTS.resolve(file));
        pytest.environment()
                .put("RINGROAD_TEST_BROKERS", Kafka.shared().broker().bootstrapServers());
        ChildProcess.Result result = ChildProcess.run(pytest);
        assertThat(result.status()).as(result.out() + result.err()).isZero();
    }
}
