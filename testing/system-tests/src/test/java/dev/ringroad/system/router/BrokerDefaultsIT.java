package dev.ringroad.system.router;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.system.fixture.Slow;
import dev.ringroad.testkit.CheckedWorker;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.InProcessBroker;
import dev.ringroad.testkit.Kafka;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A broker whose defaults work against a router: topics are compacted, and made by whoever asks for one. */
@Slow
class BrokerDefaultsIT {
    @AutoClose
    private static Kafka kafka = new Kafka(
            new InProcessBroker(Map.of("log.cleanup.policy", "compact", "auto.create.topics.enable", "true")));

    @Test
    void theTopicsThatARouterMakesKeepEveryRecord() {
        try (RouterFixture fixture = new RouterFixture(kafka, "x")) {
            kafka.write(Map.of(), Stream.of(Kafka.record(fixture.pipeline.input(), null, "{}")));
            fixture.startRouter();
            String letters = fixture.pipeline.name() + "-dead-letter";

            assertThat(kafka.awaitRecords(1, letters)).hasSize(1);
            assertThat(List.of(fixture.pipeline.topic("x"), letters))
                    .map(topic -> kafka.setting(topic, "cleanup.policy"))
                    .containsOnly("delete");
        }
    }

    @Test
    void aCompactedWorkerTopicIsWarnedOf() {
        try (RouterFixture fixture = new RouterFixture(kafka, "a")) {
            kafka.configure(fixture.pipeline.topic("a"), "cleanup.policy", "compact");
            String warning = "Topic " + fixture.pipeline.topic("a") + " is compacted";

            fixture.routerProcess(ChildProcess.projectRoot()).awaitOutput(warning);
            assertThat(fixture.status().get("warnings").toString()).contains(warning);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"exactly_once_v2", "at_least_once"})
    void aRemovedWorkersTopicStaysDeleted(String guarantee) {
        try (RouterFixture fixture =
                new RouterFixture(kafka, "a,b", "metadata.max.age.ms=100", "processing.guarantee=" + guarantee)) {
            CheckedWorker leaver = fixture.pipeline.workers("a,b").get("a");
            fixture.router();
            fixture.traffic.send(1_000);
            fixture.apply("b", "--wait");
            leaver.close();
            Kafka.join(kafka.admin()
                    .deleteTopics(List.of(fixture.pipeline.topic("a")))
                    .all());

            // Each round lasts a commit, and so a refresh of the producer's metadata.
            for (int round = 0; round < 10; round++) {
                fixture.traffic.send(100);
                fixture.awaitRouted();
            }
            assertThat(kafka.topics()).doesNotContain(fixture.pipeline.topic("a"));
            fixture.assertDelivered();
        }
    }

    @Test
    void aLimitThatIsLoweredUnderARouterMakesADeadLetter() {
        try (RouterFixture fixture = new RouterFixture(kafka, "a")) {
            fixture.pipeline.workers("a");
            fixture.router();
            fixture.traffic.send(100);
            fixture.assertDelivered();
            kafka.configure(fixture.pipeline.topic("a"), "message.timestamp.before.max.ms", "3600000");
            kafka.write(
                    Map.of(),
                    Stream.of(new ProducerRecord<>(
                            fixture.pipeline.input(),
                            0,
                            System.currentTimeMillis() - 7_200_000,
                            null,
                            "{\"id\":1}".getBytes(UTF_8))));
            fixture.traffic.send(100);

            fixture.assertDeliveredAndNoMore();
            assertThat(kafka.read(fixture.pipeline.name() + "-dead-letter")).hasSize(1);
        }
    }
}
