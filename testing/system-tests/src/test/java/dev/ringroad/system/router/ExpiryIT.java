package dev.ringroad.system.router;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.ringroad.cli.Cli;
import dev.ringroad.router.Router;
import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.system.fixture.Slow;
import dev.ringroad.testkit.CheckedWorker;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.InProcessBroker;
import dev.ringroad.testkit.Kafka;
import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;

/** Offsets and transactional ids that expire. Offsets last a minute here, which is the least that Kafka allows. */
@Slow
class ExpiryIT {
    @AutoClose
    private static Kafka kafka = new Kafka(new InProcessBroker(Map.of(
            "offsets.retention.minutes",
            "1",
            "offsets.retention.check.interval.ms",
            "300",
            "transactional.id.expiration.ms",
            "20000",
            "transaction.remove.expired.transaction.cleanup.interval.ms",
            "500")));

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void evacuationStartsWhereTheWorkerStopped() {
        try (RouterFixture fixture = new RouterFixture(kafka, "a,b")) {
            Map<String, CheckedWorker> workers = fixture.pipeline.workers("a,b");
            fixture.router();
            fixture.traffic.send(600);
            fixture.assertDelivered();
            workers.get("a").close();
            awaitExpiry(fixture.pipeline.topic("a"));
            fixture.traffic.send(66);
            fixture.awaitRouted();

            fixture.apply("b", "--evacuate", "--wait");
            fixture.assertDeliveredAndNoMore();
        }
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void anIdleWorkerLosesItsOffsetsAsItStopsAndIsFailedOverAndBack() {
        try (RouterFixture fixture = new RouterFixture(kafka, "a,b,c", "router.failover.after.ms=3000")) {
            fixture.pipeline.workers("b,c");
            CheckedWorker idle = fixture.pipeline
                    .worker("a", Map.of("group.protocol", "consumer"))
                    .awaitAssigned();
            fixture.router();
            fixture.traffic.send(900);
            fixture.assertDeliveredAndNoMore();
            awaitRetentionTime(fixture);
            idle.close();
            awaitExpiry(fixture.pipeline.topic("a"));

            RouterFixture.patiently()
                    .until(() -> fixture.status().at("/workers/0/failedOver").asBoolean());
            fixture.traffic.send(99);
            fixture.assertDeliveredAndNoMore();
            RouterFixture.patiently()
                    .until(() -> !kafka.committed(fixture.pipeline.topic("a")).isEmpty());
            fixture.pipeline.workers("a");
            RouterFixture.patiently()
                    .until(() -> !fixture.status().at("/workers/0/failedOver").asBoolean());
            fixture.assertDeliveredAndNoMore();
        }
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void aWorkerThatNeverCommittedIsFailedOverThoughItsGroupIsGone() throws IOException {
        try (RouterFixture fixture = new RouterFixture(kafka, "a,b,c", "router.failover.after.ms=3000")) {
            CheckedWorker never = fixture.pipeline.workers("a,b,c").get("a");
            never.stall();
            fixture.router();
            fixture.traffic.send(900);
            fixture.awaitRouted();
            RouterFixture.patiently()
                    .until(() ->
                            fixture.metric("ringroad_worker_up{worker=\"" + fixture.pipeline.topic("a") + "\"}") == 1);
            never.close();

            fixture.assertDeliveredAndNoMore();
        }
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void aStoppedRouterResumesButCannotKnowWhatAWorkerDidMeanwhile() {
        try (RouterFixture fixture = new RouterFixture(kafka, "a,b")) {
            CheckedWorker worker = fixture.pipeline.workers("a,b").get("a");
            String group = fixture.pipeline.topic("a");
            Router router = fixture.router();
            worker.stall();
            fixture.traffic.send(600);
            fixture.awaitRouted();
            router.close();
            worker.resume();
            fixture.assertDelivered();
            worker.close();
            Map<TopicPartition, OffsetAndMetadata> truth = kafka.committed(group);
            awaitExpiry(group);
            awaitExpiry(fixture.pipeline.name());

            fixture.traffic.send(66);
            fixture.router();
            fixture.awaitRouted();
            assertThat(fixture.read("a,b")).hasSize(666);
            Cli.assertOneLine(
                    fixture.tryApply("b", "--evacuate"), 1, "Group " + group + " has no offsets", "--reset-offsets");

            kafka.commit(group, truth);
            fixture.apply("b", "--evacuate", "--wait");
            fixture.assertDeliveredAndNoMore();
        }
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void aRouterThatCrashedAsksWhereToResume() {
        try (RouterFixture fixture = new RouterFixture(kafka, "a")) {
            fixture.pipeline.workers("a");
            ChildProcess router = fixture.routerProcess(ChildProcess.projectRoot());
            fixture.traffic.send(600);
            fixture.awaitRouted();
            router.close();
            Map<TopicPartition, OffsetAndMetadata> truth = kafka.committed(fixture.pipeline.name());
            awaitExpiry(fixture.pipeline.name());
            fixture.traffic.send(66);

            assertThatThrownBy(fixture::startRouter)
                    .hasMessageContainingAll("Group " + fixture.pipeline.name() + " has no offsets", "--reset-offsets");
            kafka.commit(fixture.pipeline.name(), truth);
            fixture.router();
            fixture.assertDeliveredAndNoMore();
        }
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void anIdleRouterOutlivesItsTransactionalId() {
        try (RouterFixture fixture = new RouterFixture(kafka, "a")) {
            fixture.pipeline.workers("a");
            fixture.router();
            fixture.traffic.send(100);
            fixture.assertDelivered();
            RouterFixture.patiently()
                    .pollInterval(Duration.ofMillis(500))
                    .until(() -> Kafka.join(kafka.admin().listTransactions().all()).stream()
                            .noneMatch(listed -> listed.transactionalId().startsWith(fixture.pipeline.name() + "-")));

            fixture.traffic.send(100);
            fixture.assertDeliveredAndNoMore();
        }
    }

    private static void awaitExpiry(String group) {
        await().atMost(Kafka.PATIENCE).until(() -> kafka.committed(group).isEmpty());
    }

    /** Waits until an offset that is committed now has expired. */
    private static void awaitRetentionTime(RouterFixture fixture) {
        String group = Kafka.unique("clock");
        kafka.commit(group, Map.of(new TopicPartition(fixture.pipeline.input(), 0), new OffsetAndMetadata(0)));
        awaitExpiry(group);
    }
}
