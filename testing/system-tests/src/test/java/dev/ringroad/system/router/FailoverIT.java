package dev.ringroad.system.router;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.ringroad.cli.Cli;
import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.system.fixture.Slow;
import dev.ringroad.testkit.CheckedWorker;
import dev.ringroad.testkit.StubHttpServer;
import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import org.apache.kafka.streams.CloseOptions;
import org.apache.kafka.streams.KafkaStreams;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Slow
class FailoverIT {
    @Test
    void evacuationSendsADeadWorkersBacklogAheadOfTheHeldRecords() {
        try (RouterFixture fixture = new RouterFixture("a,b,c")) {
            Map<String, CheckedWorker> workers = fixture.pipeline.workers("a,b,c");
            fixture.router();
            Cli.assertOneLine(fixture.tryApply("a,b", "--evacuate"), 1, "is still consuming");
            workers.get("c").slow(Duration.ofMillis(300));
            fixture.traffic.send(90_000);
            fixture.awaitRouted();
            workers.get("c").die();
            assertThat(fixture.checker.dueAgainAfterDeaths()).isPositive();

            // The removal alone waits for ever. Asking again, with --evacuate, ends it.
            fixture.apply("a,b");
            fixture.awaitPhase("draining");
            fixture.traffic.send(10_000);
            fixture.apply("a,b", "--evacuate", "--wait");
            fixture.assertDelivered();

            fixture.pipeline.workers("c");
            assertThat(fixture.checker.workersByKey().values())
                    .noneMatch(
                            had -> had.containsAll(Set.of(fixture.pipeline.topic("a"), fixture.pipeline.topic("b"))));
            fixture.apply("a,b,c", "--wait");
            fixture.traffic.send(3_000);
            fixture.assertDelivered();
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"classic", "consumer", "streams"})
    void aDeadWorkersKeysMoveAndComeBack(String protocol) throws Exception {
        try (RouterFixture fixture = new RouterFixture("a,b,c", "router.failover.after.ms=1000")) {
            fixture.pipeline.workers("a,b");
            Supplier<AutoCloseable> start = () -> {
                if (protocol.equals("streams")) {
                    KafkaStreams streams = StreamsWorker.start(fixture, "c", protocol);
                    return () -> streams.close(
                            CloseOptions.groupMembershipOperation(CloseOptions.GroupMembershipOperation.LEAVE_GROUP));
                }
                return fixture.pipeline
                        .worker("c", protocol.equals("classic") ? Map.of() : Map.of("group.protocol", protocol))
                        .awaitAssigned()::die;
            };
            AutoCloseable c = start.get();
            fixture.router();
            String ring = fixture.status().get("ringId").asText();
            String up = "ringroad_worker_up{worker=\"" + fixture.pipeline.topic("c") + "\"}";
            RouterFixture.patiently().until(() -> fixture.metric(up) == 1);
            fixture.traffic.sendInBackground(2_000, 200_000);

            c.close();
            RouterFixture.patiently()
                    .until(() -> fixture.status().at("/workers/2/failedOver").asBoolean() && fixture.metric(up) == 0);
            fixture.traffic.stop();
            fixture.assertDelivered();

            fixture.traffic.sendInBackground(2_000, 200_000);
            start.get();
            RouterFixture.patiently()
                    .until(() -> fixture.status().get("ringId").asText().equals(ring));
            fixture.traffic.stop();
            fixture.assertDelivered();
            assertThat(fixture.status().get("epoch").intValue()).isEqualTo(3);
            assertThat(fixture.checker.workersByKey().values())
                    .noneMatch(
                            had -> had.containsAll(Set.of(fixture.pipeline.topic("a"), fixture.pipeline.topic("b"))));
        }
    }

    @Test
    void itSaysWhenTooManyAreDownAndLeavesASickWorkerItsKeys() throws IOException {
        try (StubHttpServer health = new StubHttpServer(
                        request -> new StubHttpServer.Reply(request.path().endsWith("-a") ? 500 : 200, "-"));
                RouterFixture fixture = new RouterFixture(
                        "a,b,c",
                        "router.failover.after.ms=500",
                        "router.worker.health.url=" + health.url() + "/{topic}")) {
            fixture.pipeline.workers("a,b,c").get("b").close();
            fixture.router();
            RouterFixture.patiently().until(() -> fixture.metric("ringroad_failover_refused") == 1);
            JsonNode status = fixture.status();
            assertThat(status.get("epoch").intValue()).isEqualTo(1);
            assertThat(status.get("workers")
                            .valueStream()
                            .map(worker -> worker.get("health").asText()))
                    .containsExactly("unhealthy", "down", "up");
            assertThat(status.get("warnings").toString()).contains("2 of 3 workers are down");
        }
    }
}
