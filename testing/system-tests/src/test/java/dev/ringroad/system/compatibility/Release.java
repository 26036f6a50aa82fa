package dev.ringroad.system.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.testkit.ChildProcess;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** A release, built from the project's history when a test first asks for it. That needs git and a whole clone. */
enum Release {
    V0_1("0b3ba6e"),
    V0_2("8165456");

    private static final int BUILD_MINUTES = 15;

    private final String commit;
    private final Path home;

    Release(String commit) {
        this.commit = commit;
        this.home = Path.of("target", commit).toAbsolutePath();
    }

    /** Returns the command of the build in a folder. Fixtures shorten the roll call, which no release has. */
    static ProcessBuilder command(Path build, Object... args) {
        List<Object> words = new ArrayList<>(List.of(args));
        int rollCall = words.indexOf("--roll-call");
        if (rollCall >= 0 && !build.equals(ChildProcess.projectRoot())) {
            words.subList(rollCall, rollCall + 2).clear();
        }
        return ChildProcess.ringroadOf(build, words.toArray());
    }

    /** Returns the folder of its sources, in which the command and the partitioner are built. */
    Path home() {
        runOnce(
                "java",
                "git -C \"$0\" archive " + commit
                        + " | tar -x && mvn --batch-mode --quiet -DskipTests -pl cli -am package");
        return home;
    }

    /** As {@link #home}, with the packages for Python, Go and Node built too, which needs those languages. */
    Path homeWithClients() {
        home();
        runOnce("clients", "clients/setup");
        return home;
    }

    /** Runs a script unless it has succeeded before, in this run of the tests or an earlier one. */
    private synchronized void runOnce(String name, String script) {
        Path done = home.resolve(name + ".built");
        if (Files.exists(done)) {
            return;
        }
        try {
            Files.createDirectories(home);
            try (ChildProcess build =
                    new ChildProcess(ChildProcess.command("sh", "-c", script, ChildProcess.projectRoot())
                            .directory(home.toFile()))) {
                build.process()
                        .onExit()
                        .orTimeout(BUILD_MINUTES, TimeUnit.MINUTES)
                        .join();
                assertThat(build.finish().status())
                        .as(build.out() + build.err())
                        .isZero();
            }
            Files.createFile(done);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
