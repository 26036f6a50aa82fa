package dev.ringroad.benchmarks;

import static java.util.stream.Collectors.toMap;
import static org.awaitility.Awaitility.await;

import dev.ringroad.cluster.Topic;
import dev.ringroad.router.config.RouterConfig;
import dev.ringroad.router.config.WorkerList;
import dev.ringroad.router.operator.WorkersAdmin;
import dev.ringroad.settings.Problems;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.text.Figures;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.IsolationLevel;

/** A router holds and then releases every record, beside its steady rate for the same 1 kB records. */
final class Holding {

    private static final int BURST = 150_000;
    private static final int WARM_UP = 1;
    private static final int ROUNDS = 3;
    private static final int GIGABYTE = 1_000_000;
    private static final Duration MINUTE = Duration.ofMinutes(1);

    private final Race race;
    private final Race.Runner router;
    private final WorkersAdmin operator;
    private final byte[] value = new byte[1_000];
    private String owners = "w";

    private Holding(Race race) {
        this.race = race;
        this.router = race.router();
        this.operator =
                router.pipeline().own(new WorkersAdmin(RouterConfig.load(router.settings(), Map.of(), new Problems())));
        race.createWorkers(router.pipeline(), "x");
        new Random(1).nextBytes(value);
    }

    static void run(List<String> shapes) throws IOException {
        Table.header(
                "Input partitions",
                "Workers",
                "Steady, records/s",
                "Holding over that",
                "Releasing over that",
                "Most resident memory, holding 1 GB");
        for (Race.Shape shape : Race.Shape.all(shapes, "4x4", "24x4", "240x4", "240x40")) {
            try (Race race = new Race(shape, Map.of("router.key", "key", "router.held.max.bytes", "2000000000"))) {
                new Holding(race).measure(shape);
            }
        }
    }

    /** Measures a router that has had a little traffic, and now has none. */
    static void runIdle(List<String> shapes) {
        Table.header(
                "Input partitions",
                "Workers",
                "The longest of five changes, s",
                "Idle, of a core, in the 2nd minute",
                "In the 15th");
        for (Race.Shape shape : Race.Shape.all(shapes, "4x4", "240x4")) {
            try (Race race = new Race(shape, Map.of("router.key", "key"))) {
                Holding holding = new Holding(race);
                holding.work(10_000);
                double change = holding.change();
                Table.row(
                        shape.partitions(),
                        shape.workers(),
                        Table.decimals(2, change),
                        holding.idleAfter(1),
                        holding.idleAfter(12));
            }
        }
    }

    private void measure(Race.Shape shape) throws IOException {
        List<Double> steady = new ArrayList<>();
        List<Double> holding = new ArrayList<>();
        List<Double> releasing = new ArrayList<>();
        for (int round = -WARM_UP; round < ROUNDS; round++) {
            double[] rates = {BURST / work(BURST), BURST / hold(BURST), BURST / release()};
            if (round >= 0) {
                steady.add(rates[0]);
                holding.add(rates[1]);
                releasing.add(rates[2]);
            }
        }
        hold(GIGABYTE);
        release();
        Table.row(
                shape.partitions(),
                shape.workers(),
                Table.decimals(0, Table.median(steady)),
                Table.ratio(holding, steady),
                Table.ratio(releasing, steady),
                Figures.bytes(mostResident()));
    }

    private double work(int records) {
        router.process().signal("STOP");
        race.write(records, i -> value);
        return race.work(router);
    }

    /** Replaces all workers while they have a backlog, so that every key moves and must wait. */
    private double hold(int records) {
        catchUp(other(), true);
        catchUp(owners, false);
        swap();
        await().atMost(Kafka.PATIENCE)
                .until(() -> !operator.state().drain().cut().isEmpty());
        return work(records);
    }

    private double release() {
        long start = System.nanoTime();
        catchUp(other(), true);
        return settled(start);
    }

    /** Returns the longest of five changes of workers that have caught up. */
    private double change() {
        Stream.of("w", "x").forEach(prefix -> catchUp(prefix, true));
        return IntStream.range(0, 5)
                .mapToDouble(i -> {
                    long start = System.nanoTime();
                    swap();
                    return settled(start);
                })
                .max()
                .orElseThrow();
    }

    /** The compiler takes many minutes to get to code that runs a few times a second. */
    private String idleAfter(int minutes) {
        LockSupport.parkNanos(minutes * MINUTE.toNanos());
        Duration before = router.cpu();
        long start = System.nanoTime();
        LockSupport.parkNanos(MINUTE.toNanos());
        return Table.decimals(1, 100.0 * router.cpu().minus(before).toNanos() / (System.nanoTime() - start)) + "%";
    }

    private long mostResident() throws IOException {
        String status = Files.readString(
                Path.of("/proc", Long.toString(router.process().process().pid()), "status"));
        return 1_024 * Long.parseLong(status.replaceFirst("(?s).*VmHWM:\\s*(\\d+).*", "$1"));
    }

    private double settled(long start) {
        if (!operator.awaitSettled(Duration.ofSeconds(90), handoff -> {})) {
            throw new IllegalStateException("The handoff did not end: " + operator.status());
        }
        return (System.nanoTime() - start) / 1e9;
    }

    private void swap() {
        owners = other();
        operator.execute(
                operator.preview(WorkerList.parse("list", router.pipeline().list(race.workers(owners))), false));
    }

    private String other() {
        return owners.equals("w") ? "x" : "w";
    }

    /** Sets the workers' offsets to the ends of their topics, or else to the starts. */
    private void catchUp(String prefix, boolean toTheEnd) {
        List<String> names =
                List.of(router.pipeline().list(race.workers(prefix)).split(","));
        for (Topic topic : race.cluster.topics().existing(names).values()) {
            List<Long> ends = race.cluster.offsets().ends(topic, IsolationLevel.READ_UNCOMMITTED);
            race.kafka.commit(
                    topic.name(),
                    topic.partitions().stream()
                            .collect(toMap(
                                    partition -> partition,
                                    partition ->
                                            new OffsetAndMetadata(toTheEnd ? ends.get(partition.partition()) : 0))));
        }
    }
}
