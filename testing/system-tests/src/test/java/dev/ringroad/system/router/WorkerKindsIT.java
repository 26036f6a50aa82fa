package dev.ringroad.system.router;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.system.fixture.Slow;
import dev.ringroad.testkit.CheckedWorker;
import dev.ringroad.testkit.Kafka;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.producer.Producer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;

/** Handoffs between workers that commit and group themselves in different ways. */
@Slow
class WorkerKindsIT {
    @Test
    void oneGroupForAllAndATailOfAbortedRecords() {
        String group = Kafka.unique("everyone");
        try (RouterFixture fixture = new RouterFixture("a,b", "router.worker.group=" + group)) {
            List<CheckedWorker> workers = Stream.of("a", "b", "c")
                    .map(worker -> fixture.pipeline.worker(worker, Map.of("group.id", group)))
                    .toList();
            workers.forEach(worker -> worker.awaitAssigned().slow(Duration.ofMillis(50)));
            fixture.router();
            fixture.traffic.send(10_000);
            fixture.awaitRouted();
            try (Producer<byte[], byte[]> producer = fixture.kafka.producer(Map.of("transactional.id", group))) {
                producer.initTransactions();
                producer.beginTransaction();
                IntStream.range(0, 100)
                        .forEach(i ->
                                producer.send(Kafka.record(fixture.pipeline.topic("a"), "aborted-" + i, "never read")));
                producer.flush();
                producer.abortTransaction();
            }
            fixture.apply("b,c");
            fixture.traffic.send(10_000);
            fixture.awaitPhase("settled");
            fixture.assertDelivered();
        }
    }

    @Test
    void statusSaysWhyAWorkerThatCommitsOneShortNeverDrains() {
        try (RouterFixture fixture = new RouterFixture("a")) {
            fixture.pipeline.workers("a,b").get("a").commitOneShort();
            fixture.router();
            fixture.traffic.send(1_000);
            fixture.assertDelivered();
            fixture.apply("b");

            RouterFixture.patiently()
                    .untilAsserted(() -> assertThat(fixture.workers("status").out())
                            .contains("commits the offset of its last record", "workers release"));
            assertThat(fixture.tryApply("b", "--wait", "--timeout", "4s").err())
                    .contains("commits the offset of its last record");
        }
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void streamsApplicationsOfBothProtocols() {
        try (RouterFixture fixture = new RouterFixture("a")) {
            StreamsWorker.start(fixture, "a", "classic");
            StreamsWorker.start(fixture, "b", "streams");
            fixture.router();
            fixture.traffic.sendInBackground(1_000, 100_000);
            for (String next : List.of("b", "a,b")) {
                fixture.traffic.send(5_000);
                fixture.apply(next, "--wait");
            }
            fixture.traffic.stop();
            fixture.assertDelivered();
        }
    }
}
