package dev.ringroad.system.connection;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.cli.Cli;
import dev.ringroad.system.fixture.Slow;
import dev.ringroad.testkit.CheckedWorker;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.DeliveryChecker;
import dev.ringroad.testkit.FreePorts;
import dev.ringroad.testkit.InProcessBroker;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.RouterPipeline;
import dev.ringroad.testkit.SelfSignedCertificate;
import dev.ringroad.testkit.StubHttpServer;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Slow
class SecurityIT {
    @Test
    void routesAndReplaysOverSaslAndTlsAndKeepsItsSecrets(@TempDir Path folder) throws IOException {
        SelfSignedCertificate certificate = SelfSignedCertificate.create(folder);
        String http = "127.0.0.1:" + FreePorts.next();
        try (Kafka kafka = new Kafka(InProcessBroker.secured(certificate, "sasl-secret"));
                RouterPipeline pipeline = new RouterPipeline(kafka, "a,b", Map.of("router.http.listen", http))) {
            Path settings = pipeline.settingsFile(Map.of());
            Map<String, CheckedWorker> workers = pipeline.workers("a,b");
            ChildProcess router = pipeline.routerProcess(settings);
            workers.get("b").close();
            pipeline.traffic().send(1_000);
            router.awaitOutput("Routing");
            Cli.ok(
                    "workers",
                    "apply",
                    "--config",
                    settings,
                    "--workers",
                    pipeline.list("a"),
                    "--evacuate",
                    "--execute",
                    "--wait");
            assertThat(pipeline.checker().awaitVerdict()).isEqualTo(DeliveryChecker.Verdict.CLEAN);

            assertThat(Cli.json(
                                    "replay",
                                    "--command-config",
                                    settings,
                                    "--topic",
                                    pipeline.input(),
                                    "--to-partitions",
                                    5)
                            .get("records")
                            .intValue())
                    .isEqualTo(1_000);
            ChildProcess.Result refused = ChildProcess.run(
                    ChildProcess.ringroad(
                            "replay",
                            "--command-config",
                            settings,
                            "--topic",
                            pipeline.input(),
                            "--to-partitions",
                            5,
                            "--command-property",
                            "sasl.jaas.config=org.apache.kafka.common.security.plain.PlainLoginModule required username=\"app\" password=\"wrong-secret\";"));
            Cli.assertOneLine(refused, 1, "Cannot log in to Kafka");
            assertThat(router.err()
                            + refused.err()
                            + StubHttpServer.get("http://" + http + "/metrics")
                            + StubHttpServer.get("http://" + http + "/health/ready"))
                    .doesNotContain("-secret");
        }
    }
}
