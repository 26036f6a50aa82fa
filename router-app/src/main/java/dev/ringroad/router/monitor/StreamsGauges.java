package dev.ringroad.router.monitor;

import dev.ringroad.router.routing.LocalTasks;
import dev.ringroad.router.routing.StreamsApp;
import java.util.Set;
import org.apache.kafka.common.Metric;
import org.apache.kafka.streams.KafkaStreams;

/** Feeds the gauges of this instance's tasks, and takes up Streams' own metrics as they come and go. */
public final class StreamsGauges implements Runnable {
    private final RouterMetrics metrics;
    private final StreamsApp app;
    private Set<Metric> bound = Set.of();

    public StreamsGauges(RouterMetrics metrics, StreamsApp app, LocalTasks tasks) {
        this.metrics = metrics;
        this.app = app;
        metrics.gauge("held.records", "Records that this instance holds back", tasks::heldRecords);
        metrics.gauge("held.bytes", "Their size", tasks::heldBytes);
        metrics.gauge(
                "input.paused",
                "1 while this instance reads no input",
                () -> RingGauges.flag(
                        app.streams().filter(KafkaStreams::isPaused).isPresent()));
    }

    @Override
    public void run() {
        app.streams().ifPresent(this::bind);
    }

    private void bind(KafkaStreams streams) {
        Set<Metric> current = Set.copyOf(streams.metrics().values());
        if (!current.equals(bound)) {
            bound = current;
            metrics.bind(streams);
        }
    }
}
