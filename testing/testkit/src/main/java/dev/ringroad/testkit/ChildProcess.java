package dev.ringroad.testkit;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;

/** A process that a test started. Its two output streams go to files, so it never blocks on a full pipe. */
public final class ChildProcess implements AutoCloseable {
    private static final Duration PATIENCE = Duration.ofMinutes(3);
    private static final Set<Process> RUNNING = ConcurrentHashMap.newKeySet();

    static {
        Runtime.getRuntime().addShutdownHook(new Thread(() -> RUNNING.forEach(Process::destroyForcibly)));
    }

    /** How a process ended. */
    public record Result(int status, String out, String err) {}

    private final Path folder = TempFolders.create("ringroad-child-");
    private final Process process;

    public ChildProcess(ProcessBuilder builder) {
        try {
            process = builder.redirectOutput(folder.resolve("out").toFile())
                    .redirectError(folder.resolve("err").toFile())
                    .start();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        RUNNING.add(process);
    }

    /** Returns the root of the project, which the build passes to integration tests. */
    public static Path projectRoot() {
        return Path.of(System.getProperty("project.root", ".")).toAbsolutePath().normalize();
    }

    /** Returns the command that runs the built {@code bin/ringroad}, in a 256 MB heap and, unless told otherwise, tuned to start quickly. */
    public static ProcessBuilder ringroad(Object... args) {
        return ringroadOf(projectRoot(), args);
    }

    /** As {@link #ringroad}, for the build in another folder. */
    public static ProcessBuilder ringroadOf(Path home, Object... args) {
        ProcessBuilder builder = command(home.resolve("bin/ringroad"), args);
        builder.environment()
                .put(
                        "JAVA_OPTS",
                        "-Xmx256m " + System.getProperty("child.tuning", "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC"));
        return builder;
    }

    /** Returns the command that runs this JVM's {@code java}. */
    public static ProcessBuilder java(Object... args) {
        return command(Path.of(System.getProperty("java.home"), "bin", "java"), args);
    }

    public static ProcessBuilder command(Object program, Object... args) {
        ProcessBuilder builder = new ProcessBuilder(Stream.concat(Stream.of(program), Arrays.stream(args))
                .map(Object::toString)
                .toList());
        builder.environment().put("JAVA_HOME", System.getProperty("java.home"));
        return builder;
    }

    /** Runs a command to its end. */
    public static Result run(ProcessBuilder builder) {
        try (ChildProcess child = new ChildProcess(builder)) {
            return child.finish();
        }
    }

    public Process process() {
        return process;
    }

    public String out() {
        return read("out");
    }

    public String err() {
        return read("err");
    }

    /** Waits until either stream holds the text, and fails if the process ends first. */
    public void awaitOutput(String text) {
        await().atMost(PATIENCE).until(() -> !process.isAlive() || (out() + err()).contains(text));
        if (!(out() + err()).contains(text)) {
            throw new IllegalStateException("It ended without saying '" + text + "':\n" + out() + err());
        }
    }

    /** Waits for the process to end. */
    public Result finish() {
        await().atMost(PATIENCE).pollInterval(Duration.ofMillis(10)).until(() -> !process.isAlive());
        return new Result(process.exitValue(), out(), err());
    }

    /** Sends a signal, such as {@code TERM}, {@code STOP} or {@code CONT}. */
    public void signal(String name) {
        Result result = run(command("sh", "-c", "kill -s " + name + " " + process.pid()));
        if (result.status() != 0) {
            throw new IllegalStateException("Cannot send " + name + ": " + result.err() + err());
        }
    }

    /** Ends the process as {@code kill -9} does, if it still runs. */
    @Override
    public void close() {
        // onExit waits by process id, and that of a process which ended long ago may be another's by now.
        if (process.isAlive()) {
            process.destroyForcibly().onExit().join();
        }
        if (RUNNING.remove(process)) {
            TempFolders.delete(folder);
        }
    }

    private String read(String stream) {
        try {
            return new String(Files.readAllBytes(folder.resolve(stream)), UTF_8);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
