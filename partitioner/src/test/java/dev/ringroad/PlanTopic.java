package dev.ringroad;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ringroad.mapping.Mapping;
import dev.ringroad.plan.PlanText;
import dev.ringroad.plan.Plans;
import dev.ringroad.testkit.Kafka;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.kafka.clients.producer.ProducerRecord;

/** A plan topic that a test writes by hand. */
record PlanTopic(Kafka kafka, String name) {
    static PlanTopic create(Kafka kafka, String name) {
        PlanTopic topic = new PlanTopic(kafka, kafka.createTopic(name, 1));
        topic.write(Plans.HEADER, PlanText.of("log"));
        return topic;
    }

    void plan(String topic, int revision, Mapping mapping) {
        write(topic + revision, PlanText.of("log").add("topic", topic, revision).add("now", mapping));
    }

    void write(String key, PlanText text) {
        kafka.write(Map.of(), Stream.of(new ProducerRecord<>(name, key.getBytes(UTF_8), text.bytes())));
    }

    Map<String, Object> producer(Object... more) {
        Map<String, Object> settings = new HashMap<>(
                Map.of("partitioner.class", "dev.ringroad.ManagedPartitioner", "ringroad.plan.topic", name));
        for (int i = 0; i < more.length; i += 2) {
            settings.put((String) more[i], more[i + 1]);
        }
        return settings;
    }
}
