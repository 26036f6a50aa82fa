package dev.ringroad.system.release;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.ringroad.examples.OrderProducer;
import dev.ringroad.examples.OrderWorker;
import dev.ringroad.system.fixture.Slow;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.FreePorts;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.StubHttpServer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What docker-compose.yml runs, as plain processes: the unpacked release on its settings, and the two examples. */
@Slow
class ComposeIT {
    private static final Path ROOT = ChildProcess.projectRoot();
    private static final String VERSION = System.getProperty("project.version");

    private final Kafka kafka = Kafka.shared();
    private final String address = kafka.broker().bootstrapServers();

    @Test
    void theUnpackedReleaseRoutesAndReplays(@TempDir Path folder) throws IOException {
        Path ringroad = Files.createSymbolicLink(
                folder.resolve("link"),
                folder.relativize(ArchiveIT.unpack(folder).resolve("bin/ringroad")));
        kafka.createTopic("orders", 12);
        try (StubHttpServer registry =
                new StubHttpServer(request -> request.path().endsWith("/versions")
                        ? new StubHttpServer.Reply(200, "{\"id\":1}")
                        : StubHttpServer.Reply.JSON_SCHEMA)) {
            ProcessBuilder route = ChildProcess.command(
                    ringroad, "route", "--config", ROOT.resolve("deploy/router.properties"), "--create-topics");
            route.environment()
                    .putAll(Map.of(
                            "RINGROAD_BOOTSTRAP_SERVERS",
                            address,
                            "RINGROAD_SCHEMA_REGISTRY_URL",
                            registry.url(),
                            "RINGROAD_ROUTER_HTTP_LISTEN",
                            "127.0.0.1:" + FreePorts.next(),
                            "RINGROAD_STATE_DIR",
                            folder.resolve("state").toString(),
                            "JAVA_OPTS",
                            "-Djava.io.tmpdir=" + folder));
            try (ChildProcess router = new ChildProcess(route)) {
                assertThat(ChildProcess.run(example(OrderProducer.class, "orders", 100, registry.url()))
                                .status())
                        .isZero();
                router.awaitOutput("Routing orders by value:/customer/id");
                assertThat(kafka.awaitRecords(100, "orders-a", "orders-b", "orders-c"))
                        .hasSize(100);
            }
        }
        try (ChildProcess worker = new ChildProcess(example(OrderWorker.class, "orders-a"))) {
            int routed = kafka.read("orders-a").size();
            await().atMost(Kafka.PATIENCE)
                    .until(() -> worker.out()
                                    .lines()
                                    .filter(line -> line.startsWith("An order of customer c-"))
                                    .count()
                            == routed);
        }
        assertThat(ChildProcess.run(ChildProcess.command(
                                ringroad,
                                "replay",
                                "--bootstrap-server",
                                address,
                                "--topic",
                                "orders",
                                "--to-partitions",
                                13))
                        .out())
                .contains("100 records", "Written by ring");
        assertThat(ChildProcess.run(ChildProcess.command(ringroad, "--version")).out())
                .isEqualTo("ringroad " + VERSION + "\n");
        assertThat(ChildProcess.run(ChildProcess.command(ringroad, "completion"))
                        .out())
                .contains("--to-partitions");
    }

    private ProcessBuilder example(Class<?> main, Object... args) {
        return ChildProcess.java(Stream.concat(
                        Stream.of(
                                "-XX:TieredStopAtLevel=1",
                                "-cp",
                                ROOT.resolve("examples/target/lib/ringroad-examples.jar"),
                                main.getName(),
                                address),
                        Arrays.stream(args))
                .toArray());
    }
}
