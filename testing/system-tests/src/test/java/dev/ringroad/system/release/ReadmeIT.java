package dev.ringroad.system.release;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.testkit.ChildProcess;
import java.io.IOException;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Runs each command of a page's console blocks, and checks that the lines shown under it are in its output. */
class ReadmeIT {
    @ParameterizedTest
    @ValueSource(strings = {"README.md", "docs/reference/partitioner.md"})
    void aPagePrintsWhatItShows(String page) throws IOException {
        List<String> sessions = Pattern.compile("(?s)```console\n(.*?)```")
                .matcher(Files.readString(ChildProcess.projectRoot().resolve(page)))
                .results()
                .flatMap(block ->
                        Arrays.stream(block.group(1).split("(?m)^\\$ ")).skip(1))
                .toList();
        assertThat(sessions).hasSizeGreaterThan(1).allSatisfy(session -> {
            ChildProcess.Result result = ChildProcess.run(
                    ChildProcess.command("sh", "-c", session.lines().findFirst().orElseThrow())
                            .directory(ChildProcess.projectRoot().toFile()));
            assertThat(result.status()).as(result.err()).isZero();
            assertThat(result.out().lines())
                    .containsSubsequence(session.lines()
                            .skip(1)
                            .filter(line -> !line.equals("..."))
                            .toList());
        });
    }
}
