package dev.ringroad.system.release;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.testkit.ChildProcess;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.zip.ZipFile;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What a release hands to its users. */
public class ArchiveIT {
    private static final String VERSION = System.getProperty("project.version");
    private static final Pattern LINK = Pattern.compile("]\\((?!https?:)([^)#]*)(?:#([^)]*))?\\)");

    /** Unpacks the archive, and returns its folder. */
    public static Path unpack(Path folder) {
        Path archive = ChildProcess.projectRoot().resolve("cli/target/ringroad-" + VERSION + ".tar.gz");
        assertThat(ChildProcess.run(ChildProcess.command("tar", "-xzf", archive, "-C", folder))
                        .status())
                .isZero();
        return folder.resolve("ringroad-" + VERSION);
    }

    @Test
    void everyLinkInItsDocsLeadsSomewhere(@TempDir Path folder) throws IOException {
        List<Path> pages;
        try (Stream<Path> files = Files.walk(unpack(folder))) {
            pages = files.filter(file -> file.toString().endsWith(".md")).toList();
        }

        assertThat(pages).hasSizeGreaterThan(10);
        for (Path page : pages) {
            Matcher link = LINK.matcher(Files.readString(page));
            while (link.find()) {
                Path target = link.group(1).isEmpty() ? page : page.resolveSibling(link.group(1));
                assertThat(target).as("a link in %s", page).exists();
                if (link.group(2) != null) {
                    assertThat(anchors(target)).as("a link in %s", page).contains(link.group(2));
                }
            }
        }
    }

    @ParameterizedTest
    @CsvSource({"sources, dev/ringroad/ring/Ring.java", "javadoc, dev/ringroad/ring/Ring.html"})
    void thePartitionerComesWithItsSourcesAndJavadoc(String kind, String entry) throws IOException {
        Path jar = ChildProcess.projectRoot()
                .resolve("partitioner/target/ringroad-partitioner-" + VERSION + "-" + kind + ".jar");
        try (ZipFile zip = new ZipFile(jar.toFile())) {
            assertThat(zip.getEntry(entry)).isNotNull();
        }
    }

    private static List<String> anchors(Path page) throws IOException {
        return Files.readAllLines(page).stream()
                .filter(line -> line.startsWith("#"))
                .map(heading -> heading.toLowerCase(Locale.ROOT)
                        .replaceAll("[^a-z0-9 -]", "")
                        .strip()
                        .replace(' ', '-'))
                .toList();
    }
}
