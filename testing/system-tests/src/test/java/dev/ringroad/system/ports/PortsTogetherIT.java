package dev.ringroad.system.ports;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.system.fixture.Site;
import dev.ringroad.system.topics.ResizeIT;
import dev.ringroad.testkit.Audience;
import dev.ringroad.testkit.Certificate;
import dev.ringroad.testkit.DeliveryChecker;
import dev.ringroad.testkit.InProcessBroker;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.Port;
import dev.ringroad.testkit.PortProducer;
import dev.ringroad.testkit.Turns;
import dev.ringroad.text.Figures;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;

/** Java and the five other clients take turns on the same keys, each on its default metadata age. */
@EnabledIfSystemProperty(named = "clients", matches = "true", disabledReason = "clients/test runs it")
class PortsTogetherIT {
    @Test
    void throughAGrowthABalanceAndAShrink() {
        writeTogether(Kafka.shared(), Map.of());
    }

    @Test
    void overSaslAndTls(@TempDir Path folder) throws Exception {
        Certificate certificate = Certificate.create(folder);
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
        try (Site site = new Site(kafka, 4).manage()) {
            Audience slow = site.audience(Map.of("max.poll.records", 100))
                    .join(Duration.ofMillis(30))
                    .join(Duration.ZERO);
            List<PortProducer> guests = Stream.of(Port.values())
                    .map(port -> site.port(port, security, Map.of()))
                    .toList();
            guests.forEach(PortProducer::flush);
            Turns traffic = site.own(new Turns(
                    kafka,
                    site.topic,
                    site.skewedKeys(4, 100),
                    Duration.ofMillis(20),
                    List.of(site.managed(Map.of())),
                    List.of(slow.checker())));
            guests.forEach(traffic::add);
            traffic.awaitTurns();

            ResizeIT.assertDone(site.resize(6));
            traffic.awaitTurns();
            assertThat(site.json("balance", "--visible-gate", "--execute")
                            .get("outcome")
                            .asText())
                    .isEqualTo("moves");
            traffic.awaitTurns();
            ResizeIT.assertDone(site.resize(3, "--visible-gate"));
            traffic.awaitTurns();
            traffic.close();

            assertThat(slow.checker().awaitVerdict()).isEqualTo(DeliveryChecker.Verdict.CLEAN);
            assertThat(site.status().get("misplaced").asInt()).isZero();
            assertThat(guests).noneMatch(guest -> guest.log().contains("would miss a resize"));
            System.out.println(Figures.count(slow.checker().sent(), "record") + " from six clients");
        }
    }
}
