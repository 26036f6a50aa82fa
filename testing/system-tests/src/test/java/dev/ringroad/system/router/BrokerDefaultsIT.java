package dev.ringroad.system.router;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.system.fixture.Rig;
import dev.ringroad.system.fixture.Slow;
import dev.ringroad.testkit.Child;
import dev.ringroad.testkit.InProcessBroker;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.Worker;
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
        try (Rig rig = new Rig(kafka, "x")) {
            kafka.write(Map.of(), Stream.of(Kafka.record(rig.pipeline.input(), null, "{}")));
            rig.startRouter();
            String letters = rig.pipeline.name() + "-dead-letter";

            assertThat(kafka.awaitRecords(1, letters)).hasSize(1);
            assertThat(List.of(rig.pipeline.topic("x"), letters))
                    .map(topic -> kafka.setting(topic, "cleanup.policy"))
                    .containsOnly("delete");
        }
    }

    @Test
    void aCompactedWorkerTopicIsWarnedOf() {
        try (Rig rig = new Rig(kafka, "a")) {
            kafka.configure(rig.pipeline.topic("a"), "cleanup.policy", "compact");
            String warning = "Topic " + rig.pipeline.topic("a") + " is compacted";

            rig.routerProcess(Child.projectRoot()).awaitOutput(warning);
            assertThat(rig.status().get("warnings").toString()).contains(warning);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"exactly_once_v2", "at_least_once"})
    void aRemovedWorkersTopicStaysDeleted(String guarantee) {
        try (Rig rig = new Rig(kafka, "a,b", "metadata.max.age.ms=100", "processing.guarantee=" + guarantee)) {
            Worker leaver = rig.pipeline.workers("a,b").get("a");
            rig.router();
            rig.traffic.send(1_000);
            rig.apply("b", "--wait");
            leaver.close();
            Kafka.join(
                    kafka.admin().deleteTopics(List.of(rig.pipeline.topic("a"))).all());

            // Each round lasts a commit, and so a refresh of the producer's metadata.
            for (int round = 0; round < 10; round++) {
                rig.traffic.send(100);
                rig.awaitRouted();
            }
            assertThat(kafka.topics()).doesNotContain(rig.pipeline.topic("a"));
            rig.assertDelivered();
        }
    }

    @Test
    void aLimitThatIsLoweredUnderARouterMakesADeadLetter() {
        try (Rig rig = new Rig(kafka, "a")) {
            rig.pipeline.workers("a");
            rig.router();
            rig.traffic.send(100);
            rig.assertDelivered();
            kafka.configure(rig.pipeline.topic("a"), "message.timestamp.before.max.ms", "3600000");
            kafka.write(
                    Map.of(),
                    Stream.of(new ProducerRecord<>(
                            rig.pipeline.input(),
                            0,
                            System.currentTimeMillis() - 7_200_000,
                            null,
                            "{\"id\":1}".getBytes(UTF_8))));
            rig.traffic.send(100);

            rig.assertDeliveredAndNoMore();
            assertThat(kafka.read(rig.pipeline.name() + "-dead-letter")).hasSize(1);
        }
    }
}
