package dev.ringroad.system.topics;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.ringroad.cli.Cli;
import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.system.fixture.TopicFixture;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.Kafka;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.function.IntToLongFunction;
import java.util.stream.IntStream;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** Records that have just arrived, but carry the time of an event long ago. */
class EventTimeIT {
    private final Kafka kafka = Kafka.shared();
    private final long now = System.currentTimeMillis();
    private final long yesterday = now - Duration.ofDays(1).toMillis();

    @AutoClose
    private final TopicFixture topicFixture = new TopicFixture(kafka, 4);

    private final List<String> skewed = topicFixture.skewedKeys(4, 100);

    @Test
    void aBalanceMeasuresTheHourBeforeTheNewestTimestamp() {
        topicFixture.manage();
        writeSkewed(1_000, i -> yesterday - Duration.ofHours(2).toMillis());
        writeSkewed(5_000, i -> yesterday + i);

        JsonNode report = topicFixture.json("balance");
        assertThat(report.get("outcome").asText()).isEqualTo("moves");
        assertThat(measured(report)).isEqualTo(5_000);
        assertThat(topicFixture.run("balance").err()).contains("The newest record is dated");
    }

    @Test
    void aBalanceCountsOldTimestampsThatArriveAmongCurrentOnes() {
        topicFixture.manage();
        writeSkewed(10_000, i -> i < 100 || i % 7 == 0 ? now : yesterday);

        JsonNode report = topicFixture.json("balance");
        assertThat(report.get("outcome").asText()).isEqualTo("moves");
        assertThat(measured(report)).isEqualTo(10_000);
    }

    @Test
    void transactionMarkersShowWhenOldTimestampsArrived() {
        topicFixture.manage();
        try (KafkaProducer<byte[], byte[]> producer = kafka.producer(Map.of("transactional.id", topicFixture.topic))) {
            producer.initTransactions();
            for (int transaction = 0; transaction < 6; transaction++) {
                producer.beginTransaction();
                for (int i = 0; i < 1_000; i++) {
                    byte[] key = skewed.get(i % skewed.size()).getBytes(UTF_8);
                    producer.send(new ProducerRecord<>(topicFixture.topic, null, yesterday + i, key, new byte[1]));
                }
                producer.commitTransaction();
            }
        }

        // The first transaction lies before the first marker. The last marker may still be on its way.
        RouterFixture.patiently().until(() -> measured(topicFixture.json("balance")), records -> records == 5_000);
    }

    @Test
    void aBalanceRefusesALoadThatOnlySomePartitionsShow() {
        topicFixture.manage();
        write(topicFixture.topic, 100, i -> skewed.get(0), i -> now);
        write(topicFixture.topic, 5_000, i -> "key-" + i, i -> yesterday);

        ChildProcess.Result refused = topicFixture.run("balance", "--execute");
        Cli.assertOneLine(refused, 1, "when their records arrived", "--since ");
        String since = refused.err().replaceFirst("(?s).*--since (\\S+).*", "$1");
        assertThat(measured(topicFixture.json("balance", "--since", since))).isEqualTo(5_100);
    }

    @Test
    void oneRecordFromAFastClockDoesNotMakeThoseAfterItRecent() {
        topicFixture.manage();
        write(topicFixture.topic, 1, i -> "key-0", i -> now);
        write(topicFixture.topic, 3_000, i -> "key-0", i -> yesterday);
        write(topicFixture.topic, 4_000, i -> "key-" + i, i -> now);

        assertThat(measured(topicFixture.json("balance"))).isEqualTo(4_001);
        assertThat(topicFixture.run("balance").err()).contains("3,000 records", "are not counted");
    }

    @Test
    void workersAreBalancedByOldTimestampsToo() {
        try (RouterFixture routerFixture = new RouterFixture("a,b", "router.key=key")) {
            routerFixture.router().close();
            write(routerFixture.pipeline.input(), 3_000, i -> "key-" + i, i -> yesterday + i);
            assertThat(measured(Cli.json("workers", "balance", "--config", routerFixture.settings)))
                    .isEqualTo(3_000);
        }
    }

    @Test
    void replaySaysWhatSinceLeavesOut() {
        writeSkewed(500, i -> yesterday);
        assertThat(replayWarnings()).contains("4 partitions", "event time");
        writeSkewed(500, i -> i < 100 ? now : yesterday);
        assertThat(replayWarnings()).contains("400 records", "are not counted");
    }

    @Test
    void manageDoesNotTakeATopicForEmptyBecauseSinceLeavesNoRecord() {
        writeSkewed(500, i -> yesterday);
        Cli.assertOneLine(topicFixture.run("manage", "--since", "1h", "--execute"), 1, "event time", "--property");
        assertThat(kafka.topics()).doesNotContain(topicFixture.plans);
    }

    private String replayWarnings() {
        String servers = kafka.broker().bootstrapServers();
        return Cli.json(
                        "replay",
                        "--bootstrap-server",
                        servers,
                        "--topic",
                        topicFixture.topic,
                        "--since",
                        "1h",
                        "--to-partitions",
                        5)
                .get("warnings")
                .toString();
    }

    private static long measured(JsonNode report) {
        return report.at("/planned/records").asLong()
                + report.at("/later/records").asLong();
    }

    private void writeSkewed(int count, IntToLongFunction timestamp) {
        write(topicFixture.topic, count, i -> skewed.get(i % skewed.size()), timestamp);
    }

    private void write(String topic, int count, IntFunction<String> key, IntToLongFunction timestamp) {
        kafka.write(
                Map.of(),
                IntStream.range(0, count)
                        .mapToObj(i -> new ProducerRecord<>(
                                topic,
                                null,
                                timestamp.applyAsLong(i),
                                key.apply(i).getBytes(UTF_8),
                                new byte[1])));
    }
}
