package dev.ringroad.system.router;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ringroad.router.Router;
import dev.ringroad.router.config.RouterConfig;
import dev.ringroad.settings.Problems;
import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.system.fixture.Slow;
import dev.ringroad.testkit.CheckedWorker;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.FreePorts;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.RouterPipeline;
import dev.ringroad.testkit.StubHttpServer;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Topics that are deleted, made again or dropped while a router depends on them. */
@Slow
class LostTopicsIT {
    private final Kafka kafka = Kafka.shared();

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void onlyAWorkerWithoutATopicWaitsUntilItIsBackOrRemoved(boolean comesBack) throws IOException {
        // A stream thread that is given up must leave its group, not wait to be dropped.
        try (RouterFixture fixture = new RouterFixture("a,b", "session.timeout.ms=280000")) {
            CheckedWorker worker = fixture.pipeline.workers("a,b").get("a");
            fixture.router();
            fixture.traffic.send(1_000);
            fixture.assertDelivered();
            worker.close();
            kafka.deleteTopic(fixture.pipeline.topic("a"));
            fixture.traffic.send(2_000);

            fixture.awaitNotReady(fixture.pipeline.topic("a"));
            RouterFixture.patiently()
                    .until(() -> fixture.checker.processed() > 1_500
                            && fixture.checker.verdict().lost() == fixture.metric("ringroad_held_records"));
            if (comesBack) {
                kafka.createTopic(fixture.pipeline.topic("a"), 1);
                fixture.pipeline.workers("a");
            } else {
                fixture.apply("b", "--wait");
            }
            fixture.traffic.send(1_000);
            fixture.assertDeliveredAndNoMore();
            fixture.awaitReady();
        }
    }

    @Test
    void aRouterStartsWithoutOneWorkersTopicAndHoldsUpToItsLimit() {
        try (RouterFixture fixture = new RouterFixture("a,b", "router.held.max.bytes=50000")) {
            fixture.pipeline.workers("b");
            fixture.router().close();
            kafka.deleteTopic(fixture.pipeline.topic("a"));
            Problems problems = new Problems();
            String http = "127.0.0.1:" + FreePorts.next();
            fixture.pipeline.own(Router.start(
                    RouterConfig.load(fixture.settings, Map.of("router.http.listen", http), problems),
                    problems,
                    false));
            fixture.traffic.send(50_000);

            RouterFixture.patiently()
                    .until(() -> StubHttpServer.get("http://" + http + "/metrics")
                            .body()
                            .contains("ringroad_input_paused 1"));
            kafka.createTopic(fixture.pipeline.topic("a"), 1);
            fixture.pipeline.workers("a");
            fixture.assertDeliveredAndNoMore();
        }
    }

    @Test
    void atLeastOnceLosesNoHeldRecordWhenAReleaseIsCutShort() {
        try (RouterFixture fixture = new RouterFixture("a", "processing.guarantee=at_least_once")) {
            CheckedWorker slow = fixture.pipeline.workers("a").get("a");
            fixture.router();
            fixture.pipeline.workers("c");
            fixture.changeBehindBacklog(slow, 100, "b,c");
            fixture.traffic.send(20_000);
            fixture.awaitRouted();
            kafka.deleteTopic(fixture.pipeline.topic("b"));
            slow.resume();
            fixture.awaitNotReady(fixture.pipeline.topic("b"));
            kafka.createTopic(fixture.pipeline.topic("b"), 1);
            fixture.pipeline.workers("b");

            assertThat(fixture.checker.awaitVerdict().lost()).isZero();
        }
    }

    @Test
    void aRouterDoesWithoutUnreadableBookmarksOnlyWhileItHasEveryOffset() {
        try (RouterFixture fixture = new RouterFixture("a")) {
            fixture.pipeline.workers("a");
            Router router = fixture.router();
            fixture.traffic.send(300);
            fixture.awaitRouted();
            router.close();
            String group = fixture.pipeline.name();
            kafka.write(Map.of(), Stream.of(Kafka.record(group + "-bookmarks", "bookmarks", "{\"version\":99}")));
            Map<TopicPartition, OffsetAndMetadata> truth = kafka.committed(group);
            Kafka.join(kafka.admin()
                    .deleteConsumerGroupOffsets(group, Set.of(new TopicPartition(fixture.pipeline.input(), 0)))
                    .all());

            assertThatThrownBy(fixture::startRouter)
                    .hasMessageContainingAll(
                            "Group " + group + " has no offsets", "format version 99", "--reset-offsets");
            kafka.commit(group, truth);
            fixture.router();
            fixture.traffic.send(300);
            fixture.assertDeliveredAndNoMore();
        }
    }

