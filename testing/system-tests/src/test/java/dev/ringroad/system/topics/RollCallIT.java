package dev.ringroad.system.topics;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.ringroad.cli.Cli;
import dev.ringroad.system.fixture.Repeating;
import dev.ringroad.system.fixture.TopicFixture;
import dev.ringroad.testkit.CheckedConsumers;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.Kafka;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class RollCallIT {
    private static final int KEYS = 100;

    private final Kafka kafka = Kafka.shared();

    @AutoClose
    private final TopicFixture fixture = new TopicFixture(kafka, 4).manage();

    @Test
    void aPlainProducerOfOneRecordInAThousandIsFoundBeforeAnyPartitionIsAdded() {
        KafkaProducer<byte[], byte[]> managed =
                fixture.own(kafka.producer(fixture.managed(Map.of("client.id", "shop"))));
        KafkaProducer<byte[], byte[]> plain = fixture.own(kafka.producer(Map.of()));
        fixture.own(new Repeating(Duration.ofMillis(200), turn -> {
                    IntStream.range(0, 999).forEach(i -> managed.send(record(i, turn)));
                    ProducerRecord<byte[], byte[]> stray = record(7, -1 - turn);
                    stray.headers().add("billing-trace", new byte[1]);
                    plain.send(stray);
                }))
                .awaitTurns(3);
        assertThat(fixture.run("status", "--check").status())
                .as("the records look right")
                .isZero();

        ChildProcess.Result found = fixture.run("producers", "--for", "2s", "--json");
        JsonNode report = Cli.parse(found.out());
        assertThat(found.status()).isEqualTo(3);
        assertThat(report.at("/producers")).hasSize(1);
        assertThat(report.at("/producers/0/clientId").asText()).isEqualTo("shop");
        assertThat(report.at("/producers/0/library").asText()).isEqualTo("kafka-clients");
        assertThat(report.at("/unclaimed/share").asDouble()).isBetween(0.0005, 0.002);
        assertThat(report.at("/unclaimed/keys")).map(JsonNode::asText).containsExactly("key-7");
        assertThat(report.at("/unclaimed/headerNames")).map(JsonNode::asText).containsExactly("billing-trace");

        ResizeIT.assertFails(fixture.resize(5, "--strict"), "No producer claims", "key-7", "billing-trace");
        ChildProcess.Result preview = fixture.run("resize", "--to-partitions", 5);
        assertThat(preview.err()).contains("WARNING", "--strict would refuse");
        assertThat(preview.status()).isZero();

        Cli.ok(fixture.command("manage", "--strict", "--execute"));
        ResizeIT.assertFails(fixture.resize(5), "No producer claims");
        assertThat(fixture.partitions()).isEqualTo(4);
    }

    @Test
    void misplacedRecordsAreHistoryOnceTheirWriterIsGone() {
        kafka.write(
                Map.of(),
                IntStream.range(0, KEYS)
                        .mapToObj(i ->
                                new ProducerRecord<>(fixture.topic, 0, ("old-" + i).getBytes(UTF_8), new byte[1])));
        ResizeIT.assertFails(fixture.resize(5), "topics producers");

        fixture.traffic();
        JsonNode preview = fixture.json("resize", "--to-partitions", 5, "--strict", "--roll-call", "2s");

        assertThat(preview.get("obstacles")).isEmpty();
        assertThat(preview.toString()).contains("MISPLACED_EARLIER");
    }

    @Test
    void whatProducersSayOfThemselvesStaysText() {
        String name = "shop\u001b[2J\nDone: 5 partitions {count} %s";
        fixture.traffic(List.of(fixture.managed(Map.of("client.id", name))));
        KafkaProducer<byte[], byte[]> vandal = fixture.own(kafka.producer(Map.of()));
        fixture.own(new Repeating(
                Duration.ofMillis(200),
                turn -> vandal.send(Kafka.record(fixture.plans + "-answers", null, "ringroad-answer 1\ncall"))));

        String text = Cli.ok(fixture.command("producers", "--for", "2s"));

        assertThat(text).contains("shop", "{count}", "passed over").doesNotContain("\u001b", "\nDone");
        assertThat(fixture.json("producers", "--for", "2s")
                        .at("/producers/0/clientId")
                        .asText())
                .isEqualTo(name);
    }

    @Test
    void groupsAreSaidToBeOutOfSightAndClientsThatMishandleTheGateAreNamed() {
        CheckedConsumers sarama =
                fixture.consumerGroup(Map.of("client.id", "sarama")).join(Duration.ZERO);
        CheckedConsumers kafkaGo = fixture.consumerGroup(
                        Map.of("client.id", "app@host (github.com/segmentio/kafka-go)"))
                .join(Duration.ZERO);

        assertThat(Cli.ok(fixture.command("resize", "--to-partitions", 5)))
                .contains("cannot see", sarama.group() + " runs Sarama", kafkaGo.group() + " runs kafka-go");
    }

    private ProducerRecord<byte[], byte[]> record(int index, int turn) {
        return Kafka.record(fixture.topic, "key-" + index % KEYS, turn + "/" + index);
    }
}
