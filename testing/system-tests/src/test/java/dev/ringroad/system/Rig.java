package dev.ringroad.system;

import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import dev.ringroad.cli.Cli;
import dev.ringroad.cluster.Cluster;
import dev.ringroad.cluster.Topic;
import dev.ringroad.router.Router;
import dev.ringroad.router.config.RouterConfig;
import dev.ringroad.router.operator.Workers;
import dev.ringroad.settings.Problems;
import dev.ringroad.testkit.Child;
import dev.ringroad.testkit.DeliveryChecker;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.Pipeline;
import dev.ringroad.testkit.Scratch;
import dev.ringroad.testkit.StubServer;
import dev.ringroad.testkit.Traffic;
import dev.ringroad.testkit.Worker;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.IsolationLevel;

/** A {@link Pipeline}, with routers in this JVM and the {@code workers} commands at hand. */
final class Rig implements AutoCloseable {
    final Kafka kafka;
    final Pipeline pipeline;
    final Traffic traffic;
    final DeliveryChecker checker;
    final Path settings;
    private String http;

    Rig(String workers, String... settings) {
        this(Kafka.shared(), workers, settings);
    }

    Rig(Kafka kafka, String workers, String... settings) {
        this.kafka = kafka;
        this.pipeline = new Pipeline(kafka, workers, parse(settings));
        this.traffic = pipeline.traffic();
        this.checker = pipeline.checker();
        this.settings = pipeline.settingsFile(Map.of());
    }

    static org.awaitility.core.ConditionFactory patiently() {
        return await().atMost(Kafka.PATIENCE).pollInterval(Duration.ofMillis(20));
    }

    /** Starts a router, and waits until it is ready. */
    Router router(String... more) {
        Router router = startRouter(more);
        awaitReady();
        return router;
    }

    Router startRouter(String... more) {
        Map<String, String> overrides = listening(more);
        Problems problems = new Problems();
        Router router =
                Router.start(RouterConfig.load(pipeline.settingsFile(overrides), Map.of(), problems), problems, true);
        synchronized (this) {
            return pipeline.own(router);
        }
    }

    /** Asks the router that started last. */
    StubServer.Reply get(String path) throws IOException {
        return StubServer.get("http://" + http + path);
    }

    double metric(String name) throws IOException {
        return get("/metrics")
                .body()
                .lines()
                .filter(line -> line.startsWith(name + " "))
                .mapToDouble(line -> Double.parseDouble(line.substring(name.length())))
                .findFirst()
                .orElse(Double.NaN);
    }

    Child.Result workers(String subcommand, Object... args) {
        return Cli.run(Stream.concat(Stream.of("workers", subcommand, "--config", settings), Arrays.stream(args))
                .toArray());
    }

    Child.Result tryApply(String workers, Object... args) {
        return workers(
                "apply",
                Stream.concat(Stream.of("--workers", pipeline.list(workers), "--execute"), Arrays.stream(args))
                        .toArray());
    }

    /** Starts a router of the build in a folder as a process, and waits until it routes. */
    Child routerProcess(Path home, String... more) {
        Child router = pipeline.routerProcess(home, pipeline.settingsFile(listening(more)));
        router.awaitOutput("Routing");
        return router;
    }

    /** Synchronized, so that routers that start at once do not take each other's port. */
    private synchronized Map<String, String> listening(String... settings) {
        Map<String, String> all = parse(settings);
        http = "127.0.0.1:" + Scratch.freePort();
        all.put("router.http.listen", http);
        return all;
    }

    private static Map<String, String> parse(String... settings) {
        return Arrays.stream(settings)
                .map(setting -> setting.split("=", 2))
                .collect(toMap(pair -> pair[0], pair -> pair[1]));
    }

    void apply(String workers, Object... args) {
        Child.Result result = tryApply(workers, args);
        assertThat(result.status()).as(result.err()).isZero();
    }

    JsonNode status() {
        return Cli.json("workers", "status", "--config", settings);
    }

    /** Returns a view of the ring topic, which is quicker to ask than the command. */
    Workers view() {
        return pipeline.own(new Workers(RouterConfig.load(settings, Map.of(), new Problems())));
    }

    /** Stalls a worker, routes records, and makes a change that must then wait for it. */
    void changeBehindBacklog(Worker stalled, int records, String workers) {
        stalled.stall();
        traffic.send(records);
        awaitRouted();
        apply(workers);
        awaitPhase("draining");
    }

    void awaitPhase(String phase) {
        patiently().until(() -> status().at("/handoff/phase").asText("settled"), phase::equals);
    }

    /** Waits until the routers have committed all that the input holds now. */
    void awaitRouted() {
        traffic.send(0);
        try (Cluster cluster = new Cluster(kafka.settings(Map.of()))) {
            Topic input = cluster.topics().get(pipeline.input());
            List<Long> ends = cluster.offsets().ends(input, IsolationLevel.READ_UNCOMMITTED);
            patiently()
                    .until(
                            () -> kafka.committed(pipeline.name()),
                            routed -> input.partitions().stream()
                                    .allMatch(partition -> routed.getOrDefault(partition, new OffsetAndMetadata(0))
                                                    .offset()
                                            >= ends.get(partition.partition())));
        }
    }

    /** Waits until the router that started last is not ready, and gives all these words as the reason. */
    void awaitNotReady(String... words) {
        patiently()
                .untilAsserted(() ->
                        assertThat(get("/health/ready").body()).contains("DOWN").contains(words));
    }

    void awaitReady() {
        patiently().until(() -> get("/health/ready").status() == 200);
    }

    /** Returns the committed records of some workers' topics. */
    List<ConsumerRecord<byte[], byte[]>> read(String workers) {
        return kafka.read(pipeline.list(workers).split(","));
    }

    /** As {@link #assertDelivered}, once the workers have read all there is: a doubled record may come after the last that was due. */
    void assertDeliveredAndNoMore() {
        awaitRouted();
        awaitPhase("settled");
        checker.awaitVerdict();
        patiently()
                .until(() -> status().get("workers")
                        .valueStream()
                        .allMatch(worker -> worker.get("failedOver").asBoolean()
                                || worker.get("lag").longValue() == 0));
        assertDelivered();
    }

    void assertDelivered() {
        assertThat(pipeline.checker().awaitVerdict()).isEqualTo(DeliveryChecker.Verdict.CLEAN);
    }

    @Override
    public void close() {
        pipeline.close();
    }
}
