package dev.ringroad.system.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.testkit.CheckedWorker;
import dev.ringroad.testkit.ChildProcess;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.SortedSet;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The names that each {@link Release} shows, and its router beside today's. */
@EnabledIfSystemProperty(named = "faults.long", matches = "true")
class UpgradeIT {
    @ParameterizedTest
    @EnumSource
    void theListOfReleasedNamesHasAllThatAReleaseShows(Release release, @TempDir Path folder) throws IOException {
        SortedSet<String> shown = PublicNames.of(release.home(), folder);
        if (release != Release.V0_1) {
            shown.addAll(ManagedPublicNames.of(release.home()));
        }
        Files.write(Path.of("target/names-" + release + ".txt"), shown);

        assertThat(CompatibilityIT.released("names.txt")).containsAll(shown);
    }

    @ParameterizedTest
    @EnumSource
    void routersAreReplacedOneByOneInTheMiddleOfAHandoff(Release release) throws IOException {
        try (RouterFixture fixture = new RouterFixture("a,b")) {
            Map<String, CheckedWorker> workers = fixture.pipeline.workers("a,b,c");
            ChildProcess first = fixture.routerProcess(release.home());
            ChildProcess second = fixture.routerProcess(release.home());
            fixture.traffic.sendInBackground(2_000, 1_000_000);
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
                    ChildProcess.ringroadOf(release.home(), "workers", "status", "--config", fixture.settings));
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
