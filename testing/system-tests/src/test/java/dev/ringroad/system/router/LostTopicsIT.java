package dev.ringroad.system.router;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ringroad.router.Router;
import dev.ringroad.router.config.RouterConfig;
import dev.ringroad.settings.Problems;
import dev.ringroad.system.fixture.Rig;
import dev.ringroad.system.fixture.Slow;
import dev.ringroad.testkit.Child;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.Pipeline;
import dev.ringroad.testkit.Scratch;
import dev.ringroad.testkit.StubServer;
import dev.ringroad.testkit.Worker;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Topics that are deleted, made again or dropped while a router depends on them. */
class LostTopicsIT {
    private final Kafka kafka = Kafka.shared();

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void onlyAWorkerWithoutATopicWaitsUntilItIsBackOrRemoved(boolean comesBack) throws IOException {
        // A stream thread that is given up must leave its group, not wait to be dropped.
        try (Rig rig = new Rig("a,b", "session.timeout.ms=280000")) {
            Worker worker = rig.pipeline.workers("a,b").get("a");
            rig.router();
            rig.traffic.send(1_000);
            rig.assertDelivered();
            worker.close();
            kafka.deleteTopic(rig.pipeline.topic("a"));
            rig.traffic.send(2_000);

            rig.awaitNotReady(rig.pipeline.topic("a"));
            Rig.patiently()
                    .until(() -> rig.checker.processed() > 1_500
                            && rig.checker.verdict().lost() == rig.metric("ringroad_held_records"));
            if (comesBack) {
                kafka.createTopic(rig.pipeline.topic("a"), 1);
                rig.pipeline.workers("a");
            } else {
                rig.apply("b", "--wait");
            }
            rig.traffic.send(1_000);
            rig.assertDeliveredAndNoMore();
            rig.awaitReady();
        }
    }

    @Test
    void aRouterStartsWithoutOneWorkersTopicAndHoldsUpToItsLimit() {
        try (Rig rig = new Rig("a,b", "router.held.max.bytes=50000")) {
            rig.pipeline.workers("b");
            rig.router().close();
            kafka.deleteTopic(rig.pipeline.topic("a"));
            Problems problems = new Problems();
            String http = "127.0.0.1:" + Scratch.freePort();
            rig.pipeline.own(Router.start(
                    RouterConfig.load(rig.settings, Map.of("router.http.listen", http), problems), problems, false));
            rig.traffic.send(50_000);

            Rig.patiently()
                    .until(() ->
                            StubServer.get("http://" + http + "/metrics").body().contains("ringroad_input_paused 1"));
            kafka.createTopic(rig.pipeline.topic("a"), 1);
            rig.pipeline.workers("a");
            rig.assertDeliveredAndNoMore();
        }
    }

    @Test
    void atLeastOnceLosesNoHeldRecordWhenAReleaseIsCutShort() {
        try (Rig rig = new Rig("a", "processing.guarantee=at_least_once")) {
            Worker slow = rig.pipeline.workers("a").get("a");
            rig.router();
            rig.pipeline.workers("c");
            rig.changeBehindBacklog(slow, 100, "b,c");
            rig.traffic.send(20_000);
            rig.awaitRouted();
            kafka.deleteTopic(rig.pipeline.topic("b"));
            slow.resume();
            rig.awaitNotReady(rig.pipeline.topic("b"));
            kafka.createTopic(rig.pipeline.topic("b"), 1);
            rig.pipeline.workers("b");

            assertThat(rig.checker.awaitVerdict().lost()).isZero();
        }
    }

    @Test
    void aRouterDoesWithoutUnreadableBookmarksOnlyWhileItHasEveryOffset() {
        try (Rig rig = new Rig("a")) {
            rig.pipeline.workers("a");
            Router router = rig.router();
            rig.traffic.send(300);
            rig.awaitRouted();
            router.close();
            String group = rig.pipeline.name();
            kafka.write(Map.of(), Stream.of(Kafka.record(group + "-bookmarks", "bookmarks", "{\"version\":99}")));
            Map<TopicPartition, OffsetAndMetadata> truth = kafka.committed(group);
            Kafka.join(kafka.admin()
                    .deleteConsumerGroupOffsets(group, Set.of(new TopicPartition(rig.pipeline.input(), 0)))
                    .all());

            assertThatThrownBy(rig::startRouter)
                    .hasMessageContainingAll(
                            "Group " + group + " has no offsets", "format version 99", "--reset-offsets");
            kafka.commit(group, truth);
            rig.router();
            rig.traffic.send(300);
            rig.assertDeliveredAndNoMore();
        }
    }

