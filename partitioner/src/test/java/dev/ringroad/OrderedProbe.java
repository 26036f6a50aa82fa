package dev.ringroad;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.serialization.StringDeserializer;

/** The program that {@link ClientVersionsIT} runs on each client. It prints so many records of a topic, as a group gets them. */
public final class OrderedProbe {
    private OrderedProbe() {}

    public static void main(String[] args) {
        Map<String, Object> settings = Map.of(
                "bootstrap.servers",
                args[0],
                "ringroad.plan.topic",
                args[1],
                "group.id",
                args[2],
                "auto.offset.reset",
                "earliest",
                "auto.commit.interval.ms",
                "200",
                "isolation.level",
                "read_committed");
        try (Consumer<String, String> consumer = OrderedConsumer.wrap(
                new KafkaConsumer<>(settings, new StringDeserializer(), new StringDeserializer()), settings)) {
            consumer.subscribe(List.of(args[2]));
            int left = Integer.parseInt(args[3]);
            for (int polls = 0; left > 0 && polls < 300; polls++) {
                for (ConsumerRecord<String, String> record : consumer.poll(Duration.ofMillis(200))) {
                    System.out.println(record.key() + " " + record.value());
                    left--;
                }
            }
        }
    }
}
