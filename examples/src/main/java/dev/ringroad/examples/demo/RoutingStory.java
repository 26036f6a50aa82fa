package dev.ringroad.examples.demo;

import static dev.ringroad.router.text.Figures.count;
import static dev.ringroad.router.text.Figures.percent;

import dev.ringroad.router.Router;
import dev.ringroad.router.config.Problems;
import dev.ringroad.router.config.RouterConfig;
import dev.ringroad.router.config.SettingsFile;
import dev.ringroad.router.text.Printable;
import dev.ringroad.testkit.Kafka;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.producer.ProducerRecord;

/** Routes the events to three workers. */
final class RoutingStory {
    private static final List<String> WORKERS = List.of("worker-a", "worker-b", "worker-c");
    private static final String INPUT = "events";

    private final Kafka kafka;
    private final Events events;
    private final PrintWriter out;
    private final Path settings;

    RoutingStory(Kafka kafka, Events events, PrintWriter out, Path folder) throws IOException {
        this.kafka = kafka;
        this.events = events;
        this.out = out;
        this.settings = folder.resolve("router.properties");
        Properties properties = new Properties();
        properties.putAll(Map.of(
                "bootstrap.servers", kafka.broker().bootstrapServers(),
                "application.id", "demo-router",
                "state.dir", folder.resolve("state").toString(),
                "router.input.topics", INPUT,
                "router.key", events.keySpec().toString(),
                "router.workers", String.join(",", WORKERS)));
        try (Writer writer = Files.newBufferedWriter(settings)) {
            properties.store(writer, null);
        }
    }

    Path settings() {
        return settings;
    }

    /** Starts a router, which runs until the caller closes it. */
    Router start() {
        kafka.createTopic(INPUT, 1);
        Problems problems = new Problems();
        return Router.start(
                new RouterConfig(settings.toString(), SettingsFile.read(settings), problems), problems, true);
    }

    void tell() {
        kafka.write(Map.of(), events.all().stream().map(event -> new ProducerRecord<>(INPUT, event.value())));
        List<ConsumerRecord<byte[], byte[]>> routed =
                kafka.awaitRecords(events.all().size(), WORKERS.toArray(String[]::new));
        out.printf(
                "5. Sent the events with no key. The router keyed them by %s for three workers.%n",
                Printable.escape(events.keySpec().toString()));
        for (String worker : WORKERS) {
            long records = routed.stream()
                    .filter(record -> record.topic().equals(worker))
                    .count();
            out.printf("   %-16s %12s records %6s%n", worker, count(records), percent(records, routed.size()));
        }
        out.println();
    }
}
