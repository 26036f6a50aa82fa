package dev.ringroad.system.router;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.system.fixture.Rig;
import dev.ringroad.system.fixture.Slow;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.OldBroker;
import dev.ringroad.testkit.Worker;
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
        try (Rig rig = new Rig(kafka, "a,b")) {
            Map<String, Worker> workers = rig.pipeline.workers("a,b,c");
            rig.router();
            rig.changeBehindBacklog(workers.get("a"), 3_000, "a,b,c");
            rig.traffic.send(3_000);
            workers.get("a").resume();
            rig.assertDelivered();
            workers.get("b").close();
            rig.traffic.send(3_000);
            rig.awaitRouted();

            rig.apply("a,c", "--evacuate", "--wait");
            rig.assertDeliveredAndNoMore();
        }
    }

    @ParameterizedTest
    @ValueSource(longs = {-1_800_000, 1_800_000})
    void aTimestampPastTheOldLimitIsADeadLetter(long fromNow) {
        try (Rig rig = new Rig(kafka, "a")) {
            kafka.configure(rig.pipeline.topic("a"), "message.timestamp.difference.max.ms", "600000");
            kafka.write(
                    Map.of(),
                    Stream.of(new ProducerRecord<>(
                            rig.pipeline.input(),
                            0,
                            System.currentTimeMillis() + fromNow,
                            null,
                            "{\"id\":1}".getBytes(UTF_8))));
            rig.pipeline.workers("a");
            rig.traffic.send(100);
            rig.startRouter();

            rig.assertDelivered();
            assertThat(kafka.awaitRecords(1, rig.pipeline.name() + "-dead-letter"))
                    .map(letter -> new String(
                            letter.headers().lastHeader("ringroad.error.reason").value(), UTF_8))
                    .containsExactly("bad-timestamp");
        }
    }
}
