package dev.ringroad.system.router;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.ringroad.router.config.WorkerList;
import dev.ringroad.router.handoff.RingState;
import dev.ringroad.router.operator.WorkerChange;
import dev.ringroad.router.operator.WorkersAdmin;
import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.system.fixture.RouterProcesses;
import dev.ringroad.system.fixture.Slow;
import dev.ringroad.system.fixture.TakesBothCores;
import dev.ringroad.testkit.CheckedWorker;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.RouterPipeline;
import dev.ringroad.testkit.Seeds;
import dev.ringroad.testkit.StubHttpServer;
import dev.ringroad.testkit.ThreeBrokers;
import dev.ringroad.text.Figures;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/** Routers as processes, under faults and steady traffic. {@code -Pfaults} runs them for longer, on three brokers. */
@ExtendWith(TakesBothCores.class)
@Slow
class FaultsIT {
    private static final int MOST_RECORDS = RouterProcesses.LONG ? 5_000_000 : 300_000;

    private static Kafka kafka;

    @BeforeAll
    static void start() {
        kafka = RouterProcesses.LONG ? new Kafka(new ThreeBrokers(Map.of())) : Kafka.shared();
    }

    @AfterAll
    static void stop() {
        if (RouterProcesses.LONG) {
            kafka.close();
        }
    }

    @Test
    void routersSurviveKillsPausesAndOutages() {
        Random random = Seeds.random("router faults");
        try (StubHttpServer registry = new StubHttpServer(request -> StubHttpServer.Reply.JSON_SCHEMA);
                RouterFixture fixture = new RouterFixture(
                        kafka,
                        "a,b,c",
                        "schema.registry.url=" + registry.url(),
                        "max.retries=0",
                        "router.failover.after.ms=8000")) {
            fixture.pipeline.workers("a,b,c");
            RouterProcesses routers = new RouterProcesses(fixture, random, 2);
            AtomicInteger schema = new AtomicInteger(1);
            List<Runnable> faults = new ArrayList<>(List.of(
                    routers::killOne,
                    routers::pauseOnePastItsSession,
                    () -> {
                        routers.add().awaitOutput("Routing");
                        routers.stopOne();
                    },
                    () -> {
                        // A router that starts while no broker answers exits, as it does for a wrong address.
                        routers.awaitStarted();
                        fixture.kafka.broker().restart(() -> {});
                    },
                    () -> {
                        int asked = registry.requests().size();
                        registry.answer(request -> StubHttpServer.Reply.DOWN);
                        fixture.traffic.useSchema(schema.incrementAndGet());
                        RouterFixture.patiently()
                                .until(() -> registry.requests().size() > asked + 6);
                        routers.killOne();
                        registry.answer(request -> StubHttpServer.Reply.JSON_SCHEMA);
                    }));
            fixture.traffic.useSchema(schema.get());
            fixture.traffic.sendInBackground(RouterProcesses.LONG ? 4_000 : 1_500, MOST_RECORDS);
            for (int round = 0; round < (RouterProcesses.LONG ? 3 : 1); round++) {
                Collections.shuffle(faults, random);
                for (Runnable fault : faults) {
                    fault.run();
                    routers.awaitProgress();
                }
            }
            routers.finish("router faults", 0);
            assertThat(fixture.status().get("epoch").intValue())
                    .as("no worker was failed over for the broker's restart")
                    .isEqualTo(1);
        }
    }

