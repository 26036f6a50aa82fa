package dev.ringroad;

import java.util.LinkedHashMap;
import java.util.Map;
import org.apache.kafka.clients.producer.Partitioner;
import org.apache.kafka.common.Cluster;
import org.apache.kafka.common.metrics.Monitorable;
import org.apache.kafka.common.metrics.PluginMetrics;
import org.jspecify.annotations.Nullable;

/**
 * A {@link ManagedPartitioner} whose metrics are also among the producer's own, in {@code producer.metrics()} and every
 * {@code metric.reporters}. It needs kafka-clients 4.1 or later.
 *
 * <pre>
 * partitioner.class=dev.ringroad.MonitoredPartitioner
 * </pre>
 *
 * <p>It is a class of its own because Kafka offers its registry only to a class that implements {@link Monitorable}, and
 * older clients cannot load such a class.
 */
public final class MonitoredPartitioner implements Partitioner, Monitorable {
    private final ManagedPartitioner partitioner = new ManagedPartitioner();

    /** Called by the producer. */
    public MonitoredPartitioner() {}

    @Override
    public void configure(Map<String, ?> configs) {
        partitioner.configure(configs);
    }

    @Override
    public void withPluginMetrics(PluginMetrics metrics) {
        partitioner.addMetricsTo((topic, name, description, value) -> metrics.addMetric(
                metrics.metricName(name, description, new LinkedHashMap<>(Map.of("topic", topic))), value));
    }

    @Override
    public int partition(
            String topic,
            @Nullable Object key,
            byte @Nullable [] keyBytes,
            @Nullable Object value,
            byte @Nullable [] valueBytes,
            Cluster cluster) {
        return partitioner.partition(topic, key, keyBytes, value, valueBytes, cluster);
    }

    @Override
    public void close() {
        partitioner.close();
    }
}
