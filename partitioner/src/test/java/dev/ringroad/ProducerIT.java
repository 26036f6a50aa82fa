package dev.ringroad;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.ringroad.testkit.Kafka;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.kafka.clients.producer.Producer;
import org.junit.jupiter.api.Test;

class ProducerIT {
    private final Kafka kafka = Kafka.shared();

    @Test
    void aTopicThatIsMadeAgainSmallerWorks() throws Exception {
        String topic = kafka.createTopic(Kafka.unique("remade"), 12);
        try (Producer<byte[], byte[]> producer =
                kafka.producer(Map.of("partitioner.class", RingPartitioner.class, "metadata.max.age.ms", 100))) {
            producer.send(Kafka.record(topic, "first", "v")).get();
            kafka.deleteTopic(topic);
            kafka.createTopic(topic, 3);
            await().until(() -> producer.partitionsFor(topic).size() == 3);
            IntStream.range(0, 200).forEach(i -> producer.send(Kafka.record(topic, "key-" + i, "v")));
        }
        Placement three = Placement.of(Map.of(), topic, 3);
        assertThat(kafka.read(topic))
                .hasSize(200)
                .allMatch(record -> record.partition() == three.partition(record.key()));
    }

    @Test
    void settingsThatDoNotFitOneTopicFailItsSendsAlone() throws Exception {
        String small = kafka.createTopic(Kafka.unique("small"), 3);
        String fitting = kafka.createTopic(Kafka.unique("fitting"), 12);
        try (Producer<byte[], byte[]> producer =
                kafka.producer(Map.of("partitioner.class", RingPartitioner.class, "ringroad.adopt.partitions", 12))) {
            assertThatThrownBy(() -> producer.send(Kafka.record(small, "k", "v")))
                    .hasMessageContaining("above the 3 partitions of topic " + small);
            assertThat(producer.send(Kafka.record(fitting, "order-1001", "v"))
                            .get()
                            .partition())
                    .isEqualTo(6);
        }
        assertThat(kafka.read(small)).isEmpty();
    }
}
