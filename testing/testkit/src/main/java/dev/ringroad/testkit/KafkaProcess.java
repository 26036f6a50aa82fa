package dev.ringroad.testkit;

import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.Properties;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;

/** One node of a cluster as a process of its own, which can be killed and frozen. */
public final class KafkaProcess implements AutoCloseable {
    private final Path folder = TempFolders.create("ringroad-node-");
    private final Path settingsFile = folder.resolve("server.properties");
    private final String classPath;
    private ChildProcess child;

    /** Formats a folder, and starts the node on it without waiting for it. */
    KafkaProcess(String classPath, String clusterId, Map<String, String> settings) {
        this.classPath = classPath;
        Properties all = new Properties();
        all.putAll(settings);
        all.put("log.dirs", folder.resolve("data").toString());
        try (Writer out = Files.newBufferedWriter(settingsFile)) {
            all.store(out, null);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        ChildProcess.Result format = ChildProcess.run(
                java("kafka.tools.StorageTool", "format", "--cluster-id=" + clusterId, "--config", settingsFile));
        if (format.status() != 0) {
            throw new IllegalStateException("Cannot format " + folder + ": " + format.out() + format.err());
        }
        child = new ChildProcess(java("kafka.Kafka", settingsFile));
    }

    /** Ends it as {@code kill -9} does. */
    public void kill() {
        child.close();
    }

    /** Starts it again with its data. */
    public void start() {
        child = new ChildProcess(java("kafka.Kafka", settingsFile));
    }

    /** Stops it dead. Its ports still accept connections, and answer nothing. */
    public void freeze() {
        child.signal("STOP");
    }

    public void thaw() {
        child.signal("CONT");
    }

    /** Waits until it answers at an address. */
    void awaitAnswer(String address) {
        try (Admin admin = Admin.create(
                Map.of("bootstrap.servers", address, "default.api.timeout.ms", 2_000, "request.timeout.ms", 2_000))) {
            await().atMost(Kafka.PATIENCE)
                    .failFast("The node has ended", () -> !child.process().isAlive())
                    .ignoreExceptions()
                    .until(() -> !Kafka.join(admin.describeCluster().nodes()).isEmpty());
        } catch (RuntimeException e) {
            throw new IllegalStateException(child.err(), e);
        }
    }

    @Override
    public void close() {
        child.close();
        TempFolders.delete(folder);
    }

    private ProcessBuilder java(Object... args) {
        Stream<Object> options = Stream.of(
                "-Xmx512m",
                "-XX:TieredStopAtLevel=1",
                "-XX:+UseSerialGC",
                "-Djava.io.tmpdir=" + folder,
                "-Dorg.slf4j.simpleLogger.defaultLogLevel=error",
                "-cp",
                classPath);
        return ChildProcess.java(Stream.concat(options, Arrays.stream(args)).toArray());
    }
}