    @Test
    void aHandoffDoesNotWaitForABacklogThatWentWithItsTopic() {
        try (Rig rig = new Rig("a")) {
            Worker worker = rig.pipeline.workers("a,b").get("a");
            rig.router();
            rig.changeBehindBacklog(worker, 300, "b");
            rig.traffic.send(1_000);
            worker.close();
            kafka.deleteTopic(rig.pipeline.topic("a"));
            kafka.createTopic(rig.pipeline.topic("a"), 1);

            rig.awaitPhase("settled");
            assertThat(kafka.awaitRecords(1_000, rig.pipeline.topic("b"))).hasSize(1_000);
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {Pipeline.INPUT_PARTITIONS, Pipeline.INPUT_PARTITIONS - 1})
    @Slow
    void anInputThatIsMadeAgainIsReadFromItsFirstRecord(int partitions) {
        try (Rig rig = new Rig("a")) {
            rig.pipeline.workers("a,b");
            rig.routerProcess(Child.projectRoot());
            rig.traffic.send(300);
            rig.assertDelivered();
            kafka.deleteTopic(rig.pipeline.input());
            kafka.createTopic(rig.pipeline.input(), partitions);
            rig.traffic.reconnect();
            rig.traffic.send(3_000);

            rig.assertDeliveredAndNoMore();
            rig.apply("b", "--wait");
            rig.awaitReady();
        }
    }

    @Test
    @Slow
    void aRouterThatHasInputAndMakesNoProgressIsNotReady() {
        try (Rig rig = new Rig("a")) {
            rig.pipeline.workers("a");
            rig.router();
            rig.traffic.send(100);
            rig.assertDelivered();
            String letters = rig.pipeline.name() + "-dead-letter";
            kafka.deleteTopic(letters);
            kafka.write(Map.of(), Stream.of(Kafka.record(rig.pipeline.input(), "key", "not JSON")));
            rig.traffic.send(100);

            rig.awaitNotReady("\"progress\":", rig.pipeline.input(), letters);
            kafka.createTopic(letters, 1);
            rig.assertDeliveredAndNoMore();
            rig.awaitReady();
        }
    }

    @Test
    void theWidestInputCanBeDroppedWhileItsTasksHoldRecords() {
        try (Rig rig = new Rig("a")) {
            Worker worker = rig.pipeline.workers("a,b").get("a");
            String narrow = kafka.createTopic(Kafka.unique("narrow"), 1);
            Router router = rig.router("router.input.topics=" + rig.pipeline.input() + "," + narrow);
            rig.changeBehindBacklog(worker, 300, "b");
            rig.traffic.send(1_000);
            rig.awaitRouted();
            router.close();

            rig.router("router.input.topics=" + narrow);
            worker.resume();
            rig.assertDelivered();
            rig.apply("a", "--wait", "--command-property", "router.input.topics=" + narrow);
        }
    }

    @Test
    @Slow
    void aHandoffEndsAfterTheWidestInputAndTheChangelogAreGone() {
        try (Rig rig = new Rig("a")) {
            rig.pipeline.workers("a,b");
            String narrow = "router.input.topics=" + kafka.createTopic(Kafka.unique("narrow"), 1);
            Router router = rig.router();
            rig.apply("a,b", "--wait");
            router.close();
            kafka.deleteTopic(rig.pipeline.name() + "-held-changelog");

            rig.routerProcess(Child.projectRoot(), narrow);
            rig.apply("b", "--wait", "--timeout", "60s", "--command-property", narrow);

            Kafka.join(kafka.admin()
                    .deleteTopics(List.of(rig.pipeline.name() + "-padding"))
                    .all());
            Rig.patiently().until(() -> kafka.topics().contains(rig.pipeline.name() + "-padding"));
            rig.apply("a", "--wait", "--timeout", "60s", "--command-property", narrow);
        }
    }
}
