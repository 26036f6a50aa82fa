package dev.ringroad.examples;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.StringDeserializer;

/**
 * All that a worker needs: a plain consumer that reads committed records, and commits only what it has processed.
 *
 * <p>Arguments: {@code BOOTSTRAP_SERVER TOPIC}
 */
public final class OrderWorker {
    private OrderWorker() {}

    public static void main(String[] args) {
        String topic = args[1];
        Map<String, Object> settings = Map.of(
                "bootstrap.servers",
                args[0],
                "group.id",
                topic,
                "isolation.level",
                "read_committed",
                "auto.offset.reset",
                "earliest",
                "enable.auto.commit",
                false);
        try (KafkaConsumer<String, byte[]> consumer =
                new KafkaConsumer<>(settings, new StringDeserializer(), new ByteArrayDeserializer())) {
            consumer.subscribe(List.of(topic));
            while (true) {
                ConsumerRecords<String, byte[]> orders = consumer.poll(Duration.ofSeconds(1));
                orders.forEach(order -> System.out.println("An order of customer " + order.key()));
                if (!orders.isEmpty()) {
                    // This is what tells the router that a key may move on.
                    consumer.commitSync();
                }
            }
        }
    }
}
