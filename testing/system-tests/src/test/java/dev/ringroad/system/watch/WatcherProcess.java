package dev.ringroad.system.watch;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.system.fixture.TopicFixture;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.FreePorts;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.file.Path;
import java.util.stream.Stream;

/** {@code topics watch}, as a process. */
public record WatcherProcess(ChildProcess process, int port) {
    public static WatcherProcess start(TopicFixture fixture, Path file, Object... more) {
        int port = FreePorts.next();
        return new WatcherProcess(
                fixture.start(fixture.commandOnAll(
                        "watch",
                        Stream.concat(Stream.of("--file", file, "--port", port), Stream.of(more))
                                .toArray())),
                port);
    }

    public static String get(int port, String path) throws IOException {
        try (InputStream body =
                URI.create("http://127.0.0.1:" + port + path).toURL().openStream()) {
            return new String(body.readAllBytes(), UTF_8);
        }
    }

    /** Waits until a line of its metrics matches. */
    public void awaitMetric(String pattern) {
        RouterFixture.patiently()
                .ignoreExceptions()
                .untilAsserted(
                        () -> assertThat(get(port, "/metrics").lines().filter(line -> line.startsWith("ringroad_")))
                                .as(log())
                                .anyMatch(line -> line.matches("ringroad_" + pattern)));
    }

    void awaitLog(String text) {
        RouterFixture.patiently().untilAsserted(() -> assertThat(log()).contains(text));
    }

    String log() {
        return process.err();
    }
}
