package dev.ringroad.system.router;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.ringroad.router.Router;
import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.system.fixture.Slow;
import dev.ringroad.testkit.CheckedWorker;
import dev.ringroad.testkit.InProcessBroker;
import dev.ringroad.testkit.Kafka;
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
        try (RouterFixture fixture = new RouterFixture(kafka, "a,b", "processing.guarantee=" + guarantee)) {
            kafka.configure(fixture.pipeline.input(), "retention.ms", "-1");
            fixture.traffic.backdate(Duration.ofDays(30));
            fixture.traffic.send(3_000);
            fixture.router();
            fixture.awaitRouted();
            awaitRetention();

            assertThat(fixture.read("a,b"))
                    .map(RetentionIT::eventTime)
                    .containsExactlyInAnyOrderElementsOf(inputTimes(fixture));
        }
    }

    @Test
    void anOldBacklogIsEvacuatedWhole() {
        try (RouterFixture fixture = new RouterFixture(kafka, "a")) {
            kafka.configure(fixture.pipeline.input(), "retention.ms", "-1");
            kafka.configure(fixture.pipeline.topic("a"), "retention.ms", "-1");
            fixture.traffic.backdate(Duration.ofDays(8));
            fixture.traffic.send(1_000);
            CheckedWorker other = fixture.pipeline.workers("b").get("b");
            CheckedWorker dead = fixture.pipeline.workers("a").get("a");
            dead.stall();
            fixture.router();
            fixture.awaitRouted();
            dead.close();
            other.stall();
            fixture.apply("b", "--evacuate", "--wait");
            awaitRetention();

            assertThat(fixture.read("a"))
                    .as("a topic that keeps them gets their own times")
                    .map(ConsumerRecord::timestamp)
                    .containsExactlyInAnyOrderElementsOf(inputTimes(fixture));
            assertThat(fixture.read("b"))
                    .map(RetentionIT::eventTime)
                    .containsExactlyInAnyOrderElementsOf(inputTimes(fixture));
        }
    }

    @Test
    void aTopicThatStampsRecordsItselfGetsTheEventTimeInAHeader() {
        try (RouterFixture fixture = new RouterFixture(kafka, "a")) {
            kafka.configure(fixture.pipeline.topic("a"), "message.timestamp.type", "LogAppendTime");
            fixture.traffic.send(10);
            fixture.router();

            assertThat(kafka.awaitRecords(10, fixture.pipeline.topic("a")))
                    .map(RetentionIT::eventTime)
                    .containsExactlyInAnyOrderElementsOf(inputTimes(fixture));
        }
    }

    @Test
    void localStateThatMissedItsTombstonesIsNotTrusted() {
        try (RouterFixture fixture = new RouterFixture(
                kafka,
                "a",
                "topic.delete.retention.ms=2000",
                "topic.segment.ms=100",
                "topic.min.cleanable.dirty.ratio=0")) {
            Map<String, CheckedWorker> workers = fixture.pipeline.workers("a,b");
            String home = "state.dir=" + fixture.settings.resolveSibling("first");
            Router first = fixture.router(home);
            fixture.changeBehindBacklog(workers.get("a"), 100, "b");
            fixture.traffic.send(83);
            fixture.awaitRouted();
            first.close();

            Router second = fixture.router();
            workers.get("a").resume();
            fixture.assertDelivered();
            // Each change writes to the changelog, which closes a segment and so lets the cleaner go on.
            AtomicInteger weight = new AtomicInteger(1);
            await().atMost(Kafka.PATIENCE).until(() -> {
                fixture.apply("b:" + weight.incrementAndGet(), "--wait");
                return kafka.read(fixture.pipeline.name() + "-held-changelog").stream()
                        .allMatch(record -> record.key()[0] == 0);
            });
            second.close();

            fixture.router(home);
            fixture.traffic.send(1_000);
            fixture.assertDeliveredAndNoMore();
        }
    }

    @Test
    void statusSaysWhatRetentionTookFromAWorker() {
        try (RouterFixture fixture = new RouterFixture(kafka, "a")) {
            CheckedWorker worker = fixture.pipeline.workers("a").get("a");
            fixture.router();
            fixture.traffic.send(100);
            fixture.assertDelivered();
            worker.stall();
            fixture.traffic.send(100);
            fixture.awaitRouted();
            kafka.configure(fixture.pipeline.topic("a"), "retention.ms", "1");

            RouterFixture.patiently()
                    .untilAsserted(
                            () -> assertThat(fixture.status().get("warnings").toString())
                                    .contains("Retention has deleted", fixture.pipeline.topic("a")));
        }
    }

    /** Waits until retention has been over every topic: it has twice deleted a record that was written after this call. */
    private static void awaitRetention() {
        for (int pass = 0; pass < 2; pass++) {
            String topic = kafka.createTopic(Kafka.unique("expiring"), 1);
            kafka.write(Map.of(), Stream.of(new ProducerRecord<>(topic, 0, 1L, new byte[0], new byte[0])));
            RouterFixture.patiently().until(() -> kafka.read(topic).isEmpty());
        }
    }

    private static List<Long> inputTimes(RouterFixture fixture) {
        return kafka.read(fixture.pipeline.input()).stream()
                .map(ConsumerRecord::timestamp)
                .toList();
    }

    private static Long eventTime(ConsumerRecord<byte[], byte[]> record) {
        Header header = record.headers().lastHeader("ringroad.original.timestamp");
        return header == null ? null : Long.valueOf(new String(header.value(), UTF_8));
    }
}
