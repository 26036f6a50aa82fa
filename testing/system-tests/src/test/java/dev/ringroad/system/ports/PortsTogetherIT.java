package dev.ringroad.system.ports;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.system.fixture.TopicFixture;
import dev.ringroad.system.topics.ResizeIT;
import dev.ringroad.testkit.AlternatingProducers;
import dev.ringroad.testkit.CheckedConsumers;
import dev.ringroad.testkit.DeliveryChecker;
import dev.ringroad.testkit.InProcessBroker;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.NonJavaClient;
import dev.ringroad.testkit.NonJavaProducer;
import dev.ringroad.testkit.SelfSignedCertificate;
import dev.ringroad.text.Figures;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;

/** Java and all the other clients take turns on the same keys, each on its default metadata age. */
@EnabledIfSystemProperty(named = "clients", matches = "true", disabledReason = "clients/test runs it")
class PortsTogetherIT {
    @Test
    void throughAGrowthABalanceAndAShrink() {
        writeTogether(Kafka.shared(), Map.of());
    }

    @Test
    void overSaslAndTls(@TempDir Path folder) throws Exception {
        SelfSignedCertificate certificate = SelfSignedCertificate.create(folder);
        try (Kafka kafka = new Kafka(InProcessBroker.secured(certificate, "secret"))) {
            writeTogether(
                    kafka,
                    Map.of(
                            "user",
                            "app",
                            "password",
                            "secret",
                            "ca",
                            certificate.pem().toString()));
        }
    }

    private static void writeTogether(Kafka kafka, Map<String, String> security) {
        try (TopicFixture fixture = new TopicFixture(kafka, 4).manage()) {
            CheckedConsumers slow = fixture.consumerGroup(Map.of("max.poll.records", 100))
                    .join(Duration.ofMillis(30))
                    .join(Duration.ZERO);
            List<NonJavaProducer> guests = Stream.of(NonJavaClient.values())
                    .map(port -> fixture.port(port, security, Map.of()))
                    .toList();
            guests.forEach(NonJavaProducer::flush);
            AlternatingProducers traffic = fixture.own(new AlternatingProducers(
                    kafka,
                    fixture.topic,
                    fixture.skewedKeys(4, 100),
                    Duration.ofMillis(20),
                    List.of(fixture.managed(Map.of())),
                    List.of(slow.checker())));
            guests.forEach(traffic::add);
            traffic.awaitTurns();

            ResizeIT.assertDone(fixture.resize(6));
            traffic.awaitTurns();
            assertThat(fixture.json("balance", "--visible-gate", "--execute")
                            .get("outcome")
                            .asText())
                    .isEqualTo("moves");
            traffic.awaitTurns();
            ResizeIT.assertDone(fixture.resize(3, "--visible-gate"));
            traffic.awaitTurns();
            traffic.close();

            assertThat(slow.checker().awaitVerdict()).isEqualTo(DeliveryChecker.Verdict.CLEAN);
            assertThat(fixture.status().get("misplaced").asInt()).isZero();
            assertThat(guests).noneMatch(guest -> guest.log().contains("would miss a resize"));
            System.out.println(Figures.count(slow.checker().sent(), "record") + " from all clients");
        }
    }
}