    @Test
    void changesOfWorkersSurviveAKillInEveryPhase() {
        Random random = Seeds.random("handoff faults");
        try (RouterFixture fixture = new RouterFixture(kafka, "a,b")) {
            Map<String, CheckedWorker> workers = fixture.pipeline.workers("a,b,c,d,e");
            workers.values().forEach(worker -> worker.slow(Duration.ofMillis(30)));
            RouterProcesses routers = new RouterProcesses(fixture, random, 2);
            WorkersAdmin view = fixture.ringView();
            fixture.traffic.sendInBackground(RouterProcesses.LONG ? 4_000 : 1_500, MOST_RECORDS);
            Map<RingState.Phase, Integer> kills = new TreeMap<>();
            List<RingState.Phase> phases =
                    List.of(RingState.Phase.HOLDING, RingState.Phase.DRAINING, RingState.Phase.RELEASING);
            // A short phase can be over before the kill lands, so go on until each has been hit.
            for (int change = 0;
                    change < (RouterProcesses.LONG ? 21 : 3)
                            || (change < 30 && !kills.keySet().containsAll(phases));
                    change++) {
                RingState.Phase aim = phases.get(change % phases.size());
                if (aim != RingState.Phase.HOLDING) {
                    workers.values().forEach(CheckedWorker::stall);
                    fixture.traffic.send(500);
                    fixture.awaitRouted();
                }
                changeAtRandom(view, fixture, random);
                if (aim != RingState.Phase.HOLDING) {
                    awaitPast(view, RingState.Phase.HOLDING);
                    fixture.traffic.send(RouterProcesses.LONG ? 40_000 : 20_000);
                    fixture.awaitRouted();
                }
                if (aim == RingState.Phase.RELEASING) {
                    workers.values().forEach(CheckedWorker::resume);
                    awaitPast(view, RingState.Phase.DRAINING);
                }
                kills.merge(view.state().phase(RouterPipeline.INPUT_PARTITIONS), 1, Integer::sum);
                routers.killOne();
                workers.values().forEach(CheckedWorker::resume);
                // Every so often the next change stacks on this one.
                if (random.nextInt(4) > 0) {
                    awaitPast(view, RingState.Phase.RELEASING);
                }
            }
            awaitPast(view, RingState.Phase.RELEASING);
            routers.finish("handoff faults, with kills in " + kills, 0);
            assertThat(kills.keySet()).containsAll(phases);
        }
    }

    @Test
    void workersDieWithABacklogInAHandoffAndReturnMidEvacuation() {
        try (RouterFixture fixture = new RouterFixture(kafka, "a,b,c", "router.failover.after.ms=1000")) {
            Map<String, CheckedWorker> workers = fixture.pipeline.workers("a,b,c,d");
            RouterProcesses routers = new RouterProcesses(fixture, Seeds.random("worker faults"), 2);
            WorkersAdmin view = fixture.ringView();
            workers.get("a").slow(Duration.ofSeconds(1));
            int backlog = RouterProcesses.LONG ? 900_000 : 300_000;
            fixture.traffic.send(backlog);
            fixture.awaitRouted();
            fixture.traffic.sendInBackground(1_500, MOST_RECORDS);
            fixture.apply("a,b,c,d");
            awaitPast(view, RingState.Phase.HOLDING);
            workers.get("a").die();

            await().atMost(Kafka.PATIENCE)
                    .pollInterval(Duration.ofMillis(1))
                    .until(() -> !view.state().drain().evacuated().isEmpty());
            routers.killAll();
            fixture.pipeline.workers("a");
            assertThat(view.state().drain().evacuated())
                    .as("the worker is back before the evacuation has ended")
                    .isNotEmpty();

            RouterFixture.patiently()
                    .until(() -> routers.assertAlive()
                            && view.state().assignment().failed().isEmpty());
            awaitPast(view, RingState.Phase.RELEASING);
            routers.finish("worker faults, behind a backlog of " + Figures.count(backlog), backlog);
            assertThat(fixture.checker.dueAgainAfterDeaths()).isPositive();
            assertThat(fixture.checker.workersByKey().values())
                    .noneMatch(
                            had -> had.containsAll(Set.of(fixture.pipeline.topic("b"), fixture.pipeline.topic("c"))));
        }
    }

    private static void changeAtRandom(WorkersAdmin view, RouterFixture fixture, Random random) {
        WorkerChange preview;
        do {
            String list = Stream.of("a", "b", "c", "d", "e")
                    .filter(worker -> random.nextInt(3) > 0)
                    .map(worker -> worker + ":" + (1 + random.nextInt(3)))
                    .collect(joining(","));
            preview = view.preview(WorkerList.parse("", fixture.pipeline.list(list.isEmpty() ? "a" : list)), false);
        } while (preview.flows().stream()
                        .mapToDouble(WorkerChange.MovedShare::share)
                        .sum()
                < 0.3);
        view.execute(preview);
    }

    private static void awaitPast(WorkersAdmin view, RingState.Phase phase) {
        await().atMost(Kafka.PATIENCE)
                .pollInterval(Duration.ofMillis(1))
                .until(() -> view.state().phase(RouterPipeline.INPUT_PARTITIONS).compareTo(phase) > 0);
    }
}
