package dev.ringroad.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.awaitility.Awaitility.await;

import dev.ringroad.cluster.Cluster;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.InProcessBroker;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.RouterPipeline;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.producer.ProducerRecord;

/**
 * Streams applications that work off the same bursts of distinct keys, exactly once, each as a process with a 256 MB
 * heap. All stay alive, so that their code is compiled, and all but one are frozen at any time.
 */
final class Race implements AutoCloseable {

    private static final int WORKER_PARTITIONS = 2;

    /** The input's partitions and the workers, spelt {@code 240x4}. */
    record Shape(int partitions, int workers) {
        static List<Shape> all(List<String> given, String... usual) {
            return (given.isEmpty() ? Stream.of(usual) : given.stream())
                    .map(words -> words.split("x", 2))
                    .map(counts -> new Shape(Integer.parseInt(counts[0]), Integer.parseInt(counts[1])))
                    .toList();
        }
    }

    /** One application, and what it took for each record of each burst. */
    record Runner(
            RouterPipeline pipeline, Path settings, ChildProcess process, List<Double> rates, List<Double> cpuMicros) {
        Duration cpu() {
            return process.process().info().totalCpuDuration().orElseThrow();
        }
    }

    final Kafka kafka = new Kafka(new InProcessBroker());
    final Cluster cluster = new Cluster(kafka.settings(Map.of()));
    private final String input;
    private final int partitions;
    private final int workers;
    private final Map<String, String> settings =
            new HashMap<>(Map.of("session.timeout.ms", "120000", "heartbeat.interval.ms", "3000"));
    private final List<Runner> runners = new ArrayList<>();
    private int written;

    Race(Shape shape, Map<String, String> more) {
        this.partitions = shape.partitions();
        this.workers = shape.workers();
        this.input = kafka.createTopic(Kafka.unique("bursts"), partitions);
        settings.put("router.input.topics", input);
        settings.putAll(more);
    }

    /** Returns the names of the workers, or of as many others. */
    String workers(String prefix) {
        return IntStream.range(0, workers).mapToObj(i -> prefix + i).collect(joining(","));
    }

    Runner router() {
        RouterPipeline pipeline = pipeline();
        Path file = pipeline.settingsFile(Map.of());
        ChildProcess process = pipeline.routerProcess(file);
        process.awaitOutput("Routing");
        return add(pipeline, file, process);
    }

    /** Starts a {@link Peer}. The pass-through's one topic has as many partitions as all workers together. */
    Runner peer(String kind) {
        RouterPipeline pipeline = pipeline();
        if (kind.equals(Peer.PASS_THROUGH)) {
            kafka.grow(pipeline.topic("w0"), workers * WORKER_PARTITIONS);
        }
        Path file = pipeline.settingsFile(tuned());
        return add(pipeline, file, pipeline.own(Peer.start(kind, file)));
    }

    void createWorkers(RouterPipeline pipeline, String prefix) {
        Stream.of(workers(prefix).split(","))
                .forEach(name -> kafka.createTopic(pipeline.topic(name), WORKER_PARTITIONS));
    }

    /** Has all work off bursts, in turns, and keeps the figures of those after the warm-up. */
    void run(int warmUp, int rounds, int burst, IntFunction<byte[]> values) {
        for (int round = 0; round < warmUp + rounds; round++) {
            write(burst, values);
            for (int turn = 0; turn < runners.size(); turn++) {
                Runner next = runners.get((round + turn) % runners.size());
                Duration before = next.cpu();
                double seconds = work(next);
                if (round >= warmUp) {
                    next.rates().add(burst / seconds);
                    next.cpuMicros().add(next.cpu().minus(before).toNanos() / 1e3 / burst);
                }
                next.process().signal("STOP");
            }
        }
    }

    void write(int burst, IntFunction<byte[]> values) {
        kafka.write(
                Map.of("batch.size", 65_536, "linger.ms", 50),
                IntStream.range(written, written + burst)
                        .mapToObj(i -> new ProducerRecord<>(input, ("user-" + i).getBytes(UTF_8), values.apply(i))));
        written += burst;
    }

    /** Wakes one, and returns the seconds until it has committed all the input so far. */
    double work(Runner one) {
        one.process().signal("CONT");
        long start = System.nanoTime();
        await().atMost(Duration.ofSeconds(90))
                .pollDelay(Duration.ofMillis(300))
                .pollInterval(Duration.ofMillis(25))
                .until(() -> cluster.offsets().committed(one.pipeline().name()).values().stream()
                                .mapToLong(OffsetAndMetadata::offset)
                                .sum()
                        >= written);
        return (System.nanoTime() - start) / 1e9;
    }

    /** Ends each by SIGTERM, so that a profiler in it writes its report. */
    @Override
    public void close() {
        try (kafka;
                cluster) {
            for (Runner runner : runners) {
                runner.process().signal("CONT");
                runner.process().signal("TERM");
                runner.process().finish();
                runner.pipeline().close();
            }
        }
    }

    /** Returns the settings in which the router differs from Streams' defaults, as far as they make it faster. */
    private Map<String, String> tuned() {
        return Map.of(
                "batch.size",
                Integer.toString(Math.min(128 << 10, (16 << 20) / (partitions + workers * WORKER_PARTITIONS + 1))),
                "max.task.idle.ms",
                "-1",
                "receive.buffer.bytes",
                "-1",
                "send.buffer.bytes",
                "-1",
                "fetch.max.bytes",
                Integer.toString(8 << 20));
    }

    private RouterPipeline pipeline() {
        RouterPipeline pipeline = new RouterPipeline(kafka, workers("w"), settings);
        createWorkers(pipeline, "w");
        return pipeline;
    }

    private Runner add(RouterPipeline pipeline, Path file, ChildProcess process) {
        runners.add(new Runner(pipeline, file, process, new ArrayList<>(), new ArrayList<>()));
        return runners.get(runners.size() - 1);
    }
}
