package dev.ringroad;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.testkit.Kafka;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.stream.IntStream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.common.serialization.StringSerializer;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.StreamsBuilder;
import org.apache.kafka.streams.kstream.Consumed;
import org.apache.kafka.streams.kstream.Materialized;
import org.apache.kafka.streams.kstream.Produced;
import org.apache.kafka.streams.state.Stores;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class StreamsIT {
    private static final Map<String, Object> RING = Map.of("ringroad.layout", "vnodes");

    private final Kafka kafka = Kafka.shared();

    @Test
    void producersSinksAndQueriesAgree(@TempDir Path state) {
        String input = kafka.createTopic(Kafka.unique("input"), 5);
        String output = kafka.createTopic(Kafka.unique("output"), 5);
        kafka.write(
                Map.of("partitioner.class", RingPartitioner.class, "ringroad.layout", "vnodes"),
                IntStream.range(0, 200).mapToObj(i -> Kafka.record(input, "key-" + i, "v")));
        RingStreamPartitioner<String, String> ring = new RingStreamPartitioner<>(RING, new StringSerializer());
        StreamsBuilder builder = new StreamsBuilder();
        builder.table(
                        input,
                        Consumed.with(Serdes.String(), Serdes.String()),
                        Materialized.as(Stores.inMemoryKeyValueStore("latest")))
                .toStream()
                .to(output, Produced.streamPartitioner(ring));
        Properties settings = new Properties();
        settings.putAll(kafka.settings(Map.of(
                "application.id",
                Kafka.unique("app"),
                "state.dir",
                state.toString(),
                "application.server",
                "127.0.0.1:1",
                "commit.interval.ms",
                100)));

        try (KafkaStreams streams = new KafkaStreams(builder.build(), settings)) {
            streams.start();
            Map<String, Integer> sunk = partitions(kafka.awaitRecords(200, output));
            assertThat(sunk).isEqualTo(partitions(kafka.read(input)));
            assertThat(sunk)
                    .allSatisfy((key, partition) -> assertThat(streams.queryMetadataForKey("latest", key, ring)
                                    .partition())
                            .isEqualTo(partition));
        }
        assertThat(ring.partitions(output, null, "v", 5)).isEmpty();
    }

    private static Map<String, Integer> partitions(List<ConsumerRecord<byte[], byte[]>> records) {
        return records.stream().collect(toMap(record -> new String(record.key(), UTF_8), ConsumerRecord::partition));
    }
}
