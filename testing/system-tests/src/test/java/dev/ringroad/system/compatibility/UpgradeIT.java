package dev.ringroad.system.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.system.fixture.Rig;
import dev.ringroad.testkit.Child;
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
            Child.Result built = Child.run(
                    Child.command("sh", "-c", script, Child.projectRoot()).directory(RELEASED.toFile()));
            assertThat(built.status()).as(built.out() + built.err()).isZero();
        }
    }

    @Test
    void theGateHasAllOfTheReleasesNames(@TempDir Path folder) throws IOException {
        assertThat(CompatibilityIT.released("names.txt")).containsAll(Surface.of(RELEASED, folder));
    }

    @Test
    void routersAreReplacedOneByOneInTheMiddleOfAHandoff() throws IOException {
        try (Rig rig = new Rig("a,b")) {
            Map<String, Worker> workers = rig.pipeline.workers("a,b,c");
            Child first = rig.routerProcess(RELEASED);
            Child second = rig.routerProcess(RELEASED);
            rig.traffic.flow(2_000, 1_000_000);
            rig.changeBehindBacklog(workers.get("a"), 5_000, "b,c");
            rig.traffic.send(20_000);
            rig.awaitRouted();

            stop(first);
            rig.routerProcess(Child.projectRoot());
            Rig.patiently()
                    .until(() -> rig.metric("ringroad_held_records") > 0
                            && rig.get("/health/ready").status() == 200);

            // Together, they finish that handoff, make another, and evacuate a worker.
            workers.get("a").resume();
            rig.awaitPhase("settled");
            rig.apply("a,b,c", "--wait");
            workers.get("c").die();
            rig.apply("a,b", "--evacuate", "--wait");
            rig.changeBehindBacklog(workers.get("b"), 5_000, "a");
            rig.traffic.send(20_000);
            rig.awaitRouted();
            Child.Result status = Child.run(Child.ringroadOf(RELEASED, "workers", "status", "--config", rig.settings));
            assertThat(status.out()).as(status.err()).contains("Epoch 5", "is draining");

            stop(second);
            workers.get("b").resume();
            rig.awaitPhase("settled");
            rig.traffic.stop();
            rig.assertDelivered();
        }
    }

    private static void stop(Child router) {
        router.signal("TERM");
        assertThat(router.finish().status()).as(router.err()).isZero();
    }
}
