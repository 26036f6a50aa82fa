package dev.ringroad.examples.demo;

import static dev.ringroad.text.Figures.count;
import static dev.ringroad.text.Figures.percent;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ringroad.ring.Member;
import dev.ringroad.router.Router;
import dev.ringroad.router.config.RouterConfig;
import dev.ringroad.router.operator.WorkerChange;
import dev.ringroad.router.operator.WorkersAdmin;
import dev.ringroad.settings.Problems;
import dev.ringroad.settings.SettingsFile;
import dev.ringroad.testkit.CheckedWorker;
import dev.ringroad.testkit.DeliveryChecker;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.NumberedMessage;
import dev.ringroad.text.Printable;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.Writer;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.header.internals.RecordHeader;

/** Routes the events to three workers, and adds a fourth while they are behind. */
final class RoutingStory {
    private static final List<String> WORKERS = List.of("worker-a", "worker-b", "worker-c");
    private static final String NEWCOMER = "worker-d";
    private static final String INPUT = "events";
    private static final String NUMBER = "number";

    private final Kafka kafka;
    private final Events events;
    private final PrintWriter out;
    private final Path settings;
    private final DeliveryChecker checker = new DeliveryChecker();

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
        return Router.start(config(), new Problems(), true);
    }

    /** Starts a slow worker, which runs until the caller closes it. */
    CheckedWorker worker(String topic) {
        CheckedWorker worker = new CheckedWorker(
                kafka,
                topic,
                Map.of(),
                checker,
                record -> new NumberedMessage(
                        "",
                        ByteBuffer.wrap(record.headers().lastHeader(NUMBER).value())
                                .getInt(),
                        0));
        worker.slow(Duration.ofMillis(60));
        return worker;
    }

    /** Returns the workers, after making the newcomer's topic. */
    List<String> fourWorkers() {
        return Stream.concat(WORKERS.stream(), Stream.of(kafka.createTopic(NEWCOMER, 1)))
                .toList();
    }

    void tell() {
        send();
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

    void tellHandoff(List<String> four) {
        try (WorkersAdmin workers = new WorkersAdmin(config())) {
            WorkerChange preview = workers.preview(four.stream().map(Member::of).toList(), false);
            workers.execute(preview);
            long behind = checker.verdict().lost();
            send();
            DeliveryChecker.Verdict verdict = checker.awaitVerdict();
            long moved = checker.workersByKey().values().stream()
                    .filter(had -> had.contains(NEWCOMER))
                    .count();
            out.printf(
                    "6. Added %s while the others were %s behind, and sent the events again.%n",
                    NEWCOMER, count(behind, "record"));
            out.printf(
                    "   It took over %s of the keys, each only once the old owner had finished with it.%n",
                    percent(moved, checker.workersByKey().size()));
            out.printf(
                    "   %s processed: %s out of order, %s lost, %s doubled.%n",
                    count(checker.processed(), "record"),
                    count(verdict.outOfOrder()),
                    count(verdict.lost()),
                    count(verdict.doubled()));
        }
    }

    /** Sends the events with no key. A header numbers those of each key, so that their order can be checked. */
    private void send() {
        kafka.write(Map.of(), events.all().stream().map(event -> {
            byte[] number = ByteBuffer.allocate(Integer.BYTES)
                    .putInt(checker.send(new String(event.key(), UTF_8)))
                    .array();
            return new ProducerRecord<>(
                    INPUT, null, (byte[]) null, event.value(), List.<Header>of(new RecordHeader(NUMBER, number)));
        }));
    }

    private RouterConfig config() {
        Problems problems = new Problems();
        RouterConfig config = new RouterConfig(settings.toString(), SettingsFile.read(settings), problems);
        problems.throwIfAny();
        return config;
    }
}
