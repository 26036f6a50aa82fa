package dev.ringroad.router.monitor;

import dev.ringroad.key.BadRecord;
import dev.ringroad.router.routing.delivery.OutgoingRecord;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MultiGauge;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.jvm.JvmMemoryMetrics;
import io.micrometer.core.instrument.binder.kafka.KafkaStreamsMetrics;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.apache.kafka.streams.KafkaStreams;
import org.jspecify.annotations.Nullable;

/** The router's metrics, which docs/guides/router.md lists. Counters count sends, so an aborted transaction counts twice. */
public final class RouterMetrics implements AutoCloseable {
    private record RoutedCounters(Counter records, Counter bytes) {}

    private final PrometheusMeterRegistry registry = new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
    private final Map<String, RoutedCounters> traffic = new ConcurrentHashMap<>();
    private final Map<String, MultiGauge> byWorker = new ConcurrentHashMap<>();
    private final String deadLetterTopic;
    private @Nullable KafkaStreamsMetrics streamsMetrics;

    public RouterMetrics(String deadLetterTopic) {
        this.deadLetterTopic = deadLetterTopic;
        Arrays.stream(BadRecord.Reason.values()).forEach(this::deadLetters);
        new JvmMemoryMetrics().bindTo(registry);
    }

    public void count(OutgoingRecord record) {
        BadRecord.Reason reason = record.reason();
        if (reason != null) {
            deadLetters(reason).increment();
        } else if (!record.topic().equals(deadLetterTopic)) {
            RoutedCounters sent = traffic(record.topic());
            sent.records().increment();
            sent.bytes().increment(record.payloadSize());
        }
    }

    public void gauge(String name, String description, Supplier<Number> value) {
        Gauge.builder("ringroad." + name, value).description(description).register(registry);
    }

    /** Sets a gauge of each worker. Workers that are left out lose it. */
    public void workerGauge(String name, String description, Map<String, ? extends Number> values) {
        values.keySet().forEach(this::traffic);
        List<MultiGauge.Row<?>> rows = new ArrayList<>();
        values.forEach((worker, value) -> rows.add(MultiGauge.Row.of(Tags.of("worker", worker), value)));
        byWorker.computeIfAbsent(
                        name,
                        unused -> MultiGauge.builder("ringroad.worker." + name)
                                .description(description)
                                .register(registry))
                .register(rows, true);
    }

    /** Takes up Streams' own metrics afresh. They come and go with its tasks. */
    public synchronized void bind(KafkaStreams streams) {
        close();
        streamsMetrics = new KafkaStreamsMetrics(streams);
        streamsMetrics.bindTo(registry);
    }

    public String scrape() {
        return registry.scrape();
    }

    @Override
    public synchronized void close() {
        if (streamsMetrics != null) {
            streamsMetrics.close();
        }
    }

    private RoutedCounters traffic(String worker) {
        return traffic.computeIfAbsent(
                worker,
                unused -> new RoutedCounters(
                        Counter.builder("ringroad.routed.records")
                                .description("Records sent to a worker")
                                .tag("worker", worker)
                                .register(registry),
                        Counter.builder("ringroad.routed.bytes")
                                .description("Key and value bytes sent to a worker")
                                .tag("worker", worker)
                                .register(registry)));
    }

    private Counter deadLetters(BadRecord.Reason reason) {
        return Counter.builder("ringroad.dead.letters")
                .description("Records sent to the dead-letter topic")
                .tag("reason", reason.toString())
                .register(registry);
    }
}