    @Test
    void aHandoffDoesNotWaitForABacklogThatWentWithItsTopic() {
        try (RouterFixture fixture = new RouterFixture("a")) {
            CheckedWorker worker = fixture.pipeline.workers("a,b").get("a");
            fixture.router();
            fixture.changeBehindBacklog(worker, 300, "b");
            fixture.traffic.send(1_000);
            worker.close();
            kafka.deleteTopic(fixture.pipeline.topic("a"));
            kafka.createTopic(fixture.pipeline.topic("a"), 1);

            fixture.awaitPhase("settled");
            assertThat(kafka.awaitRecords(1_000, fixture.pipeline.topic("b"))).hasSize(1_000);
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {RouterPipeline.INPUT_PARTITIONS, RouterPipeline.INPUT_PARTITIONS - 1})
    @Execution(ExecutionMode.CONCURRENT)
    void anInputThatIsMadeAgainIsReadFromItsFirstRecord(int partitions) {
        try (RouterFixture fixture = new RouterFixture("a")) {
            fixture.pipeline.workers("a,b");
            fixture.routerProcess(ChildProcess.projectRoot());
            fixture.traffic.send(300);
            fixture.assertDelivered();
            kafka.deleteTopic(fixture.pipeline.input());
            kafka.createTopic(fixture.pipeline.input(), partitions);
            fixture.traffic.reconnect();
            fixture.traffic.send(3_000);

            fixture.assertDeliveredAndNoMore();
            fixture.apply("b", "--wait");
            fixture.awaitReady();
        }
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void aRouterThatHasInputAndMakesNoProgressIsNotReady() {
        try (RouterFixture fixture = new RouterFixture("a")) {
            fixture.pipeline.workers("a");
            fixture.router();
            fixture.traffic.send(100);
            fixture.assertDelivered();
            String letters = fixture.pipeline.name() + "-dead-letter";
            kafka.deleteTopic(letters);
            kafka.write(Map.of(), Stream.of(Kafka.record(fixture.pipeline.input(), "key", "not JSON")));
            fixture.traffic.send(100);

            fixture.awaitNotReady("\"progress\":", fixture.pipeline.input(), letters);
            kafka.createTopic(letters, 1);
            fixture.assertDeliveredAndNoMore();
            fixture.awaitReady();
        }
    }

    @Test
    void theWidestInputCanBeDroppedWhileItsTasksHoldRecords() {
        try (RouterFixture fixture = new RouterFixture("a")) {
            CheckedWorker worker = fixture.pipeline.workers("a,b").get("a");
            String narrow = kafka.createTopic(Kafka.unique("narrow"), 1);
            Router router = fixture.router("router.input.topics=" + fixture.pipeline.input() + "," + narrow);
            fixture.changeBehindBacklog(worker, 300, "b");
            fixture.traffic.send(1_000);
            fixture.awaitRouted();
            router.close();

            fixture.router("router.input.topics=" + narrow);
            worker.resume();
            fixture.assertDelivered();
            fixture.apply("a", "--wait", "--command-property", "router.input.topics=" + narrow);
        }
    }

    @Test
    void aHandoffEndsAfterTheWidestInputAndTheChangelogAreGone() {
        try (RouterFixture fixture = new RouterFixture("a")) {
            fixture.pipeline.workers("a,b");
            String narrow = "router.input.topics=" + kafka.createTopic(Kafka.unique("narrow"), 1);
            Router router = fixture.router();
            fixture.apply("a,b", "--wait");
            router.close();
            kafka.deleteTopic(fixture.pipeline.name() + "-held-changelog");

            fixture.routerProcess(ChildProcess.projectRoot(), narrow);
            fixture.apply("b", "--wait", "--timeout", "60s", "--command-property", narrow);

            Kafka.join(kafka.admin()
                    .deleteTopics(List.of(fixture.pipeline.name() + "-padding"))
                    .all());
            RouterFixture.patiently().until(() -> kafka.topics().contains(fixture.pipeline.name() + "-padding"));
            fixture.apply("a", "--wait", "--timeout", "60s", "--command-property", narrow);
        }
    }
}
