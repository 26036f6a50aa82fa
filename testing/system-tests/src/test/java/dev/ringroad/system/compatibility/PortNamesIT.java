package dev.ringroad.system.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.testkit.ChildProcess;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Runs a program in each of Python, Go and TypeScript that uses every public name that a release has added. */
class PortNamesIT {
    private static final Path PROGRAMS = Path.of("src/test/resources/released").toAbsolutePath();

    /** Each program places one key by settings, and then by a plan. */
    private static final String PARTITIONS = "6 6\n";

    @TempDir
    Path project;

    @ParameterizedTest
    @ValueSource(strings = {"ports-0.2", "ports-0.3"})
    @EnabledIfSystemProperty(named = "clients", matches = "true", disabledReason = "clients/test runs it")
    void theyRunOnTodaysPackages(String folder) throws IOException {
        assertProgramsRun(PROGRAMS.resolve(folder), ChildProcess.projectRoot().resolve("clients"));
    }

    @Test
    @EnabledIfSystemProperty(named = "faults.long", matches = "true")
    void theyRunOnTheReleasedPackages() throws IOException {
        assertProgramsRun(
                PROGRAMS.resolve("ports-0.2"), Release.V0_2.homeWithClients().resolve("clients"));
    }

    private void assertProgramsRun(Path programs, Path clients) throws IOException {
        assertThat(run(project, clients.resolve("python/.venv/bin/python"), programs.resolve("program.py")))
                .isEqualTo(PARTITIONS);
        assertThat(run(clients.resolve("go"), "go", "run", programs.resolve("program.go")))
                .isEqualTo(PARTITIONS);

        Path modules = Files.createDirectory(project.resolve("node_modules"));
        Files.createSymbolicLink(modules.resolve("ringroad"), clients.resolve("node"));
        for (String module : List.of("kafkajs", "@confluentinc", "@types")) {
            Files.createSymbolicLink(modules.resolve(module), clients.resolve("node/node_modules/" + module));
        }
        Files.copy(programs.resolve("program.ts"), project.resolve("program.ts"));
        Path compiler = clients.resolve("node/node_modules/.bin/tsc");
        run(project, compiler, "--strict", "--skipLibCheck", "--module", "node16", "--types", "node", "program.ts");
        assertThat(run(project, "node", "program.js")).isEqualTo(PARTITIONS);
    }

    private static String run(Path folder, Object program, Object... args) {
        ChildProcess.Result result =
                ChildProcess.run(ChildProcess.command(program, args).directory(folder.toFile()));
        assertThat(result.status()).as(result.out() + result.err()).isZero();
        return result.out();
    }
}
