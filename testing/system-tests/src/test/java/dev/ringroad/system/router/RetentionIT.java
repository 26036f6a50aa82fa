package dev.ringroad.system.router;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.ringroad.router.Router;
import dev.ringroad.system.fixture.Rig;
import dev.ringroad.system.fixture.Slow;
import dev.ringroad.testkit.InProcessBroker;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.Worker;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.header.Header;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Retention and compaction, with the broker's clocks shortened. */
@Slow
class RetentionIT {
    @AutoClose
    private static Kafka kafka = new Kafka(
            new InProcessBroker(Map.of("log.retention.check.interval.ms", "200", "log.initial.task.delay.ms", "100")));

    @ParameterizedTest
    @ValueSource(strings = {"exactly_once_v2", "at_least_once"})
    void aBackfillArrivesWholeWithItsEventTime(String guarantee) {
        try (Rig rig = new Rig(kafka, "a,b", "processing.guarantee=" + guarantee)) {
            kafka.configure(rig.pipeline.input(), "retention.ms", "-1");
            rig.traffic.backdate(Duration.ofDays(30));
            rig.traffic.send(3_000);
            rig.router();
            rig.awaitRouted();
            awaitRetention();

            assertThat(rig.read("a,b"))
                    .map(RetentionIT::eventTime)
                    .containsExactlyInAnyOrderElementsOf(inputTimes(rig));
        }
    }

    @Test
    void anOldBacklogIsEvacuatedWhole() {
        try (Rig rig = new Rig(kafka, "a")) {
            kafka.configure(rig.pipeline.input(), "retention.ms", "-1");
            kafka.configure(rig.pipeline.topic("a"), "retention.ms", "-1");
            rig.traffic.backdate(Duration.ofDays(8));
            rig.traffic.send(1_000);
            Worker other = rig.pipeline.workers("b").get("b");
            Worker dead = rig.pipeline.workers("a").get("a");
            dead.stall();
            rig.router();
            rig.awaitRouted();
            dead.close();
            other.stall();
            rig.apply("b", "--evacuate", "--wait");
            awaitRetention();

            assertThat(rig.read("a"))
                    .as("a topic that keeps them gets their own times")
                    .map(ConsumerRecord::timestamp)
                    .containsExactlyInAnyOrderElementsOf(inputTimes(rig));
            assertThat(rig.read("b")).map(RetentionIT::eventTime).containsExactlyInAnyOrderElementsOf(inputTimes(rig));
        }
    }

    @Test
    void aTopicThatStampsRecordsItselfGetsTheEventTimeInAHeader() {
        try (Rig rig = new Rig(kafka, "a")) {
            kafka.configure(rig.pipeline.topic("a"), "message.timestamp.type", "LogAppendTime");
            rig.traffic.send(10);
            rig.router();

            assertThat(kafka.awaitRecords(10, rig.pipeline.topic("a")))
                    .map(RetentionIT::eventTime)
                    .containsExactlyInAnyOrderElementsOf(inputTimes(rig));
        }
    }

    @Test
    void localStateThatMissedItsTombstonesIsNotTrusted() {
        try (Rig rig = new Rig(
                kafka,
                "a",
                "topic.delete.retention.ms=2000",
                "topic.segment.ms=100",
                "topic.min.cleanable.dirty.ratio=0")) {
            Map<String, Worker> workers = rig.pipeline.workers("a,b");
            String home = "state.dir=" + rig.settings.resolveSibling("first");
            Router first = rig.router(home);
            rig.changeBehindBacklog(workers.get("a"), 100, "b");
            rig.traffic.send(83);
            rig.awaitRouted();
            first.close();

            Router second = rig.router();
            workers.get("a").resume();
            rig.assertDelivered();
            // Each change writes to the changelog, which closes a segment and so lets the cleaner go on.
            AtomicInteger weight = new AtomicInteger(1);
            await().atMost(Kafka.PATIENCE).until(() -> {
                rig.apply("b:" + weight.incrementAndGet(), "--wait");
                return kafka.read(rig.pipeline.name() + "-held-changelog").stream()
                        .allMatch(record -> record.key()[0] == 0);
            });
            second.close();

            rig.router(home);
            rig.traffic.send(1_000);
            rig.assertDeliveredAndNoMore();
        }
    }

    @Test
    void statusSaysWhatRetentionTookFromAWorker() {
        try (Rig rig = new Rig(kafka, "a")) {
            Worker worker = rig.pipeline.workers("a").get("a");
            rig.router();
            rig.traffic.send(100);
            rig.assertDelivered();
            worker.stall();
            rig.traffic.send(100);
            rig.awaitRouted();
            kafka.configure(rig.pipeline.topic("a"), "retention.ms", "1");

            Rig.patiently()
                    .untilAsserted(() -> assertThat(rig.status().get("warnings").toString())
                            .contains("Retention has deleted", rig.pipeline.topic("a")));
        }
    }

    /** Waits until retention has been over every topic: it has twice deleted a record that was written after this call. */
    private static void awaitRetention() {
        for (int pass = 0; pass < 2; pass++) {
            String topic = kafka.createTopic(Kafka.unique("expiring"), 1);
            kafka.write(Map.of(), Stream.of(new ProducerRecord<>(topic, 0, 1L, new byte[0], new byte[0])));
            Rig.patiently().until(() -> kafka.read(topic).isEmpty());
        }
    }

    private static List<Long> inputTimes(Rig rig) {
        return kafka.read(rig.pipeline.input()).stream()
                .map(ConsumerRecord::timestamp)
                .toList();
    }

    private static Long eventTime(ConsumerRecord<byte[], byte[]> record) {
        Header header = record.headers().lastHeader("ringroad.original.timestamp");
        return header == null ? null : Long.valueOf(new String(header.value(), UTF_8));
    }
}
