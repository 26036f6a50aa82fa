package dev.ringroad.system.replay;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import dev.ringroad.cli.Cli;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.RouterPipeline;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ReplayIT {
    private final Kafka kafka = Kafka.shared();

    @Test
    void thePredictionAndItsAdviceHoldKeyForKey(@TempDir Path folder) throws IOException {
        String topic = kafka.createTopic(Kafka.unique("orders"), 12);
        kafka.write(Map.of(), records(topic, 5_000));
        Map<String, Integer> before = partitions(topic, "v");
        Set<String> topics = kafka.topics();
        int groups = Kafka.join(kafka.admin().listGroups().all()).size();
        Path csv = folder.resolve("moved.csv");

        JsonNode report = replay(topic, "--moved-keys", csv, "--html", folder.resolve("report.html"));

        assertThat(kafka.topics()).isEqualTo(topics);
        assertThat(Kafka.join(kafka.admin().listGroups().all())).hasSize(groups);
        kafka.grow(topic, 13);
        kafka.write(
                report.get("settings")
                        .propertyStream()
                        .collect(toMap(
                                Map.Entry::getKey, setting -> setting.getValue().asText())),
                IntStream.range(0, 5_000).mapToObj(i -> Kafka.record(topic, "key-" + i, "again")));
        List<String> moves = partitions(topic, "again").entrySet().stream()
                .filter(key -> !key.getValue().equals(before.get(key.getKey())))
                .map(key -> key.getKey() + "," + before.get(key.getKey()) + "," + key.getValue())
                .toList();
        assertThat(Files.readAllLines(csv).stream().skip(1)).isNotEmpty().containsExactlyInAnyOrderElementsOf(moves);
        assertThat(report.at("/strategies/ring-adopted/movedKeys").intValue()).isEqualTo(moves.size());
        assertThat(folder.resolve("report.html")).content().contains("From 12 to 13 partitions");

        JsonNode afterwards = replay(topic);
        assertThat(afterwards.get("writtenBy").asText()).isEqualTo("ring-adopted");
        assertThat(afterwards.get("splitKeys").intValue()).isEqualTo(moves.size());
        assertThat(afterwards.at("/strategies/ring-adopted/movedKeys").intValue())
                .isZero();
    }

    @Test
    void anEmptyTopic() {
        JsonNode report = replay(kafka.createTopic(Kafka.unique("empty"), 3), "--max-moved", "0%");
        assertThat(report.get("records").intValue()).isZero();
        assertThat(report.get("writtenBy").asText()).isEqualTo("unknown");
    }

    @Test
    void markersAbortedRecordsAndAnOpenTransaction() {
        String topic = kafka.createTopic(Kafka.unique("transactional"), 3);
        try (Producer<byte[], byte[]> producer = kafka.producer(Map.of("transactional.id", topic))) {
            producer.initTransactions();
            for (Runnable end : List.<Runnable>of(producer::commitTransaction, producer::abortTransaction)) {
                producer.beginTransaction();
                records(topic, 100).forEach(producer::send);
                producer.flush();
                end.run();
            }
            await().untilAsserted(() ->
                    assertThat(replay(topic).get("warnings").toString()).isEqualTo("[]"));
            assertThat(replay(topic).get("records").intValue()).isEqualTo(100);

            producer.beginTransaction();
            records(topic, 50).forEach(producer::send);
            producer.flush();
            JsonNode report = replay(topic);
            assertThat(report.get("records").intValue()).isEqualTo(100);
            assertThat(report.get("warnings").toString()).contains("An open transaction hides the last 50 offsets");
        }
    }

    @Test
    void compactionGaps() {
        String topic = kafka.createTopic(
                Kafka.unique("compacted"),
                1,
                Map.of("cleanup.policy", "compact", "segment.ms", "1", "min.cleanable.dirty.ratio", "0"));
        for (int round = 0; round < 3; round++) {
            kafka.write(Map.of(), records(topic, 100));
        }
        await().atMost(Duration.ofMinutes(1)).until(() -> {
            kafka.write(Map.of(), Stream.of(Kafka.record(topic, "last", "v")));
            return kafka.read(topic).size() < 200;
        });
        await().untilAsserted(() -> assertThat(replay(topic).get("records").intValue())
                .isEqualTo(kafka.read(topic).size()));
        assertThat(replay(topic).get("keys").intValue()).isEqualTo(101);
        assertThat(replay(topic).get("warnings").toString()).contains("is compacted");
    }

    @Test
    void endsWhileProducersKeepWriting() {
        try (RouterPipeline pipeline = new RouterPipeline(kafka, "a", Map.of())) {
            pipeline.traffic().send(60_000);
            pipeline.traffic().sendInBackground(20_000, 1_000_000);
            JsonNode report = replay(pipeline.input(), "--key", "value:/id");
            assertThat(report.get("records").longValue())
                    .isBetween(60_000L, pipeline.checker().sent());
            assertThat(report.get("keys").intValue())
                    .isEqualTo(pipeline.checker().workersByKey().size());
        }
    }

    @Test
    void aWindowOfTimeOrCount() {
        String topic = kafka.createTopic(Kafka.unique("timed"), 4);
        long start = Instant.now()
                .truncatedTo(java.time.temporal.ChronoUnit.HOURS)
                .minusSeconds(7200)
                .toEpochMilli();
        // Out of order within each partition, so a window is not one run of offsets.
        kafka.write(
                Map.of(),
                IntStream.range(0, 1_000)
                        .mapToObj(i -> new ProducerRecord<>(
                                topic, i % 4, start + i * 7 % 1_000, ("key-" + i).getBytes(UTF_8), new byte[0])));
        assertThat(replay(topic, "--since", Instant.ofEpochMilli(start + 100), "--until", start + 350)
                        .get("records")
                        .intValue())
                .isEqualTo(250);
        assertThat(replay(topic, "--since", "10m").get("records").intValue()).isZero();
        assertThat(replay(topic, "--max-records", 402).get("load").toString()).isEqualTo("[101,101,100,100]");
    }

    @Test
    void aThresholdGivesStatus3() {
        String topic = kafka.createTopic(Kafka.unique("gated"), 12);
        kafka.write(Map.of(), records(topic, 2_000));
        Function<String, ChildProcess.Result> gated = to -> Cli.run(
                "replay",
                "--bootstrap-server",
                kafka.broker().bootstrapServers(),
                "--topic",
                topic,
                "--to-partitions",
                to,
                "--max-moved",
                "10%");
        assertThat(gated.apply("13").status()).isZero();
        assertThat(gated.apply("13,16").status()).isEqualTo(3);
        assertThat(Cli.run(
                                "replay",
                                "--bootstrap-server",
                                kafka.broker().bootstrapServers(),
                                "--topic",
                                topic,
                                "--to-partitions",
                                13,
                                "--max-moved",
                                "10%",
                                "--key",
                                "header:typo")
                        .status())
                .isEqualTo(1);
    }

    private JsonNode replay(String topic, Object... more) {
        return Cli.json(Stream.concat(
                        Stream.of(
                                "replay",
                                "--bootstrap-server",
                                kafka.broker().bootstrapServers(),
                                "--topic",
                                topic,
                                "--to-partitions",
                                13),
                        Arrays.stream(more))
                .toArray());
    }

    private Map<String, Integer> partitions(String topic, String value) {
        return kafka.read(topic).stream()
                .filter(record -> new String(record.value(), UTF_8).equals(value))
                .collect(toMap(record -> new String(record.key(), UTF_8), ConsumerRecord::partition));
    }

    private static Stream<ProducerRecord<byte[], byte[]>> records(String topic, int count) {
        return IntStream.range(0, count).mapToObj(i -> Kafka.record(topic, "key-" + i, "v"));
    }
}
