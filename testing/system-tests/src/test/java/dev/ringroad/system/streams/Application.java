package dev.ringroad.system.streams;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.FreePorts;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.stream.IntStream;

/**
 * A Streams application whose instances are processes, which the script of docs/guides/streams.md stops and starts. Their logs
 * outlast the test, in {@code target/instance-logs}, and {@code -Dinstance.log=info} makes them say more.
 */
final class Application implements AutoCloseable {
    private static final HttpClient HTTP = HttpClient.newHttpClient();
    private static final Path LOGS = ChildProcess.projectRoot().resolve("testing/system-tests/target/instance-logs");

    final String id;
    final String results;
    private final List<Path> folders = new ArrayList<>();
    private final List<String> addresses = new ArrayList<>();

    Application(Path root, Properties settings, int instances) {
        id = settings.getProperty("application.id");
        results = settings.getProperty("test.results");
        try {
            for (int i = 0; i < instances; i++) {
                install(Files.createDirectories(root.resolve(id + "/" + i)), settings);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        start();
    }

    /** Returns the command that stops, wipes or starts whichever application under a folder it is run for. */
    static String command(Path root, String verb) {
        return "for s in " + root + "/$RINGROAD_APPLICATION_ID/*/app.sh; do sh $s " + verb + " || exit; done";
    }

    void start() {
        run("start");
    }

    void stop() {
        run("stop");
    }

    /** The first instance will start with no local state. */
    String commandToLoseState() {
        return "rm -rf " + folders.get(0).resolve("state");
    }

    void kill(int instance) {
        Path folder = folders.get(instance);
        ChildProcess.run(
                ChildProcess.command("sh", "-c", "flock -n lock true || { kill -9 $(cat pid); flock lock true; }")
                        .directory(folder.toFile()));
    }

    boolean isAlive() {
        return folders.stream()
                .anyMatch(
                        folder -> ChildProcess.run(ChildProcess.command("flock", "-n", folder.resolve("lock"), "true"))
                                        .status()
                                != 0);
    }

    String log() {
        return folders.stream()
                .map(folder -> ChildProcess.run(ChildProcess.command("cat", folder.resolve("log")))
                        .out())
                .collect(joining());
    }

    /** Returns what the threads of the running instances are doing. */
    String threads() {
        Path jstack = Path.of(System.getProperty("java.home"), "bin", "jstack");
        return folders.stream()
                .map(folder -> ChildProcess.run(
                                ChildProcess.command("sh", "-c", "flock -n lock true || " + jstack + " $(cat pid)")
                                        .directory(folder.toFile()))
                        .out())
                .collect(joining());
    }

    /** Throws while an instance is not running. */
    List<String> entries() throws IOException, InterruptedException {
        List<String> lines = new ArrayList<>();
        for (String address : addresses) {
            HttpRequest request = HttpRequest.newBuilder(URI.create("http://" + address))
                    .timeout(Duration.ofSeconds(30))
                    .build();
            HTTP.send(request, HttpResponse.BodyHandlers.ofLines()).body().forEach(lines::add);
        }
        return lines;
    }

    @Override
    public void close() {
        IntStream.range(0, folders.size()).forEach(this::kill);
    }

    private void run(String verb) {
        folders.forEach(folder -> assertThat(
                        ChildProcess.run(ChildProcess.command("sh", folder.resolve("app.sh"), verb))
                                .status())
                .isZero());
    }

    private void install(Path folder, Properties settings) throws IOException {
        String address = "127.0.0.1:" + FreePorts.next();
        Properties own = (Properties) settings.clone();
        own.putAll(Map.of(
                "application.server",
                address,
                "state.dir",
                folder.resolve("state").toString()));
        try (Writer file = Files.newBufferedWriter(folder.resolve("settings.properties"))) {
            own.store(file, null);
        }
        String guide = Files.readString(ChildProcess.projectRoot().resolve("docs/guides/streams.md"));
        int script = guide.indexOf("#!/bin/sh");
        Files.writeString(folder.resolve("app.sh"), guide.substring(script, guide.indexOf("```", script)));
        Files.write(
                folder.resolve("java.args"),
                List.of(
                        "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -Xmx512m -Djava.io.tmpdir=" + folder,
                        "-Dorg.slf4j.simpleLogger.defaultLogLevel=" + System.getProperty("instance.log", "warn"),
                        "-Dorg.slf4j.simpleLogger.showDateTime=true -Dorg.slf4j.simpleLogger.dateTimeFormat=HH:mm:ss.SSS",
                        "-cp " + System.getProperty("java.class.path"),
                        Instance.class.getName()));
        Path log = Files.createTempFile(Files.createDirectories(LOGS), id + "-" + folder.getFileName() + "-", ".log");
        Files.createSymbolicLink(folder.resolve("log"), log);
        folders.add(folder);
        addresses.add(address);
    }
}
