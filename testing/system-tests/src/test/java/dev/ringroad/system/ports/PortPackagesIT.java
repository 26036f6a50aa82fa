package dev.ringroad.system.ports;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.cli.Cli;
import dev.ringroad.mapping.Mapping;
import dev.ringroad.mapping.Placer;
import dev.ringroad.mapping.Rule;
import dev.ringroad.ring.Layout;
import dev.ringroad.ring.ModuloHash;
import dev.ringroad.system.fixture.TopicFixture;
import dev.ringroad.system.release.ArchiveIT;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.InProcessBroker;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.NonJavaClient;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Installs each package outside the checkout, by the commands in its README, and runs its example there. The packages
 * come from the release's archive where the README has a path, and else from a git repository that has only what a clone would.
 */
@EnabledIfSystemProperty(named = "clients", matches = "true", disabledReason = "clients/test runs it")
class PortPackagesIT {
    private static final String CLONE = "/path/to/ringroad";
    private static final String GIT = "https://git.example.com/ringroad";

    @TempDir
    static Path clone;

    @TempDir
    static Path download;

    private static Path archive;

    @TempDir
    Path project;

    private final Kafka kafka = Kafka.shared();

    @BeforeAll
    static void copyTheSources() {
        archive = ArchiveIT.unpack(download);
        assertRuns(ChildProcess.command("bash", "-euo", "pipefail", "-c", """
git ls-files -co --exclude-standard clients | tar -cT - | tar -xC "$0"
cd "$0" && git init -qb main && git add . && git -c user.name=test -c user.email=test@example.com commit -qm Copy
""", clone)
                .directory(ChildProcess.projectRoot().toFile()));
    }

    @ParameterizedTest
    @ValueSource(strings = {CLONE, GIT})
    void python(String source) throws IOException {
        run("python3 -m venv venv && . venv/bin/activate\n" + install("python", source));
        run("! venv/bin/pip show -q kafka-python");
        assertProduces("cp " + clone + "/clients/python/examples/produce.py . && venv/bin/python produce.py");
    }

    @ParameterizedTest
    @ValueSource(strings = {CLONE, GIT})
    void go(String source) throws IOException {
        run("go mod init app && cp " + clone + "/clients/go/examples/produce/main.go .\n" + install("go", source));
        run("! grep -i sarama go.mod go.sum");
        assertProduces("go run .");
    }

    @ParameterizedTest
    @ValueSource(strings = {"npm install " + CLONE, "npm pack"})
    void node(String source) throws IOException {
        run("npm init -y\n" + install("node", source));
        assertProduces("cp " + clone + "/clients/node/examples/produce.js . && node produce.js");
    }

    @ParameterizedTest
    @ValueSource(strings = {"python", "node"})
    void theReadmesCodeRunsAsPrinted(String language) throws IOException {
        try (Kafka own = new Kafka(new InProcessBroker());
                TopicFixture fixture = new TopicFixture(own, own.createTopic("orders", 13), "_ringroad")) {
            Cli.ok(fixture.command("manage", "--execute", "--property", "ringroad.adopt.partitions=12"));
            String brokers = own.broker().bootstrapServers();
            boolean python = language.equals("python");
            for (String code : blocks(language, python ? "python" : "js")) {
                ProcessBuilder command = python
                        ? ChildProcess.command(
                                NonJavaClient.path("python/.venv/bin/python"),
                                "-c",
                                "brokers = '" + brokers + "'\n" + code)
                        : ChildProcess.command(
                                "node", "-e", "(async (brokers) => {" + code + "})(['" + brokers + "'])");
                assertRuns(command.directory(NonJavaClient.path(language).toFile()));
            }
            assertThat(own.read("orders")).hasSize(python ? 3 : 2).allMatch(record -> record.partition() == 6);
        }
    }

    private static List<String> blocks(String language, String kind) throws IOException {
        return Pattern.compile("(?s)```" + kind + "\n(.*?)```")
                .matcher(Files.readString(NonJavaClient.path(language + "/README.md")))
                .results()
                .map(block -> block.group(1))
                .toList();
    }

    /** Returns the README's block of commands that has some words. */
    private static String install(String language, String words) throws IOException {
        return blocks(language, "sh").stream()
                .filter(block -> block.contains(words.replace("https://", "")))
                .findFirst()
                .orElseThrow()
                .replace(CLONE, archive.toString());
    }

    private void assertProduces(String command) {
        try (TopicFixture fixture =
                new TopicFixture(kafka, kafka.createTopic(Kafka.unique("orders"), 3), "_ringroad")) {
            Cli.ok(fixture.command("manage", "--execute", "--property", "ringroad.layout=redis"));
            run("printf 'größe\\ta\\tb\\nfoo\\t\\nbar\\tc\\r\\n' | (" + command + " "
                    + kafka.broker().bootstrapServers() + " " + fixture.topic + ")");
            Placer placer = Placer.of(new Mapping(new Rule(Layout.REDIS, 1, 0, ModuloHash.MURMUR2, false, false), 3));
            assertThat(kafka.read(fixture.topic))
                    .allMatch(record -> record.partition() == placer.partition(record.key()))
                    .extracting(record -> new String(record.key(), UTF_8) + "=" + new String(record.value(), UTF_8))
                    .containsExactlyInAnyOrder("größe=a\tb", "foo=", "bar=c");
        }
    }

    private void run(String script) {
        try {
            Files.writeString(project.resolve("step.sh"), script);
            // Git takes the README's URL for the local repository, and may use nothing but files.
            Files.writeString(project.resolve("gitconfig"), """
[url "file://%s"]
insteadOf = %2$s.git
insteadOf = %2$s
[protocol]
allow = never
[protocol "file"]
allow = always
""".formatted(clone, GIT));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        ProcessBuilder command =
                ChildProcess.command("bash", "-euo", "pipefail", "step.sh").directory(project.toFile());

        command.environment()
                .put("GIT_CONFIG_GLOBAL", project.resolve("gitconfig").toString());
        assertRuns(command);
    }

    private static void assertRuns(ProcessBuilder command) {
        ChildProcess.Result result = ChildProcess.run(command);
        assertThat(result.status()).as(result.out() + result.err()).isZero();
    }
}
