package dev.ringroad.benchmarks;

import dev.ringroad.testkit.InProcessBroker;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.RouterPipeline;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/** From producer to worker at 5,000 records a second, exactly once, with Streams' commit every 100 ms. */
final class RouterLatency {
    private RouterLatency() {}

    static void run() {
        Table.header("Application", "p50, ms", "p99, ms");
        try (Kafka kafka = new Kafka(new InProcessBroker())) {
            for (String kind : List.of(Orders.JSON.name(), "router")) {
                try (RouterPipeline pipeline = new RouterPipeline(kafka, "a,b,c", Map.of())) {
                    Latencies latencies =
                            new Latencies(pipeline.workers("a,b,c").values());
                    Path settings = pipeline.settingsFile(Map.of());
                    pipeline.own(
                            kind.equals(Orders.JSON.name())
                                    ? Peer.start(kind, settings)
                                    : pipeline.routerProcess(settings));
                    pipeline.traffic().sendInBackground(5_000, 1_000_000);
                    latencies.next(100_000);
                    double[] ms = latencies.next(75_000);
                    Table.row(kind, Table.decimals(0, ms[0]), Table.decimals(0, ms[1]));
                }
            }
        }
    }
}
