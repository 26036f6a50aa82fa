package dev.ringroad.benchmarks;

import static dev.ringroad.benchmarks.Table.decimals;
import static java.util.Objects.requireNonNull;
import static org.awaitility.Awaitility.await;

import dev.ringroad.router.config.RouterConfig;
import dev.ringroad.router.config.WorkerList;
import dev.ringroad.router.operator.WorkersAdmin;
import dev.ringroad.settings.Problems;
import dev.ringroad.testkit.CheckedWorker;
import dev.ringroad.testkit.FreePorts;
import dev.ringroad.testkit.InProcessBroker;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.RouterPipeline;
import dev.ringroad.testkit.StubHttpServer;
import dev.ringroad.text.Figures;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** What a change of workers and a failover cost, on one router process with a 256 MB heap. */
final class Handoffs {
    private static final int DELAY_MS = 3_000;
    private static final int HELD = 1_000_000;

    private final RouterPipeline pipeline;
    private final Map<String, CheckedWorker> workers;
    private final WorkersAdmin operator;
    private final String http = "127.0.0.1:" + FreePorts.next();

    private Handoffs(RouterPipeline pipeline) {
        this.pipeline = pipeline;
        this.workers = pipeline.workers("a,b,c,d");
        Path settings = pipeline.settingsFile(Map.of("router.http.listen", http));
        pipeline.routerProcess(settings).awaitOutput("Routing");
        this.operator = pipeline.own(new WorkersAdmin(RouterConfig.load(settings, Map.of(), new Problems())));
    }

    static void run() throws IOException {
        Table.header("Measure", "Result");
        try (Kafka kafka = new Kafka(new InProcessBroker());
                RouterPipeline pipeline = new RouterPipeline(
                        kafka, "a,b,c", Map.of("router.failover.after.ms", Integer.toString(DELAY_MS)))) {
            Handoffs handoffs = new Handoffs(pipeline);
            pipeline.traffic().sendInBackground(5_000, 2_000_000);
            handoffs.stalledOwner();
            handoffs.caughtUp();
            pipeline.traffic().stop();
            handoffs.millionHeld();
            handoffs.failover();
            Table.row(
                    "All of these together",
                    Figures.count(pipeline.checker().sent(), "record") + ": "
                            + pipeline.checker().awaitVerdict());
        }
    }

    private void stalledOwner() {
        Latencies unmoved = new Latencies(List.of(worker("b"), worker("c")));
        unmoved.next(60_000);
        double usual = unmoved.next(40_000)[1];
        worker("a").stall();
        apply("a,b,c,d");
        double during = unmoved.next(40_000)[1];
        Table.row(
                "p99 of keys that do not move, usually and while an old owner is stalled",
                decimals(0, usual) + " and " + decimals(0, during) + " ms: ratio " + decimals(2, during / usual));
        worker("a").resume();
        settle();
    }

    private void caughtUp() {
        List<Double> seconds = IntStream.range(0, 10)
                .mapToObj(i -> seconds(() -> {
                    apply(i % 2 == 0 ? "a,b,c" : "a,b,c,d");
                    settle();
                }))
                .toList();
        Table.row(
                "A change with workers caught up, median and longest of 10",
                decimals(2, Table.median(seconds)) + " and " + decimals(2, Collections.max(seconds)) + " s");
    }

    private void millionHeld() throws IOException {
        apply("a");
        settle();
        worker("a").stall();
        pipeline.traffic().send(100);
        await().until(() -> operator.status().workers().get(0).lag() > 0);
        apply("b,c,d");
        await().until(() -> !operator.state().drain().cut().isEmpty());
        pipeline.traffic().send(HELD);
        await().atMost(Kafka.PATIENCE)
                .pollInterval(Duration.ofMillis(500))
                .until(() -> metric("ringroad_held_records") >= HELD);
        double heap = metric("jvm_memory_used_bytes{area=\"heap\"");
        worker("a").resume();
        Table.row(
                "A million held records: heap in use, and the time to release them",
                Figures.bytes((long) heap) + ", " + decimals(1, seconds(this::settle)) + " s");
        pipeline.checker().awaitVerdict();
    }

    private void failover() {
        worker("d").stall();
        while (pipeline.checker().verdict().lost() < 100_000) {
            pipeline.traffic().send(30_000);
            await().atMost(Kafka.PATIENCE)
                    .until(() -> operator.status().workers().get(2).lag()
                            == pipeline.checker().verdict().lost());
        }
        long backlog = pipeline.checker().verdict().lost();
        worker("d").die();
        double seconds = seconds(() -> pipeline.checker().awaitVerdict());
        Table.row(
                "From a worker leaving its group until others have processed its " + Figures.count(backlog, "record"),
                "the delay plus " + decimals(1, seconds - DELAY_MS / 1e3) + " s");
    }

    private double metric(String prefix) throws IOException {
        return StubHttpServer.get("http://" + http + "/metrics")
                .body()
                .lines()
                .filter(line -> line.startsWith(prefix))
                .mapToDouble(line -> Double.parseDouble(line.substring(line.lastIndexOf(' '))))
                .sum();
    }

    private void apply(String list) {
        operator.execute(operator.preview(WorkerList.parse("list", pipeline.list(list)), false));
    }

    private void settle() {
        if (!operator.awaitSettled(Kafka.PATIENCE, handoff -> {})) {
            throw new IllegalStateException("The handoff did not end: " + operator.status());
        }
    }

    private CheckedWorker worker(String name) {
        return requireNonNull(workers.get(name));
    }

    private static double seconds(Runnable work) {
        long start = System.nanoTime();
        work.run();
        return (System.nanoTime() - start) / 1e9;
    }
}
