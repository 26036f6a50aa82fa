package dev.ringroad.managed.kafka;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.cluster.Cluster;
import dev.ringroad.plan.PlanText;
import dev.ringroad.plan.Plans;
import dev.ringroad.testkit.Kafka;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Which plans get a tombstone. The topic keeps its writers' timestamps, so that hours can pass in it. */
class PlanLogIT {
    private final Kafka kafka = Kafka.shared();
    private final String topic = kafka.createTopic(Kafka.unique("plans"), 1);
    private final long start = System.currentTimeMillis() - Duration.ofDays(1).toMillis();
    private final Map<String, String> settings =
            Map.of("bootstrap.servers", kafka.broker().bootstrapServers());

    @AutoClose
    private final Cluster cluster = new Cluster(settings);

    @AutoClose
    private final PlanLog log = new PlanLog(new Writers(cluster, settings), topic);

    @BeforeEach
    void writeHeader() {
        write(0, Plans.HEADER, PlanText.of("log").bytes());
    }

    @Test
    void aPlanIsKeptForAnHourAfterItWasReplacedHoweverOldItIs() {
        writePlan(0, "first", 1, "orders");
        writePlan(300, "second", 2, "orders");
        writePlan(359, "other", 1, "payments");
        assertThat(tidy()).isEmpty();

        writePlan(361, "third", 3, "orders");
        assertThat(tidy()).containsExactly("first");
    }

    @Test
    void onlyPlansThatAreInForceForNoTopicAreDeleted() {
        writePlan(0, "shared", 1, "orders", "payments");
        writePlan(1, "winner", 2, "orders");
        writePlan(2, "loser", 2, "orders");
        writePlan(300, "other", 1, "refunds");
        assertThat(tidy()).containsExactly("loser");
    }

    /** Returns the keys of all tombstones. */
    private List<String> tidy() {
        log.delete(log.sync().expiredPlans());
        return kafka.read(topic).stream()
                .filter(record -> record.value() == null)
                .map(record -> new String(record.key(), UTF_8))
                .toList();
    }

    private void writePlan(int minute, String key, int revision, String... topics) {
        StringBuilder text = new StringBuilder("ringroad 1\nlog log\n");
        Stream.of(topics).forEach(name -> text.append("topic " + name + " " + revision + " id\n"));
        text.append("now slots 150 12 12 12 murmur2 false false\n");
        write(minute, key, text.toString().getBytes(UTF_8));
    }

    private void write(int minute, String key, byte[] value) {
        long timestamp = start + Duration.ofMinutes(minute).toMillis();
        kafka.write(Map.of(), Stream.of(new ProducerRecord<>(topic, 0, timestamp, key.getBytes(UTF_8), value)));
    }
}
