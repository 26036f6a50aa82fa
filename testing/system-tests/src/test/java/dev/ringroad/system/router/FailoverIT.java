package dev.ringroad.system.router;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.ringroad.cli.Cli;
import dev.ringroad.system.fixture.Rig;
import dev.ringroad.testkit.StubServer;
import dev.ringroad.testkit.Worker;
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

class FailoverIT {
    @Test
    void evacuationSendsADeadWorkersBacklogAheadOfTheHeldRecords() {
        try (Rig rig = new Rig("a,b,c")) {
            Map<String, Worker> workers = rig.pipeline.workers("a,b,c");
            rig.router();
            Cli.assertOneLine(rig.tryApply("a,b", "--evacuate"), 1, "is still consuming");
            workers.get("c").slow(Duration.ofMillis(300));
            rig.traffic.send(90_000);
            rig.awaitRouted();
            workers.get("c").die();
            assertThat(rig.checker.forgiven()).isPositive();

            // The removal alone waits for ever. Asking again, with --evacuate, ends it.
            rig.apply("a,b");
            rig.awaitPhase("draining");
            rig.traffic.send(10_000);
            rig.apply("a,b", "--evacuate", "--wait");
            rig.assertDelivered();

            rig.pipeline.workers("c");
            assertThat(rig.checker.workersByKey().values())
                    .noneMatch(had -> had.containsAll(Set.of(rig.pipeline.topic("a"), rig.pipeline.topic("b"))));
            rig.apply("a,b,c", "--wait");
            rig.traffic.send(3_000);
            rig.assertDelivered();
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"classic", "consumer", "streams"})
    void aDeadWorkersKeysMoveAndComeBack(String protocol) throws Exception {
        try (Rig rig = new Rig("a,b,c", "router.failover.after.ms=1000")) {
            rig.pipeline.workers("a,b");
            Supplier<AutoCloseable> start = () -> {
                if (protocol.equals("streams")) {
                    KafkaStreams streams = StreamsWorker.start(rig, "c", protocol);
                    return () -> streams.close(
                            CloseOptions.groupMembershipOperation(CloseOptions.GroupMembershipOperation.LEAVE_GROUP));
                }
                return rig.pipeline
                        .worker("c", protocol.equals("classic") ? Map.of() : Map.of("group.protocol", protocol))
                        .awaitAssigned()::die;
            };
            AutoCloseable c = start.get();
            rig.router();
            String ring = rig.status().get("ringId").asText();
            String up = "ringroad_worker_up{worker=\"" + rig.pipeline.topic("c") + "\"}";
            Rig.patiently().until(() -> rig.metric(up) == 1);
            rig.traffic.flow(2_000, 200_000);

            c.close();
            Rig.patiently().until(() -> rig.status().at("/workers/2/failedOver").asBoolean() && rig.metric(up) == 0);
            rig.traffic.stop();
            rig.assertDelivered();

            rig.traffic.flow(2_000, 200_000);
            start.get();
            Rig.patiently().until(() -> rig.status().get("ringId").asText().equals(ring));
            rig.traffic.stop();
            rig.assertDelivered();
            assertThat(rig.status().get("epoch").intValue()).isEqualTo(3);
            assertThat(rig.checker.workersByKey().values())
                    .noneMatch(had -> had.containsAll(Set.of(rig.pipeline.topic("a"), rig.pipeline.topic("b"))));
        }
    }

    @Test
    void itSaysWhenTooManyAreDownAndLeavesASickWorkerItsKeys() throws IOException {
        try (StubServer health = new StubServer(
                        request -> new StubServer.Reply(request.path().endsWith("-a") ? 500 : 200, "-"));
                Rig rig = new Rig(
                        "a,b,c",
                        "router.failover.after.ms=500",
                        "router.worker.health.url=" + health.url() + "/{topic}")) {
            rig.pipeline.workers("a,b,c").get("b").close();
            rig.router();
            Rig.patiently().until(() -> rig.metric("ringroad_failover_refused") == 1);
            JsonNode status = rig.status();
            assertThat(status.get("epoch").intValue()).isEqualTo(1);
            assertThat(status.get("workers")
                            .valueStream()
                            .map(worker -> worker.get("health").asText()))
                    .containsExactly("unhealthy", "down", "up");
            assertThat(status.get("warnings").toString()).contains("2 of 3 workers are down");
        }
    }
}
