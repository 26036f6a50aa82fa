package dev.ringroad.cli.options;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ringroad.managed.streams.ApplicationControl;
import dev.ringroad.text.Failure;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;

/** Stops and starts Streams applications by the user's own commands, which go to the shell as they were typed. */
public record ShellControl(String stopCommand, String startCommand) implements ApplicationControl {
    private static final int MOST_BYTES_SHOWN = 500;

    @Override
    public CompletableFuture<Exit> stop(String application) {
        return run(stopCommand, application);
    }

    @Override
    public CompletableFuture<Exit> start(String application) {
        return run(startCommand, application);
    }

    /** The output goes to a file, since a process that the command leaves running would keep a pipe open for good. */
    private static CompletableFuture<Exit> run(String command, String application) {
        try {
            Path output = Files.createTempFile("ringroad-", ".out");
            ProcessBuilder shell = new ProcessBuilder("sh", "-c", command)
                    .redirectErrorStream(true)
                    .redirectOutput(output.toFile());
            shell.environment().put("RINGROAD_APPLICATION_ID", application);
            Process process = shell.start();
            process.getOutputStream().close();
            return process.onExit().thenApply(ended -> new Exit(ended.exitValue(), takeTail(output)));
        } catch (IOException e) {
            throw new Failure("Cannot run a command for application " + application + ": " + Failure.reason(e), e);
        }
    }

    private static String takeTail(Path output) {
        try (InputStream in = Files.newInputStream(output)) {
            in.skipNBytes(Math.max(0, Files.size(output) - MOST_BYTES_SHOWN));
            Files.delete(output);
            return new String(in.readNBytes(MOST_BYTES_SHOWN), UTF_8).strip();
        } catch (IOException e) {
            return "(its output cannot be read: " + Failure.reason(e) + ")";
        }
    }
}
