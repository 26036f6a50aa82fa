package dev.ringroad.examples;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;

/**
 * Puts dead letters back into the partitions that they came from, each once. It stops at those that were there when it
 * began, so a record that fails again does not go round for ever.
 *
 * <p>Arguments: {@code BOOTSTRAP_SERVER DEAD_LETTER_TOPIC}
 */
public final class ResendDeadLetters {
    private ResendDeadLetters() {}

    public static void main(String[] args) {
        String id = args[1] + "-resend";
        Map<String, Object> reading = Map.of(
                "bootstrap.servers",
                args[0],
                "group.id",
                id,
                "isolation.level",
                "read_committed",
                "auto.offset.reset",
                "earliest",
                "enable.auto.commit",
                false);
        Map<String, Object> writing =
                Map.of("bootstrap.servers", args[0], "transactional.id", id, "max.request.size", 8_000_000);
        try (KafkaConsumer<byte[], byte[]> letters =
                        new KafkaConsumer<>(reading, new ByteArrayDeserializer(), new ByteArrayDeserializer());
                Producer<byte[], byte[]> producer =
                        new KafkaProducer<>(writing, new ByteArraySerializer(), new ByteArraySerializer())) {
            producer.initTransactions();
            List<TopicPartition> partitions = letters.partitionsFor(args[1]).stream()
                    .map(info -> new TopicPartition(info.topic(), info.partition()))
                    .toList();
            letters.endOffsets(partitions).forEach((partition, end) -> {
                letters.assign(List.of(partition));
                while (letters.position(partition) < end) {
                    List<ConsumerRecord<byte[], byte[]>> batch =
                            letters.poll(Duration.ofSeconds(1)).records(partition);
                    producer.beginTransaction();
                    batch.stream().filter(letter -> letter.offset() < end).forEach(letter -> resend(letter, producer));
                    producer.sendOffsetsToTransaction(
                            Map.of(partition, new OffsetAndMetadata(Math.min(end, letters.position(partition)))),
                            letters.groupMetadata());
                    producer.commitTransaction();
                }
            });
        }
    }

    private static void resend(ConsumerRecord<byte[], byte[]> letter, Producer<byte[], byte[]> producer) {
        if (letter.headers().lastHeader("ringroad.error.part") != null) {
            System.err.println("Skipped offset " + letter.offset() + ", which is only a part of a record");
            return;
        }
        UnaryOperator<String> origin = field -> new String(
                letter.headers().lastHeader("__streams.errors." + field).value(), UTF_8);
        var unused = producer.send(new ProducerRecord<>(
                origin.apply("topic"),
                Integer.valueOf(origin.apply("partition")),
                letter.key(),
                letter.value(),
                letter.headers()));
    }
}
