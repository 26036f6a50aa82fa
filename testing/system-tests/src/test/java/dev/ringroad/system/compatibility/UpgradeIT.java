package dev.ringroad.system.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.Worker;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;

/** The released router beside today's. It is built from the history, so this needs git and a whole clone. */
@EnabledIfSystemProperty(named = "faults.long", matches = "true")
class UpgradeIT {
    private static final String RELEASE = "0b3ba6e";
    private static final Path RELEASED = Path.of("target", RELEASE).toAbsolutePath();

    @BeforeAll
    static void buildTheRelease() throws IOException {
        if (Files.notExists(RELEASED.resolve("cli/target/lib/ringroad-cli.jar"))) {
            Files.createDirectories(RELEASED);
            String script = "git -C \"$0\" archive " + RELEASE
                    + " | tar -x && mvn --batch-mode --quiet -DskipTests -pl cli -am package";
            ChildProcess.Result built =
                    ChildProcess.run(ChildProcess.command("sh", "-c", script, ChildProcess.projectRoot())
                            .directory(RELEASED.toFile()));
            assertThat(built.status()).as(built.out() + built.err()).isZero();
        }
    }

    @Test
    void theGateHasAllOfTheReleasesNames(@TempDir Path folder) throws IOException {
        assertThat(CompatibilityIT.released("names.txt")).containsAll(Surface.of(RELEASED, folder));
    }

    @Test
    void routersAreReplacedOneByOneInTheMiddleOfAHandoff() throws IOException {
        try (RouterFixture fixture = new RouterFixture("a,b")) {
            Map<String, Worker> workers = fixture.pipeline.workers("a,b,c");
            ChildProcess first = fixture.routerProcess(RELEASED);
            ChildProcess second = fixture.routerProcess(RELEASED);
            fixture.traffic.flow(2_000, 1_000_000);
            fixture.changeBehindBacklog(workers.get("a"), 5_000, "b,c");
            fixture.traffic.send(20_000);
            fixture.awaitRouted();

            stop(first);
            fixture.routerProcess(ChildProcess.projectRoot());
            RouterFixture.patiently()
                    .until(() -> fixture.metric("ringroad_held_records") > 0
                            && fixture.get("/health/ready").status() == 200);

            // Together, they finish that handoff, make another, and evacuate a worker.
            workers.get("a").resume();
            fixture.awaitPhase("settled");
            fixture.apply("a,b,c", "--wait");
            workers.get("c").die();
            fixture.apply("a,b", "--evacuate", "--wait");
            fixture.changeBehindBacklog(workers.get("b"), 5_000, "a");
            fixture.traffic.send(20_000);
            fixture.awaitRouted();
            ChildProcess.Result status = ChildProcess.run(
                    ChildProcess.ringroadOf(RELEASED, "workers", "status", "--config", fixture.settings));
            assertThat(status.out()).as(status.err()).contains("Epoch 5", "is draining");

            stop(second);
            workers.get("b").resume();
            fixture.awaitPhase("settled");
            fixture.traffic.stop();
            fixture.assertDelivered();
        }
    }

    private static void stop(ChildProcess router) {
        router.signal("TERM");
        assertThat(router.finish().status()).as(router.err()).isZero();
    }
}
