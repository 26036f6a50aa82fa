package dev.ringroad.system.topics;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import dev.ringroad.cli.Cli;
import dev.ringroad.system.fixture.Rig;
import dev.ringroad.system.fixture.Site;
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
    private final Site site = new Site(kafka, 6);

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
        site.write(site.topic, ring(settings), 300);
        assertThat(site.json("manage").get("executed").asBoolean()).isFalse();
        assertThat(kafka.topics()).doesNotContain(site.plans);

        site.manage();
        site.write(site.topic, site.managed(Map.of()), 300);
        assertThat(kafka.read(site.topic).stream()
                        .map(record -> new String(record.key(), UTF_8) + "@" + record.partition())
                        .distinct())
                .hasSize(300);
        assertThat(site.status().get("records").asInt()).isEqualTo(300);
        assertThat(site.status().get("warnings")).isEmpty();
        assertThat(site.json("manage", "--execute").get("changed").asBoolean()).isFalse();
    }

    @Test
    void itRefusesAWriterThatItCannotNameAndAPropertyThatTheRecordsDeny() {
        site.write(site.topic, Map.of(), 4);
        Cli.assertOneLine(site.run("manage", "--execute"), 1, "is unknown", "--property ringroad.adopt.partitions=6");
        site.write(site.topic, Map.of(), 300);
        kafka.write(
                ring("layout=slots"),
                IntStream.range(0, 300).mapToObj(i -> Kafka.record(site.topic, "other-" + i, "v")));
        Cli.assertOneLine(site.run("manage", "--execute"), 1, "is mixed", "--since");
        Cli.assertOneLine(
                site.run("manage", "--execute", "--property", "ringroad.adopt.partitions=6"),
                1,
                "lie in the wrong partition",
                "would move");
        assertThat(kafka.topics()).doesNotContain(site.plans);

        long last = kafka.read(site.topic).stream()
                .mapToLong(ConsumerRecord::timestamp)
                .max()
                .orElseThrow();
        Rig.patiently().until(() -> System.currentTimeMillis() > last);
        site.write(site.topic, ring("layout=slots"), 300);
        assertThat(site.json("manage", "--since", last + 1).get("basis").asText())
                .isEqualTo("written by ring");
    }

    @Test
    void topicsAreJoinedOnlyUnderOnePlacement() {
        String twin = kafka.createTopic(Kafka.unique("payments"), 6);
        String narrow = kafka.createTopic(Kafka.unique("narrow"), 3);
        String ring = kafka.createTopic(Kafka.unique("ring"), 6);
        site.write(ring, ring("layout=slots"), 100);
        Cli.assertOneLine(site.run("manage", "--topic", twin + "," + narrow), 1, "same partition count");
        site.manage();
        Cli.assertOneLine(site.run("manage", "--topic", site.topic + "," + ring), 1, "lie in the wrong partition");
        Cli.assertOneLine(
                site.run("manage", "--property", "ringroad.layout=vnodes"), 1, "a plan changes only by a resize");

        Cli.ok(site.command("manage", "--topic", site.topic + "," + twin, "--execute"));
        assertThat(site.status().get("topics")).map(JsonNode::asText).containsExactlyInAnyOrder(site.topic, twin);
    }

    @Test
    void aTopicThatIsMadeAgainIsManagedAgain() {
        site.manage();
        kafka.deleteTopic(site.topic);
        kafka.createTopic(site.topic, 2);
        assertThat(site.status().get("warnings").toString()).contains("has been deleted since");
        assertThat(site.manage().status().get("partitions").asInt()).isEqualTo(2);
    }

    @Test
    void aPlanTopicThatWasDeletedAndCreatedOnDemandIsReported() {
        try (Kafka creating = new Kafka(new InProcessBroker(Map.of("auto.create.topics.enable", "true")));
                Site lost = new Site(creating, 3).manage()) {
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
        Cli.ok(site.command(
                "manage",
                "--property",
                "ringroad.adopt.partitions=4",
                "--property",
                "ringroad.adopt.hash=crc32",
                "--execute"));
        kafka.grow(site.topic, 9);
        site.write(site.topic, site.managed(Map.of()), 500);
        String servers = kafka.broker().bootstrapServers();
        for (ConsumerRecord<byte[], byte[]> record : kafka.read(site.topic).stream()
                .filter(record -> record.offset() == 0)
                .toList()) {
            String key = new String(record.key(), UTF_8);
            assertThat(Cli.ok(
                            "locate",
                            "--bootstrap-server",
                            servers,
                            "--plan-topic",
                            site.plans,
                            "--topic",
                            site.topic,
                            key))
                    .isEqualTo(key + "\t" + record.partition() + "\n");
        }
        assertThat(Cli.run("locate", "--bootstrap-server", servers, "--topic", site.topic, "k")
                        .err())
                .contains("has no plan");

        JsonNode replay = Cli.json(
                "replay",
                "--bootstrap-server",
                servers,
                "--plan-topic",
                site.plans,
                "--topic",
                site.topic,
                "--to-partitions",
                7);
        assertThat(replay.get("from").asInt()).isEqualTo(6);
        assertThat(replay.get("settings")).isEmpty();
        assertThat(replay.get("steps").toString()).contains("ringroad topics resize");
        assertThat(replay.at("/strategies/ring-adopted/movedKeys").asInt())
                .isPositive()
                .isEqualTo(site.json("resize", "--to-partitions", 7)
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
