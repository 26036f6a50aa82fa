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
import dev.ringroad.router.operator.Plan;
import dev.ringroad.router.operator.Workers;
import dev.ringroad.system.fixture.Rig;
import dev.ringroad.system.fixture.Slow;
import dev.ringroad.testkit.Child;
import dev.ringroad.testkit.Worker;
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
        try (Rig rig = new Rig("a,b")) {
            Map<String, Worker> workers = rig.pipeline.workers("a,b,c");
            Router first = rig.router();
            workers.get("a").stall();
            rig.traffic.send(4_000);
            rig.awaitRouted();
            rig.kafka.awaitRecords(4_000, rig.pipeline.topic("a"), rig.pipeline.topic("b"));
            int backlog = rig.kafka.read(rig.pipeline.topic("a")).size();
            JsonNode predicted = Cli.json("replay", "--config", rig.settings, "--workers", rig.pipeline.list("a,b,c"));
            Set<String> predictedOver = rig.checker.workersByKey().keySet();

            rig.apply("a,b,c");
            Rig.patiently()
                    .untilAsserted(() -> assertThat(rig.status()
                                    .at("/handoff/waitingForWorkers")
                                    .valueStream())
                            .extracting(
                                    wait -> wait.get("worker").asText(),
                                    wait -> wait.get("records").intValue())
                            .containsExactly(tuple(rig.pipeline.topic("a"), backlog)));
            long time = System.currentTimeMillis() - 1_000;
            rig.traffic.send(30_000);

            // Everything gets through but a's own records, and those of the keys that it gives up.
            Rig.patiently()
                    .until(() -> rig.checker.verdict().lost()
                            == rig.kafka.read(rig.pipeline.topic("a")).size() + rig.metric("ringroad_held_records"));
            assertThat(rig.metric("ringroad_held_records")).isCloseTo(30_000 / 6.0, withinPercentage(25));
            assertThat(rig.metric("ringroad_handoff_age_seconds")).isPositive();
            assertThat(rig.workers("status").out())
                    .contains(
                            "is draining",
                            rig.pipeline.topic("a") + "): " + Figures.count(backlog) + " records to process");

            // Another instance restores them from Kafka.
            first.close();
            rig.router();
            long released = System.currentTimeMillis();
            workers.get("a").resume();
            rig.apply("c,a,b", "--wait");
            rig.assertDelivered();
            assertThat(rig.status().get("epoch").intValue()).isEqualTo(2);
            assertThat(rig.kafka.read(rig.pipeline.topic("c")))
                    .allMatch(record -> record.timestamp() > time && record.timestamp() < released);
            assertThat(rig.checker.workersByKey().entrySet().stream()
                            .filter(key -> predictedOver.contains(key.getKey())
                                    && key.getValue().size() > 1))
                    .hasSize(predicted.at("/strategies/ring/movedKeys").intValue());
        }
    }

    @Test
    void pastTheLimitInputStopsAndNothingDeadlocks() throws IOException {
        try (Rig rig = new Rig("a", "router.held.max.bytes=50000")) {
            Map<String, Worker> workers = rig.pipeline.workers("a,b,c");
            rig.router();
            rig.changeBehindBacklog(workers.get("a"), 100, "b");
            rig.traffic.send(200_000);
            Rig.patiently().until(() -> rig.metric("ringroad_input_paused") == 1);
            assertThat(rig.get("/health/ready").body()).contains("router.held.max.bytes=50000");

            // A paused router still answers a change.
            rig.apply("b,c");
            rig.awaitPhase("draining");
            assertThat(rig.metric("ringroad_held_records")).isLessThan(150_000);
            workers.get("a").resume();
            rig.assertDelivered();
        }
    }

    @Test
    void aRevertReleasesAtOnceAndAForcedReleaseGivesUpOrder() {
        try (Rig rig = new Rig("a")) {
            Map<String, Worker> workers = rig.pipeline.workers("a,b");
            rig.router();
            rig.changeBehindBacklog(workers.get("a"), 2_000, "a,b");
            rig.traffic.send(2_000);
            rig.apply("a", "--wait");
            assertThat(rig.kafka.awaitRecords(4_000, rig.pipeline.topic("a"))).hasSize(4_000);

            Cli.assertOneLine(withoutOutput(rig.tryApply("b", "--wait", "--timeout", "1s")), 1, "still open");
            rig.awaitPhase("draining");
            rig.traffic.send(2_000);
            assertThat(rig.workers("release").out()).contains("gives up order", "preview");
            assertThat(rig.checker.processed()).isZero();
            assertThat(rig.workers("release", "--execute").out()).contains("gives up order", "Released");
            Rig.patiently().until(() -> rig.checker.processed() == 2_000);
            workers.get("a").resume();
            assertThat(rig.checker.awaitVerdict())
                    .matches(verdict -> verdict.lost() == 0 && verdict.doubled() == 0 && verdict.outOfOrder() > 0);
        }
    }

    @Test
    void applyRefusesWhatCannotWorkAndOnlyOneOfTwoWins(@TempDir Path folder) throws IOException {
        try (Rig rig = new Rig("a,b")) {
            Cli.assertOneLine(rig.workers("status"), 1, "No router has run");
            rig.router();
            Cli.assertOneLine(rig.tryApply("a,z"), 1, rig.pipeline.topic("z") + " does not exist");
            Cli.assertOneLine(rig.workers("apply", "--workers", " ", "--execute"), 2, "lists no workers");
            Cli.assertOneLine(
                    rig.workers(
                            "apply",
                            "--workers-file",
                            Files.writeString(folder.resolve("none"), "\n# nobody\n"),
                            "--execute"),
                    2,
                    "lists no workers");
            Cli.assertOneLine(rig.tryApply("a"), 1, "group " + rig.pipeline.topic("b") + ", which does not exist");
            Path list = Files.writeString(
                    folder.resolve("list"),
                    "\ufeff" + rig.pipeline.list("a,b,c:2").replace(",", " \r\n"));
            assertThat(rig.workers("apply", "--workers-file", list).out())
                    .contains("50.0% of the keys move", "This is a preview");
            assertThat(rig.status().get("epoch").intValue()).isEqualTo(1);

            rig.pipeline.workers("a,b");
            Workers one = rig.view();
            Workers other = rig.view();
            Plan loser = other.plan(WorkerList.parse("", rig.pipeline.list("a")), false);
            one.execute(one.plan(WorkerList.parse("", rig.pipeline.list("b")), false));
            assertThatThrownBy(() -> other.execute(loser)).hasMessageContaining("Another change came first");
            assertThat(other.state().roster().ring().members())
                    .map(Member::name)
                    .containsExactly(rig.pipeline.topic("b"));
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"classic", "streams"})
    void anInputThatGrowsDuringAHandoffIsReadFromItsFirstRecord(String protocol) {
        try (Rig rig = new Rig("a", "group.protocol=" + protocol, "metadata.max.age.ms=500")) {
            Map<String, Worker> workers = rig.pipeline.workers("a,b");
            rig.router();
            rig.changeBehindBacklog(workers.get("a"), 2_000, "a,b");
            rig.traffic.send(2_000);
            rig.kafka.grow(rig.pipeline.input(), 7);
            rig.traffic.usePartitions(3, 3);
            rig.traffic.send(2_000);
            rig.awaitRouted();
            workers.get("a").resume();
            rig.apply("b", "--wait");
            rig.assertDelivered();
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
        try (Rig rig = new Rig("a", "group.protocol=streams", "metadata.max.age.ms=200")) {
            rig.pipeline.workers("a");
            Thread starter = new Thread(threads, rig::router);
            starter.start();
            starter.join();
            for (int partitions = 5; partitions <= 7; partitions++) {
                rig.kafka.grow(rig.pipeline.input(), partitions);
                rig.traffic.usePartitions(partitions - 1, 1);
                rig.traffic.send(100);
                rig.assertDelivered();
            }
        }
        assertThat(uncaught).isEmpty();
    }

    @Test
    void atLeastOnceKeepsOrderWhenNothingCrashes() {
        try (Rig rig = new Rig("a,b", "processing.guarantee=at_least_once", "num.stream.threads=2")) {
            rig.pipeline.workers("a,b,c").values().forEach(worker -> worker.slow(Duration.ofMillis(100)));
            rig.router();
            rig.traffic.flow(5_000, 100_000);
            rig.apply("a,b,c", "--wait");
            rig.apply("c", "--wait");
            rig.traffic.stop();
            rig.assertDelivered();
        }
    }

    private static Child.Result withoutOutput(Child.Result result) {
        return new Child.Result(result.status(), "", result.err());
    }
}
