package dev.ringroad;

import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.mapping.Mapping;
import dev.ringroad.mapping.Rule;
import dev.ringroad.testkit.DocumentedSettings;
import dev.ringroad.testkit.Kafka;
import java.lang.management.ManagementFactory;
import java.util.Map;
import javax.management.JMException;
import javax.management.MBeanServer;
import javax.management.ObjectName;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.junit.jupiter.api.Test;

class ProducerMetricsIT {
    private final Kafka kafka = Kafka.shared();
    private final PlanTopic plans = PlanTopic.create(kafka, Kafka.unique("plans"));
    private final String topic = kafka.createTopic(Kafka.unique("orders"), 2);

    @Test
    void theyAreInJmxUntilTheProducerIsClosed() throws JMException {
        MBeanServer jmx = ManagementFactory.getPlatformMBeanServer();
        ObjectName name = new ObjectName("ringroad:type=producer-topic-metrics,client-id=shop,topic=" + topic);

        try (KafkaProducer<byte[], byte[]> unused = afterThreeRecords(plans.producer("client.id", "shop"))) {
            assertThat(jmx.getAttribute(name, "plan-revision")).isEqualTo(7.0);
            assertThat(jmx.getAttribute(name, "records-placed-total")).isEqualTo(3.0);
            assertThat((Double) jmx.getAttribute(name, "last-in-touch-seconds-ago"))
                    .isBetween(0.0, 60.0);
        }

        assertThat(jmx.isRegistered(name)).isFalse();
    }

    @Test
    void theDocumentedLinePutsThemAmongTheProducersOwn() {
        Map<String, Object> settings = plans.producer();
        settings.putAll(DocumentedSettings.read("reference/producers.md", "## Metrics"));

        try (KafkaProducer<byte[], byte[]> producer = afterThreeRecords(settings)) {
            Map<String, Object> values = producer.metrics().values().stream()
                    .filter(metric -> metric.metricName().group().equals("plugins"))
                    .filter(metric -> topic.equals(metric.metricName().tags().get("topic")))
                    .collect(toMap(metric -> metric.metricName().name(), metric -> metric.metricValue()));

            assertThat(values)
                    .containsEntry("plan-revision", 7.0)
                    .containsEntry("records-placed-total", 3.0)
                    .containsKey("last-in-touch-seconds-ago");
        }
    }

    private KafkaProducer<byte[], byte[]> afterThreeRecords(Map<String, Object> settings) {
        plans.plan(topic, 7, new Mapping(Rule.RING, 2));
        KafkaProducer<byte[], byte[]> producer = kafka.producer(settings);
        for (int i = 0; i < 3; i++) {
            producer.send(Kafka.record(topic, "key-" + i, "v"));
        }
        return producer;
    }
}
