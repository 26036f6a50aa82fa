package dev.ringroad.system.router;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.ringroad.cli.Cli;
import dev.ringroad.router.Router;
import dev.ringroad.system.fixture.Rig;
import dev.ringroad.system.fixture.Slow;
import dev.ringroad.testkit.Child;
import dev.ringroad.testkit.InProcessBroker;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.Worker;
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
    @Slow
    void evacuationStartsWhereTheWorkerStopped() {
        try (Rig rig = new Rig(kafka, "a,b")) {
            Map<String, Worker> workers = rig.pipeline.workers("a,b");
            rig.router();
            rig.traffic.send(600);
            rig.assertDelivered();
            workers.get("a").close();
            awaitExpiry(rig.pipeline.topic("a"));
            rig.traffic.send(66);
            rig.awaitRouted();

            rig.apply("b", "--evacuate", "--wait");
            rig.assertDeliveredAndNoMore();
        }
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    @Slow
    void anIdleWorkerLosesItsOffsetsAsItStopsAndIsFailedOverAndBack() {
        try (Rig rig = new Rig(kafka, "a,b,c", "router.failover.after.ms=3000")) {
            rig.pipeline.workers("b,c");
            Worker idle = rig.pipeline
                    .worker("a", Map.of("group.protocol", "consumer"))
                    .awaitAssigned();
            rig.router();
            rig.traffic.send(900);
            rig.assertDeliveredAndNoMore();
            awaitRetentionTime(rig);
            idle.close();
            awaitExpiry(rig.pipeline.topic("a"));

            Rig.patiently().until(() -> rig.status().at("/workers/0/failedOver").asBoolean());
            rig.traffic.send(99);
            rig.assertDeliveredAndNoMore();
            Rig.patiently()
                    .until(() -> !kafka.committed(rig.pipeline.topic("a")).isEmpty());
            rig.pipeline.workers("a");
            Rig.patiently()
                    .until(() -> !rig.status().at("/workers/0/failedOver").asBoolean());
            rig.assertDeliveredAndNoMore();
        }
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void aWorkerThatNeverCommittedIsFailedOverThoughItsGroupIsGone() throws IOException {
        try (Rig rig = new Rig(kafka, "a,b,c", "router.failover.after.ms=3000")) {
            Worker never = rig.pipeline.workers("a,b,c").get("a");
            never.stall();
            rig.router();
            rig.traffic.send(900);
            rig.awaitRouted();
            Rig.patiently()
                    .until(() -> rig.metric("ringroad_worker_up{worker=\"" + rig.pipeline.topic("a") + "\"}") == 1);
            never.close();

            rig.assertDeliveredAndNoMore();
        }
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    @Slow
    void aStoppedRouterResumesButCannotKnowWhatAWorkerDidMeanwhile() {
        try (Rig rig = new Rig(kafka, "a,b")) {
            Worker worker = rig.pipeline.workers("a,b").get("a");
            String group = rig.pipeline.topic("a");
            Router router = rig.router();
            worker.stall();
            rig.traffic.send(600);
            rig.awaitRouted();
            router.close();
            worker.resume();
            rig.assertDelivered();
            worker.close();
            Map<TopicPartition, OffsetAndMetadata> truth = kafka.committed(group);
            awaitExpiry(group);
            awaitExpiry(rig.pipeline.name());

            rig.traffic.send(66);
            rig.router();
            rig.awaitRouted();
            assertThat(rig.read("a,b")).hasSize(666);
            Cli.assertOneLine(
                    rig.tryApply("b", "--evacuate"), 1, "Group " + group + " has no offsets", "--reset-offsets");

            kafka.commit(group, truth);
            rig.apply("b", "--evacuate", "--wait");
            rig.assertDeliveredAndNoMore();
        }
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    @Slow
    void aRouterThatCrashedAsksWhereToResume() {
        try (Rig rig = new Rig(kafka, "a")) {
            rig.pipeline.workers("a");
            Child router = rig.routerProcess(Child.projectRoot());
            rig.traffic.send(600);
            rig.awaitRouted();
            router.close();
            Map<TopicPartition, OffsetAndMetadata> truth = kafka.committed(rig.pipeline.name());
            awaitExpiry(rig.pipeline.name());
            rig.traffic.send(66);

            assertThatThrownBy(rig::startRouter)
                    .hasMessageContainingAll("Group " + rig.pipeline.name() + " has no offsets", "--reset-offsets");
            kafka.commit(rig.pipeline.name(), truth);
            rig.router();
            rig.assertDeliveredAndNoMore();
        }
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    @Slow
    void anIdleRouterOutlivesItsTransactionalId() {
        try (Rig rig = new Rig(kafka, "a")) {
            rig.pipeline.workers("a");
            rig.router();
            rig.traffic.send(100);
            rig.assertDelivered();
            Rig.patiently()
                    .pollInterval(Duration.ofMillis(500))
                    .until(() -> Kafka.join(kafka.admin().listTransactions().all()).stream()
                            .noneMatch(listed -> listed.transactionalId().startsWith(rig.pipeline.name() + "-")));

            rig.traffic.send(100);
            rig.assertDeliveredAndNoMore();
        }
    }

    private static void awaitExpiry(String group) {
        await().atMost(Kafka.PATIENCE).until(() -> kafka.committed(group).isEmpty());
    }

    /** Waits until an offset that is committed now has expired. */
    private static void awaitRetentionTime(Rig rig) {
        String group = Kafka.unique("clock");
        kafka.commit(group, Map.of(new TopicPartition(rig.pipeline.input(), 0), new OffsetAndMetadata(0)));
        awaitExpiry(group);
    }
}
