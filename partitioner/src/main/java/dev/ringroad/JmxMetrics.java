package dev.ringroad;

import java.util.LinkedHashMap;
import java.util.Map;
import org.apache.kafka.common.MetricName;
import org.apache.kafka.common.metrics.JmxReporter;
import org.apache.kafka.common.metrics.KafkaMetricsContext;
import org.apache.kafka.common.metrics.Measurable;
import org.apache.kafka.common.metrics.Metrics;

/** Shows a producer's metrics in JMX, as {@code ringroad:type=producer-topic-metrics,client-id=...,topic=...}. */
final class JmxMetrics implements ManagedPartitioner.MetricRegistry {
    private final Metrics metrics = new Metrics();
    private final String clientId;

    JmxMetrics(String clientId) {
        this.clientId = clientId;
        JmxReporter reporter = new JmxReporter();
        reporter.contextChange(new KafkaMetricsContext("ringroad"));
        metrics.addReporter(reporter);
    }

    @Override
    public void add(String topic, String name, String description, Measurable value) {
        Map<String, String> tags = new LinkedHashMap<>();
        tags.put("client-id", clientId);
        tags.put("topic", topic);
        metrics.addMetric(new MetricName(name, "producer-topic-metrics", description, tags), value);
    }

    void close() {
        metrics.close();
    }
}
