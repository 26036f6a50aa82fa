package dev.ringroad.system.router;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.system.fixture.Rig;
import dev.ringroad.system.fixture.Slow;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.Worker;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.producer.Producer;
import org.junit.jupiter.api.Test;

/** Handoffs between workers that commit and group themselves in different ways. */
@Slow
class WorkerKindsIT {
    @Test
    void oneGroupForAllAndATailOfAbortedRecords() {
        String group = Kafka.unique("everyone");
        try (Rig rig = new Rig("a,b", "router.worker.group=" + group)) {
            List<Worker> workers = Stream.of("a", "b", "c")
                    .map(worker -> rig.pipeline.worker(worker, Map.of("group.id", group)))
                    .toList();
            workers.forEach(worker -> worker.awaitAssigned().slow(Duration.ofMillis(50)));
            rig.router();
            rig.traffic.send(10_000);
            rig.awaitRouted();
            try (Producer<byte[], byte[]> producer = rig.kafka.producer(Map.of("transactional.id", group))) {
                producer.initTransactions();
                producer.beginTransaction();
                IntStream.range(0, 100)
                        .forEach(i ->
                                producer.send(Kafka.record(rig.pipeline.topic("a"), "aborted-" + i, "never read")));
                producer.flush();
                producer.abortTransaction();
            }
            rig.apply("b,c");
            rig.traffic.send(10_000);
            rig.awaitPhase("settled");
            rig.assertDelivered();
        }
    }

    @Test
    void statusSaysWhyAWorkerThatCommitsOneShortNeverDrains() {
        try (Rig rig = new Rig("a")) {
            rig.pipeline.workers("a,b").get("a").commitOneShort();
            rig.router();
            rig.traffic.send(1_000);
            rig.assertDelivered();
            rig.apply("b");

            Rig.patiently()
                    .untilAsserted(() -> assertThat(rig.workers("status").out())
                            .contains("commits the offset of its last record", "workers release"));
            assertThat(rig.tryApply("b", "--wait", "--timeout", "4s").err())
                    .contains("commits the offset of its last record");
        }
    }

    @Test
    void streamsApplicationsOfBothProtocols() {
        try (Rig rig = new Rig("a")) {
            StreamsWorker.start(rig, "a", "classic");
            StreamsWorker.start(rig, "b", "streams");
            rig.router();
            rig.traffic.flow(1_000, 100_000);
            for (String next : List.of("b", "a,b")) {
                rig.traffic.send(5_000);
                rig.apply(next, "--wait");
            }
            rig.traffic.stop();
            rig.assertDelivered();
        }
    }
}
