package dev.ringroad.system.router;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.system.fixture.Slow;
import dev.ringroad.testkit.CheckedWorker;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.OldBroker;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The oldest supported broker. */
@Slow
class OldBrokerIT {
    @AutoClose
    private static Kafka kafka = new Kafka(new OldBroker(Map.of()));

    @Test
    void routingAHandoffAndAnEvacuation() {
        try (RouterFixture fixture = new RouterFixture(kafka, "a,b")) {
            Map<String, CheckedWorker> workers = fixture.pipeline.workers("a,b,c");
            fixture.router();
            fixture.changeBehindBacklog(workers.get("a"), 3_000, "a,b,c");
            fixture.traffic.send(3_000);
            workers.get("a").resume();
            fixture.assertDelivered();
            workers.get("b").close();
            fixture.traffic.send(3_000);
            fixture.awaitRouted();

            fixture.apply("a,c", "--evacuate", "--wait");
            fixture.assertDeliveredAndNoMore();
        }
    }

    @ParameterizedTest
    @ValueSource(longs = {-1_800_000, 1_800_000})
    void aTimestampPastTheOldLimitIsADeadLetter(long fromNow) {
        try (RouterFixture fixture = new RouterFixture(kafka, "a")) {
            kafka.configure(fixture.pipeline.topic("a"), "message.timestamp.difference.max.ms", "600000");
            kafka.write(
                    Map.of(),
                    Stream.of(new ProducerRecord<>(
                            fixture.pipeline.input(),
                            0,
                            System.currentTimeMillis() + fromNow,
                            null,
                            "{\"id\":1}".getBytes(UTF_8))));
            fixture.pipeline.workers("a");
            fixture.traffic.send(100);
            fixture.startRouter();

            fixture.assertDelivered();
            assertThat(kafka.awaitRecords(1, fixture.pipeline.name() + "-dead-letter"))
                    .map(letter -> new String(
                            letter.headers().lastHeader("ringroad.error.reason").value(), UTF_8))
                    .containsExactly("bad-timestamp");
        }
    }
}
