package dev.ringroad.system.connection;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.cli.Cli;
import dev.ringroad.system.fixture.Slow;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.FreePorts;
import dev.ringroad.testkit.Kafka;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What a user sees when things are wrong, from the real process, so that log noise counts too. */
class ErrorsIT {
    private final String address = Kafka.shared().broker().bootstrapServers();

    @TempDir
    Path folder;

    @Test
    void aMissingTopic() throws IOException {
        Cli.assertOneLine(
                ChildProcess.run(ChildProcess.ringroad(
                        "replay", "--bootstrap-server", address, "--topic", "nowhere", "--to-partitions", 13)),
                1,
                "Topic nowhere does not exist");
        Cli.assertOneLine(
                ChildProcess.run(ChildProcess.ringroad("route", "--config", settings(address, ""), "--create-topics")),
                1,
                "Input topic nowhere does not exist");
        assertThat(Kafka.shared().topics()).doesNotContain("nowhere", "never-made");
    }

    @Test
    @Slow
    void anUnreachableBroker() throws IOException {
        String nobody = "127.0.0.1:" + FreePorts.next();
        try (ChildProcess replay = new ChildProcess(ChildProcess.ringroad(
                        "replay", "--bootstrap-server", nobody, "--topic", "t", "--to-partitions", 13));
                ChildProcess route = new ChildProcess(ChildProcess.ringroad(
                        "route", "--config", settings(nobody + ",127.0.0.1:" + FreePorts.next(), "")))) {
            Cli.assertOneLine(replay.finish(), 1, "No answer from Kafka at " + nobody);
            Cli.assertOneLine(route.finish(), 1, "No answer from Kafka at " + nobody);
        }
    }

    @Test
    void aSlowPipeOfSeveralGzipMembersIsNoError() {
        String pipe = "<(seq 10 | gzip; sleep 2; seq 11 30 | gzip)";
        ChildProcess.Result result = ChildProcess.run(ChildProcess.command(
                "bash",
                "-c",
                "\"$0\" replay --from-partitions 2 --to-partitions 3 --file " + pipe,
                ChildProcess.projectRoot().resolve("bin/ringroad")));
        assertThat(result.out()).as(result.err()).contains("30 records, 30 keys");
    }

    @Test
    void aBadSetting() throws IOException {
        Cli.assertOneLine(
                ChildProcess.run(
                        ChildProcess.ringroad("route", "--config", settings(address, "num.stream.threads=many"))),
                2,
                "num.stream.threads",
                "many");
        Cli.assertOneLine(Cli.run("route", "--config", folder.resolve("absent")), 2, "absent: no such file");
        Cli.assertOneLine(
                Cli.run("replay", "--bootstrap-server", "no-port", "--topic", "t", "--to-partitions", 2), 2, "no-port");
    }

    @Test
    void everythingThatIsWrongIsSaidAtOnce() throws IOException {
        ChildProcess.Result result = Cli.run(
                "route",
                "--config",
                settings(address, "router.wrokers=x\nrouter.key=body\nrouter.workers=w1,w1,nowhere"));
        assertThat(result.status()).isEqualTo(2);
        assertThat(result.err())
                .contains(
                        "did you mean router.workers?",
                        "'body' is not a place for a key",
                        "lists w1 twice",
                        "nowhere is both an input and a worker",
                        "Output topics w1");
    }

    @Test
    void aBrokenJaasLineIsNotQuoted() throws IOException {
        ChildProcess.Result result =
                ChildProcess.run(ChildProcess.ringroad("route", "--config", settings(address, """
                security.protocol=SASL_PLAINTEXT
                sasl.mechanism=PLAIN
                sasl.jaas.config=org.apache.kafka.common.security.plain.PlainLoginModule required password=open sesame;
                """)));
        Cli.assertOneLine(result, 2, "sasl.jaas.config");
        assertThat(result.err()).doesNotContain("sesame");
    }

    private Path settings(String bootstrap, String more) throws IOException {
        return Files.writeString(
                Files.createTempFile(folder, "router", ".properties"),
                "bootstrap.servers=" + bootstrap
                        + "\napplication.id=errors\nrouter.input.topics=nowhere\nrouter.workers=never-made\n" + more);
    }
}
