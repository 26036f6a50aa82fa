package dev.ringroad.system.router;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.ringroad.router.config.WorkerList;
import dev.ringroad.router.handoff.RingState;
import dev.ringroad.router.operator.WorkersAdmin;
import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.system.fixture.RouterProcesses;
import dev.ringroad.system.fixture.Slow;
import dev.ringroad.system.fixture.TakesBothCores;
import dev.ringroad.testkit.CheckedWorker;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.KafkaProcess;
import dev.ringroad.testkit.RouterPipeline;
import dev.ringroad.testkit.Seeds;
import dev.ringroad.testkit.ThreeBrokers;
import dev.ringroad.text.Failure;
import dev.ringroad.text.Figures;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Predicate;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Brokers are killed, frozen and cut off from one of two routers, in the middle of handoffs and evacuations. */
@Slow
@ExtendWith(TakesBothCores.class)
class BrokerFaultsIT {
    private static final int PER_SECOND = 3_000;

    private enum Fault {
        KILL,
        FREEZE,
        CUT_ONE,
        CUT_TWO
    }

    private final Random random = Seeds.random("broker faults");
    private final ThreeBrokers brokers = new ThreeBrokers(Map.of());
    private final Kafka kafka = new Kafka(brokers);
    private final Map<String, Integer> hits = new TreeMap<>();
    private long sentDuringFaults;

    @AfterEach
    void stop() {
        kafka.close();
    }

    @Test
    void handoffsAndEvacuationsKeepThePromises() {
        try (RouterFixture fixture = new RouterFixture(kafka, "a,b,c")) {
            Map<String, CheckedWorker> workers = new HashMap<>(fixture.pipeline.workers("a,b,c"));
            RouterProcesses routers = new RouterProcesses(fixture, random, 2);
            WorkersAdmin view = fixture.ringView();
            fixture.traffic.sendInBackground(PER_SECOND, 5_000_000);
            List<Fault> faults = new ArrayList<>();
            for (int round = 0; round < (RouterProcesses.LONG ? 2 : 1); round++) {
                faults.addAll(List.of(Fault.values()));
            }
            Collections.shuffle(faults, random);

            for (Fault fault : RouterProcesses.LONG ? faults : faults.subList(0, 1)) {
                String victim = List.of("a", "b", "c").get(random.nextInt(3));
                workers.get(victim).stall();
                fixture.traffic.send(60_000);
                fixture.awaitRouted();
                workers.get(victim).close();
                change(view, fixture, "a,b,c".replaceFirst(victim + ",|," + victim, ""), true);
                awaitState(
                        view,
                        state -> !state.drain().evacuated().isEmpty()
                                || state.moving().isEmpty());
                inflict(fault, fixture, view.state().moving().isEmpty() ? "release" : "evacuation", () -> {});
                settle(view, routers);

                workers.putAll(fixture.pipeline.workers(victim));
                workers.values().forEach(CheckedWorker::stall);
                fixture.traffic.send(10_000);
                change(view, fixture, "a,b,c", false);
                if (random.nextBoolean()) {
                    awaitState(view, state -> !state.drain().cut().isEmpty());
                }
                String phase = view.state()
                        .phase(RouterPipeline.INPUT_PARTITIONS)
                        .name()
                        .toLowerCase(Locale.ROOT);
                inflict(fault, fixture, phase, () -> workers.values().forEach(CheckedWorker::resume));
                settle(view, routers);
            }
            routers.finish(
                    "broker faults " + hits + ", of " + Figures.count(fixture.checker.sent(), "record") + " in all",
                    fixture.checker.sent() - sentDuringFaults);
            assertThat(hits.keySet()).anyMatch(hit -> hit.endsWith("evacuation"));
        }
    }

    @Test
    void aRouterGoesOnAfterACommitThatIsAnsweredWithAnUnknownError() {
        try (RouterFixture fixture = new RouterFixture(kafka, "a,b,c")) {
            fixture.pipeline.workers("a,b,c");
            RouterProcesses routers = new RouterProcesses(fixture, random, 1);
            fixture.traffic.sendInBackground(PER_SECOND, 500_000);
            AtomicInteger toFail = new AtomicInteger(2);
            ThreeBrokers.IDS.forEach(id -> brokers.proxy(id).responses().failCommits(toFail));
            RouterFixture.patiently().until(() -> routers.assertAlive() && toFail.get() == 0);
            fixture.traffic.send(PER_SECOND);
            routers.awaitProgress();
            routers.finish("failed commits", 0);
        }
    }

    /** Streams would revive the task instead, and forgets to rewind its input if a rebalance comes just then. */
    @ParameterizedTest
    @ValueSource(strings = {"exactly_once_v2", "at_least_once"})
    void aSendThatTimesOutEndsItsThreadAndLosesNothing(String guarantee) {
        try (RouterFixture fixture = new RouterFixture(
                kafka,
                "a",
                "processing.guarantee=" + guarantee,
                "producer.delivery.timeout.ms=3000",
                "producer.request.timeout.ms=2000")) {
            fixture.pipeline.workers("a");
            ChildProcess router = fixture.pipeline.routerProcess(fixture.settings);
            router.awaitOutput("Routing");
            kafka.configure(fixture.pipeline.topic("a"), "min.insync.replicas", "3");
            KafkaProcess broker = brokers.broker(random.nextInt(3));
            broker.kill();
            fixture.traffic.send(PER_SECOND);
            router.awaitOutput("Error encountered sending record");
            broker.start();

            assertThat(fixture.checker.awaitVerdict().lost())
                    .as(() -> router.out() + router.err())
                    .isZero();
            assertThat(router.out() + router.err()).contains("Replacing thread");
        }
    }

    /** Keeps a fault up for 3 to 15 seconds' worth of traffic, which lies on both sides of every time-out here. */
    private void inflict(Fault fault, RouterFixture fixture, String phase, Runnable meanwhile) {
        int id = random.nextInt(3);
        long from = fixture.checker.sent();
        long until = from + PER_SECOND * (3L + random.nextInt(13));
        switch (fault) {
            case KILL -> brokers.broker(id).kill();
            case FREEZE -> brokers.broker(id).freeze();
            case CUT_ONE -> brokers.proxy(id).cut();
            case CUT_TWO ->
                List.of(id, (id + 1) % 3).forEach(one -> brokers.proxy(one).cut());
        }
        hits.merge(fault + " in " + phase, 1, Integer::sum);
        meanwhile.run();
        RouterFixture.patiently().until(() -> fixture.checker.sent() >= until);
        sentDuringFaults += fixture.checker.sent() - from;
        switch (fault) {
            case KILL -> brokers.broker(id).start();
            case FREEZE -> brokers.broker(id).thaw();
            default -> ThreeBrokers.IDS.forEach(one -> brokers.proxy(one).heal());
        }
        brokers.awaitAllInSync();
    }

    private static void change(WorkersAdmin view, RouterFixture fixture, String workers, boolean evacuate) {
        view.execute(view.preview(WorkerList.parse("", fixture.pipeline.list(workers)), evacuate));
    }

    private static void settle(WorkersAdmin view, RouterProcesses routers) {
        awaitState(
                view,
                state -> routers.assertAlive()
                        && state.phase(RouterPipeline.INPUT_PARTITIONS) == RingState.Phase.SETTLED);
        routers.awaitProgress();
    }

    private static void awaitState(WorkersAdmin view, Predicate<RingState> condition) {
        await().atMost(Kafka.PATIENCE)
                .pollInterval(Duration.ofMillis(5))
                .ignoreExceptionsInstanceOf(Failure.class)
                .until(view::state, condition);
    }
}
