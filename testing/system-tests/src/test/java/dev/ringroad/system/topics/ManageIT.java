package dev.ringroad.system.topics;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import dev.ringroad.cli.Cli;
import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.system.fixture.TopicFixture;
import dev.ringroad.testkit.InProcessBroker;
import dev.ringroad.testkit.Kafka;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ManageIT {
    private final Kafka kafka = Kafka.shared();

    @AutoClose
    private final TopicFixture fixture = new TopicFixture(kafka, 6);

    @ParameterizedTest
    @ValueSource(
            strings = {
                "adopt.partitions=6",
                "adopt.partitions=6 adopt.hash=crc32",
                "adopt.partitions=6 adopt.hash=kafkajs-legacy",
                "adopt.partitions=4",
                "layout=slots",
                "layout=vnodes"
            })
    void itFindsThePlacementAndMovesNoKey(String settings) {
        fixture.write(fixture.topic, ring(settings), 300);
        assertThat(fixture.json("manage").get("executed").asBoolean()).isFalse();
        assertThat(kafka.topics()).doesNotContain(fixture.plans);

        fixture.manage();
        fixture.write(fixture.topic, fixture.managed(Map.of()), 300);
        assertThat(kafka.read(fixture.topic).stream()
                        .map(record -> new String(record.key(), UTF_8) + "@" + record.partition())
                        .distinct())
                .hasSize(300);
        assertThat(fixture.status().get("records").asInt()).isEqualTo(300);
        assertThat(fixture.status().get("warnings")).isEmpty();
        assertThat(fixture.json("manage", "--execute").get("changed").asBoolean())
                .isFalse();
    }

    @Test
    void itRefusesAWriterThatItCannotNameAndAPropertyThatTheRecordsDeny() {
        fixture.write(fixture.topic, Map.of(), 4);
        Cli.assertOneLine(
                fixture.run("manage", "--execute"), 1, "is unknown", "--property ringroad.adopt.partitions=6");
        fixture.write(fixture.topic, Map.of(), 300);
        kafka.write(
                ring("layout=slots"),
                IntStream.range(0, 300).mapToObj(i -> Kafka.record(fixture.topic, "other-" + i, "v")));
        Cli.assertOneLine(fixture.run("manage", "--execute"), 1, "is mixed", "--since");
        Cli.assertOneLine(
                fixture.run("manage", "--execute", "--property", "ringroad.adopt.partitions=6"),
                1,
                "lie in the wrong partition",
                "would move");
        assertThat(kafka.topics()).doesNotContain(fixture.plans);

        long last = kafka.read(fixture.topic).stream()
                .mapToLong(ConsumerRecord::timestamp)
                .max()
                .orElseThrow();
        RouterFixture.patiently().until(() -> System.currentTimeMillis() > last);
        fixture.write(fixture.topic, ring("layout=slots"), 300);
        assertThat(fixture.json("manage", "--since", last + 1).get("basis").asText())
                .isEqualTo("written by ring");
    }

    @Test
    void topicsAreJoinedOnlyUnderOnePlacement() {
        String twin = kafka.createTopic(Kafka.unique("payments"), 6);
        String narrow = kafka.createTopic(Kafka.unique("narrow"), 3);
        String ring = kafka.createTopic(Kafka.unique("ring"), 6);
        fixture.write(ring, ring("layout=slots"), 100);
        Cli.assertOneLine(fixture.run("manage", "--topic", twin + "," + narrow), 1, "same partition count");
        fixture.manage();
        Cli.assertOneLine(
                fixture.run("manage", "--topic", fixture.topic + "," + ring), 1, "lie in the wrong partition");
        Cli.assertOneLine(
                fixture.run("manage", "--property", "ringroad.layout=vnodes"), 1, "a plan changes only by a resize");

        Cli.ok(fixture.command("manage", "--topic", fixture.topic + "," + twin, "--execute"));
        assertThat(fixture.status().get("topics")).map(JsonNode::asText).containsExactlyInAnyOrder(fixture.topic, twin);
    }

    @Test
    void aTopicThatIsMadeAgainIsManagedAgain() {
        fixture.manage();
        kafka.deleteTopic(fixture.topic);
        kafka.createTopic(fixture.topic, 2);
        assertThat(fixture.status().get("warnings").toString()).contains("has been deleted since");
        assertThat(fixture.manage().status().get("partitions").asInt()).isEqualTo(2);
    }

    @Test
    void aPlanTopicThatWasDeletedAndCreatedOnDemandIsReported() {
        try (Kafka creating = new Kafka(new InProcessBroker(Map.of("auto.create.topics.enable", "true")));
                TopicFixture lost = new TopicFixture(creating, 3).manage()) {
            creating.deleteTopic(lost.plans);
            assertThatThrownBy(() -> lost.write(lost.topic, lost.managed(Map.of()), 1))
                    .hasMessageContaining("does not exist");
            try (KafkaProducer<byte[], byte[]> anyClient = creating.producer(Map.of())) {
                anyClient.partitionsFor(lost.plans);
            }
            assertThatThrownBy(() -> lost.write(lost.topic, lost.managed(Map.of()), 1))
                    .hasMessageContaining("no header record");
            Cli.assertOneLine(lost.run("status"), 1, "its plans are lost");
            Cli.assertOneLine(lost.run("manage", "--execute"), 1, "manage every topic again");

            creating.deleteTopic(lost.plans);
            lost.manage().write(lost.topic, lost.managed(Map.of()), 1);
        }
    }

    @Test
    void locateAndReplayGoByThePlanAndNotByThePartitionCount() {
        Cli.ok(fixture.command(
                "manage",
                "--property",
                "ringroad.adopt.partitions=4",
                "--property",
                "ringroad.adopt.hash=crc32",
                "--execute"));
        kafka.grow(fixture.topic, 9);
        fixture.write(fixture.topic, fixture.managed(Map.of()), 500);
        String servers = kafka.broker().bootstrapServers();
        for (ConsumerRecord<byte[], byte[]> record : kafka.read(fixture.topic).stream()
                .filter(record -> record.offset() == 0)
                .toList()) {
            String key = new String(record.key(), UTF_8);
            assertThat(Cli.ok(
                            "locate",
                            "--bootstrap-server",
                            servers,
                            "--plan-topic",
                            fixture.plans,
                            "--topic",
                            fixture.topic,
                            key))
                    .isEqualTo(key + "\t" + record.partition() + "\n");
        }
        assertThat(Cli.run("locate", "--bootstrap-server", servers, "--topic", fixture.topic, "k")
                        .err())
                .contains("has no plan");

        JsonNode replay = Cli.json(
                "replay",
                "--bootstrap-server",
                servers,
                "--plan-topic",
                fixture.plans,
                "--topic",
                fixture.topic,
                "--to-partitions",
                7);
        assertThat(replay.get("from").asInt()).isEqualTo(6);
        assertThat(replay.get("settings")).isEmpty();
        assertThat(replay.get("steps").toString()).contains("ringroad topics resize");
        assertThat(replay.at("/strategies/ring-adopted/movedKeys").asInt())
                .isPositive()
                .isEqualTo(fixture.json("resize", "--to-partitions", 7)
                        .get("movedKeys")
                        .asInt());
    }

    private static Map<String, String> ring(String settings) {
        Map<String, String> all = new HashMap<>(Map.of("partitioner.class", "dev.ringroad.RingPartitioner"));
        Arrays.stream(settings.split(" "))
                .map(setting -> setting.split("="))
                .forEach(pair -> all.put("ringroad." + pair[0], pair[1]));
        return all;
    }
}
