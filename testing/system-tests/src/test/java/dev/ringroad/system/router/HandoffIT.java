package dev.ringroad.system.router;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import dev.ringroad.cli.Cli;
import dev.ringroad.ring.Member;
import dev.ringroad.router.Router;
import dev.ringroad.router.config.WorkerList;
import dev.ringroad.router.operator.WorkerChange;
import dev.ringroad.router.operator.WorkersAdmin;
import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.system.fixture.Slow;
import dev.ringroad.testkit.CheckedWorker;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.text.Figures;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class HandoffIT {
    @Test
    void movedKeysWaitForAStalledOwnerWhileAllOthersFlow() throws IOException {
        try (RouterFixture fixture = new RouterFixture("a,b")) {
            Map<String, CheckedWorker> workers = fixture.pipeline.workers("a,b,c");
            Router first = fixture.router();
            workers.get("a").stall();
            fixture.traffic.send(4_000);
            fixture.awaitRouted();
            fixture.kafka.awaitRecords(4_000, fixture.pipeline.topic("a"), fixture.pipeline.topic("b"));
            int backlog = fixture.kafka.read(fixture.pipeline.topic("a")).size();
            JsonNode predicted =
                    Cli.json("replay", "--config", fixture.settings, "--workers", fixture.pipeline.list("a,b,c"));
            Set<String> predictedOver = fixture.checker.workersByKey().keySet();

            fixture.apply("a,b,c");
            RouterFixture.patiently()
                    .untilAsserted(() -> assertThat(fixture.status()
                                    .at("/handoff/waitingForWorkers")
                                    .valueStream())
                            .extracting(
                                    wait -> wait.get("worker").asText(),
                                    wait -> wait.get("records").intValue())
                            .containsExactly(tuple(fixture.pipeline.topic("a"), backlog)));
            long time = System.currentTimeMillis() - 1_000;
            fixture.traffic.send(30_000);

            // Everything gets through but a's own records, and those of the keys that it gives up.
            RouterFixture.patiently()
                    .until(() -> fixture.checker.verdict().lost()
                            == fixture.kafka.read(fixture.pipeline.topic("a")).size()
                                    + fixture.metric("ringroad_held_records"));
            assertThat(fixture.metric("ringroad_held_records")).isCloseTo(30_000 / 6.0, withinPercentage(25));
            assertThat(fixture.metric("ringroad_handoff_age_seconds")).isPositive();
            assertThat(fixture.workers("status").out())
                    .contains(
                            "is draining",
                            fixture.pipeline.topic("a") + "): " + Figures.count(backlog) + " records to process");

            // Another instance restores them from Kafka.
            first.close();
            fixture.router();
            long released = System.currentTimeMillis();
            workers.get("a").resume();
            fixture.apply("c,a,b", "--wait");
            fixture.assertDelivered();
            assertThat(fixture.status().get("epoch").intValue()).isEqualTo(2);
            assertThat(fixture.kafka.read(fixture.pipeline.topic("c")))
                    .allMatch(record -> record.timestamp() > time && record.timestamp() < released);
            assertThat(fixture.checker.workersByKey().entrySet().stream()
                            .filter(key -> predictedOver.contains(key.getKey())
                                    && key.getValue().size() > 1))
                    .hasSize(predicted.at("/strategies/ring/movedKeys").intValue());
        }
    }

    @Test
    @Slow
    void pastTheLimitInputStopsAndNothingDeadlocks() throws IOException {
        try (RouterFixture fixture = new RouterFixture("a", "router.held.max.bytes=50000")) {
            Map<String, CheckedWorker> workers = fixture.pipeline.workers("a,b,c");
            fixture.router();
            fixture.changeBehindBacklog(workers.get("a"), 100, "b");
            fixture.traffic.send(200_000);
            RouterFixture.patiently().until(() -> fixture.metric("ringroad_input_paused") == 1);
            assertThat(fixture.get("/health/ready").body()).contains("router.held.max.bytes=50000");

            // A paused router still answers a change.
            fixture.apply("b,c");
            fixture.awaitPhase("draining");
            assertThat(fixture.metric("ringroad_held_records")).isLessThan(150_000);
            workers.get("a").resume();
            fixture.assertDelivered();
        }
    }

    @Test
    @Slow
    void aRevertReleasesAtOnceAndAForcedReleaseGivesUpOrder() {
        try (RouterFixture fixture = new RouterFixture("a")) {
            Map<String, CheckedWorker> workers = fixture.pipeline.workers("a,b");
            fixture.router();
            fixture.changeBehindBacklog(workers.get("a"), 2_000, "a,b");
            fixture.traffic.send(2_000);
            fixture.apply("a", "--wait");
            assertThat(fixture.kafka.awaitRecords(4_000, fixture.pipeline.topic("a")))
                    .hasSize(4_000);

            Cli.assertOneLine(withoutOutput(fixture.tryApply("b", "--wait", "--timeout", "1s")), 1, "still open");
            fixture.awaitPhase("draining");
            fixture.traffic.send(2_000);
            assertThat(fixture.workers("release").out()).contains("gives up order", "preview");
            assertThat(fixture.checker.processed()).isZero();
            assertThat(fixture.workers("release", "--execute").out()).contains("gives up order", "Released");
            RouterFixture.patiently().until(() -> fixture.checker.processed() == 2_000);
            workers.get("a").resume();
            assertThat(fixture.checker.awaitVerdict())
                    .matches(verdict -> verdict.lost() == 0 && verdict.doubled() == 0 && verdict.outOfOrder() > 0);
        }
    }

    @Test
    void applyRefusesWhatCannotWorkAndOnlyOneOfTwoWins(@TempDir Path folder) throws IOException {
        try (RouterFixture fixture = new RouterFixture("a,b")) {
            Cli.assertOneLine(fixture.workers("status"), 1, "No router has run");
            fixture.router();
            Cli.assertOneLine(fixture.tryApply("a,z"), 1, fixture.pipeline.topic("z") + " does not exist");
            Cli.assertOneLine(fixture.workers("apply", "--workers", " ", "--execute"), 2, "lists no workers");
            Cli.assertOneLine(
                    fixture.workers(
                            "apply",
                            "--workers-file",
                            Files.writeString(folder.resolve("none"), "\n# nobody\n"),
                            "--execute"),
                    2,
                    "lists no workers");
            Cli.assertOneLine(
                    fixture.tryApply("a"), 1, "group " + fixture.pipeline.topic("b") + ", which does not exist");
            Path list = Files.writeString(
                    folder.resolve("list"),
                    "\ufeff" + fixture.pipeline.list("a,b,c:2").replace(",", " \r\n"));
            assertThat(fixture.workers("apply", "--workers-file", list).out())
                    .contains("50.0% of the keys move", "This is a preview");
            assertThat(fixture.status().get("epoch").intValue()).isEqualTo(1);

            fixture.pipeline.workers("a,b");
            WorkersAdmin one = fixture.ringView();
            WorkersAdmin other = fixture.ringView();
            WorkerChange loser = other.preview(WorkerList.parse("", fixture.pipeline.list("a")), false);
            one.execute(one.preview(WorkerList.parse("", fixture.pipeline.list("b")), false));
            assertThatThrownBy(() -> other.execute(loser)).hasMessageContaining("Another change came first");
            assertThat(other.state().assignment().ring().members())
                    .map(Member::name)
                    .containsExactly(fixture.pipeline.topic("b"));
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"classic", "streams"})
    @Slow
    void anInputThatGrowsDuringAHandoffIsReadFromItsFirstRecord(String protocol) {
        try (RouterFixture fixture = new RouterFixture("a", "group.protocol=" + protocol, "metadata.max.age.ms=500")) {
            Map<String, CheckedWorker> workers = fixture.pipeline.workers("a,b");
            fixture.router();
            fixture.changeBehindBacklog(workers.get("a"), 2_000, "a,b");
            fixture.traffic.send(2_000);
            fixture.kafka.grow(fixture.pipeline.input(), 7);
            fixture.traffic.usePartitions(3, 3);
            fixture.traffic.send(2_000);
            fixture.awaitRouted();
            workers.get("a").resume();
            fixture.apply("b", "--wait");
            fixture.assertDelivered();
        }
    }

    /** Each growth kills a stream thread. Those that replace it are in the thread group that started the router. */
    @Test
    @Slow
    void aThreadThatReplacedAnotherIsReplacedAsQuietly() throws InterruptedException {
        List<Throwable> uncaught = new CopyOnWriteArrayList<>();
        ThreadGroup threads = new ThreadGroup("router") {
            @Override
            public void uncaughtException(Thread thread, Throwable error) {
                uncaught.add(error);
            }
        };
        try (RouterFixture fixture = new RouterFixture("a", "group.protocol=streams", "metadata.max.age.ms=200")) {
            fixture.pipeline.workers("a");
            Thread starter = new Thread(threads, fixture::router);
            starter.start();
            starter.join();
            for (int partitions = 5; partitions <= 7; partitions++) {
                fixture.kafka.grow(fixture.pipeline.input(), partitions);
                fixture.traffic.usePartitions(partitions - 1, 1);
                fixture.traffic.send(100);
                fixture.assertDelivered();
            }
        }
        assertThat(uncaught).isEmpty();
    }

    @Test
    @Slow
    void atLeastOnceKeepsOrderWhenNothingCrashes() {
        try (RouterFixture fixture =
                new RouterFixture("a,b", "processing.guarantee=at_least_once", "num.stream.threads=2")) {
            fixture.pipeline.workers("a,b,c").values().forEach(worker -> worker.slow(Duration.ofMillis(100)));
            fixture.router();
            fixture.traffic.sendInBackground(5_000, 100_000);
            fixture.apply("a,b,c", "--wait");
            fixture.apply("c", "--wait");
            fixture.traffic.stop();
            fixture.assertDelivered();
        }
    }

    private static ChildProcess.Result withoutOutput(ChildProcess.Result result) {
        return new ChildProcess.Result(result.status(), "", result.err());
    }
}
