package dev.ringroad.router.routing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.ringroad.testkit.Kafka;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.consumer.CommitFailedException;
import org.apache.kafka.clients.consumer.ConsumerGroupMetadata;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.Producer;
import org.junit.jupiter.api.Test;

class FencedProducerIT {
    private final Kafka kafka = Kafka.shared();

    @Test
    void anOustedThreadThatHasReadNothingCannotCommit() {
        String ring = kafka.createTopic(Kafka.unique("ring"), 1);
        String output = kafka.createTopic(Kafka.unique("output"), 1);
        ConsumerGroupMetadata ousted;
        try (Producer<byte[], byte[]> fenced = new FencedProducer(
                        kafka.settings(Map.of("transactional.id", ring)), ring, new FlushThreshold(1 << 20));
                Producer<byte[], byte[]> plain = kafka.producer(Map.of("transactional.id", output))) {
            fenced.initTransactions();
            plain.initTransactions();
            try (KafkaConsumer<byte[], byte[]> member = kafka.consumer(Map.of("group.id", ring))) {
                member.subscribe(List.of(output));
                await().until(() -> member.poll(Duration.ofMillis(20)).isEmpty()
                        && !member.assignment().isEmpty());
                ousted = member.groupMetadata();
                commit(fenced, output, "while a member", ousted);
            }
            commit(plain, output, "the hole", ousted);
            assertThatThrownBy(() -> commit(fenced, output, "after being ousted", ousted))
                    .isInstanceOf(CommitFailedException.class);
            fenced.abortTransaction();
        }
        assertThat(kafka.awaitRecords(2, output))
                .map(record -> new String(record.value(), UTF_8))
                .containsExactly("while a member", "the hole");
    }

    private static void commit(
            Producer<byte[], byte[]> producer, String topic, String value, ConsumerGroupMetadata group) {
        producer.beginTransaction();
        producer.send(Kafka.record(topic, null, value));
        producer.sendOffsetsToTransaction(Map.of(), group);
        producer.commitTransaction();
    }
}
