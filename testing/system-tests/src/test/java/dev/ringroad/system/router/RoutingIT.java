package dev.ringroad.system.router;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.ringroad.ring.Layout;
import dev.ringroad.ring.Ring;
import dev.ringroad.router.config.WorkerList;
import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.system.fixture.Slow;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.Seeds;
import dev.ringroad.testkit.StubHttpServer;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class RoutingIT {
    private final Kafka kafka = Kafka.shared();

    @ParameterizedTest
    @EnumSource(names = {"SLOTS", "VNODES"})
    void aRecordReachesItsOwnerWithOnlyItsKeyChanged(Layout layout) throws IOException {
        try (RouterFixture fixture = new RouterFixture("a,b,c:2", "router.layout=" + layout, "router.key.tags=true")) {
            long time = System.currentTimeMillis() - 60_000;
            IntFunction<String> json = i -> "{ \"id\": \"{user-" + i % 50 + "}" + i + "\", \"x\": 1.10 }";
            kafka.write(
                    Map.of(),
                    IntStream.range(0, 300)
                            .mapToObj(i -> new ProducerRecord<>(
                                    fixture.pipeline.input(),
                                    null,
                                    time + i,
                                    bytes("old-" + i),
                                    bytes(json.apply(i)),
                                    new RecordHeaders().add("trace", bytes("t")).add("__key_schema_id", bytes("id")))));
            fixture.router();

            Ring ring = Ring.ofWorkers(layout, WorkerList.parse("", fixture.pipeline.list("a,b,c:2")));
            assertThat(kafka.awaitRecords(300, fixture.pipeline.list("a,b,c").split(",")))
                    .hasSize(300)
                    .allSatisfy(record -> {
                        int i = (int) (record.timestamp() - time);
                        assertThat(record.topic())
                                .isEqualTo(ring.owner(bytes("user-" + i % 50)).name());
                        assertThat(record.key()).isEqualTo(bytes("{user-" + i % 50 + "}" + i));
                        assertThat(record.value()).isEqualTo(bytes(json.apply(i)));
                        assertThat(headers(record))
                                .isEqualTo(Map.of(
                                        "trace",
                                        "t",
                                        "ringroad.original.key",
                                        "old-" + i,
                                        "ringroad.original.key.schema.id",
                                        "id"));
                    });
            String first = fixture.pipeline.topic("a");
            assertThat(fixture.metric("ringroad_routed_records_total{worker=\"" + first + "\"}"))
                    .isEqualTo(kafka.read(first).size());
            RouterFixture.patiently()
                    .untilAsserted(() -> assertThat(fixture.get("/metrics").body())
                            .contains(
                                    "kafka_stream_thread_process_total",
                                    "ringroad_input_lag 0",
                                    "ringroad_worker_lag{"));
        }
    }

    @Test
    void badRecordsBecomeDeadLettersAndTheStreamGoesOn() throws IOException {
        try (RouterFixture fixture = new RouterFixture("a")) {
            String input = kafka.createTopic(
                    Kafka.unique("lax"),
                    1,
                    Map.of("message.timestamp.after.max.ms", "999999999999", "max.message.bytes", "5000000"));
            Map<String, String> reasons = Map.of(
                    "{\"id\":",
                    "malformed",
                    "{\"id\":null}",
                    "no-key",
                    "\0\0\0\0\1{}",
                    "unknown-schema",
                    "[".repeat(500),
                    "too-deep",
                    "{\"id\":\"" + "k".repeat(600_000) + "\"}",
                    "too-large");
            kafka.write(
                    Map.of(),
                    Stream.concat(
                            reasons.keySet().stream().map(value -> Kafka.record(input, "key", value)),
                            Stream.of(
                                    Kafka.record(input, "tombstone", null),
                                    new ProducerRecord<>(
                                            input,
                                            0,
                                            System.currentTimeMillis() + 86_400_000,
                                            bytes("future"),
                                            bytes("{\"id\":1}")),
                                    Kafka.record(input, null, "{\"id\":\"good\"}"))));
            fixture.router("router.input.topics=" + input);

            assertThat(kafka.awaitRecords(1, fixture.pipeline.topic("a")))
                    .singleElement()
                    .satisfies(record -> assertThat(record.key()).isEqualTo(bytes("good")));
            List<ConsumerRecord<byte[], byte[]>> letters =
                    kafka.awaitRecords(7, fixture.pipeline.name() + "-dead-letter");
            assertThat(letters)
                    .hasSize(7)
                    .allSatisfy(letter -> assertThat(headers(letter))
                            .containsEntry("__streams.errors.topic", input)
                            .containsEntry("__streams.errors.offset", Long.toString(letters.indexOf(letter))));
            assertThat(letters.subList(0, 5).stream()
                            .collect(toMap(letter -> new String(letter.value(), UTF_8), RoutingIT::reason)))
                    .isEqualTo(reasons);
            assertThat(letters.subList(5, 7)).map(RoutingIT::reason).containsExactly("no-key", "bad-timestamp");
            assertThat(fixture.metric("ringroad_dead_letters_total{reason=\"no-key\"}"))
                    .isEqualTo(2);
        }
    }

    @Test
    void aDeadLetterTooLargeForItsTopicComesInParts() {
        try (RouterFixture fixture = new RouterFixture("a")) {
            String letters = kafka.createTopic(
                    fixture.pipeline.name() + "-dead-letter", 2, Map.of("max.message.bytes", "10000"));
            byte[] value = new byte[100_000];
            Seeds.random("large dead letter").nextBytes(value);
            kafka.write(Map.of(), Stream.of(new ProducerRecord<>(fixture.pipeline.input(), bytes("key"), value)));
            fixture.router();

            Map<String, ByteArrayOutputStream> fields = new HashMap<>();
            kafka.awaitRecords(12, letters)
                    .forEach(part -> fields.computeIfAbsent(
                                    headers(part).get("ringroad.error.field"), unused -> new ByteArrayOutputStream())
                            .writeBytes(part.value()));
            assertThat(fields.get("value").toByteArray()).isEqualTo(value);
            assertThat(fields.get("key")).hasToString("key");
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"router.key=key", "router.missing.key=record-key"})
    void aTombstoneGoesToTheOwnerOfItsKey(String setting) {
        try (RouterFixture fixture = new RouterFixture("a", setting)) {
            kafka.write(Map.of(), Stream.of(Kafka.record(fixture.pipeline.input(), "gone", null)));
            fixture.router();
            assertThat(kafka.awaitRecords(1, fixture.pipeline.topic("a")))
                    .extracting(ConsumerRecord::key, ConsumerRecord::value, RoutingIT::headers)
                    .containsExactly(tuple(bytes("gone"), null, Map.of()));
        }
    }

    @Test
    void aRegistryThatIsDownOrRefusesUsHoldsRecordsBackEvenThroughAHandoff() {
        try (StubHttpServer registry = new StubHttpServer(request -> StubHttpServer.Reply.DOWN);
                RouterFixture fixture =
                        new RouterFixture("a", "schema.registry.url=" + registry.url(), "max.retries=0")) {
            fixture.pipeline.workers("a,b");
            fixture.router();
            fixture.traffic.send(1_000);
            fixture.traffic.useSchema(1);
            fixture.traffic.send(30_000);
            RouterFixture.patiently()
                    .until(() -> fixture.get("/health/ready").body().contains("\"registry\":")
                            && fixture.metric("ringroad_input_paused") == 1);
            fixture.apply("a,b", "--wait");
            registry.answer(request -> new StubHttpServer.Reply(401, "no"));
            RouterFixture.patiently()
                    .untilAsserted(() -> assertThat(fixture.get("/health/ready"))
                            .matches(reply ->
                                    reply.status() == 503 && reply.body().contains("refuses our credentials")));
            assertThat(fixture.checker.processed()).isLessThanOrEqualTo(1_000);

            registry.answer(request -> StubHttpServer.Reply.JSON_SCHEMA);
            fixture.assertDelivered();
            assertThat(kafka.read(fixture.pipeline.name() + "-dead-letter")).isEmpty();
            RouterFixture.patiently()
                    .until(() -> fixture.get("/health/ready").status() == 200
                            && fixture.get("/health/live").status() == 200);
        }
    }

    @Test
    @Slow
    void anOutageLongerThanTheProducersPatienceLosesNothingAndFailsNobodyOver() {
        try (RouterFixture fixture = new RouterFixture("a,b,c", "max.block.ms=2000", "router.failover.after.ms=7000")) {
            fixture.pipeline.workers("a,b,c");
            fixture.router();
            fixture.traffic.sendInBackground(2_000, 200_000);
            RouterFixture.patiently().until(() -> fixture.checker.processed() > 0);
            kafka.broker()
                    .restart(() -> RouterFixture.patiently()
                            .until(() -> fixture.get("/health/ready").body().contains("No answer from Kafka")));
            fixture.traffic.stop();
            fixture.assertDelivered();
            assertThat(fixture.status().get("epoch").intValue()).isEqualTo(1);
        }
    }

    @Test
    @Slow
    void sigtermEndsItCleanlyAndAFatalErrorDoesNot() {
        try (RouterFixture fixture = new RouterFixture("a", "router.missing.key=fail")) {
            fixture.pipeline.workers("a");
            ChildProcess first = fixture.pipeline.routerProcess(fixture.settings);
            fixture.traffic.send(1_000);
            fixture.assertDelivered();
            first.signal("TERM");
            assertThat(first.finish().status()).as(first.err()).isZero();
            assertThat(first.out()).isEmpty();
            assertThat(Kafka.join(kafka.admin()
                                    .describeConsumerGroups(List.of(fixture.pipeline.name()))
                                    .all())
                            .get(fixture.pipeline.name())
                            .members())
                    .isEmpty();

            kafka.write(Map.of(), Stream.of(Kafka.record(fixture.pipeline.input(), null, "{}")));
            ChildProcess.Result second = fixture.pipeline
                    .routerProcess(
                            fixture.pipeline.settingsFile(Map.of("router.workers", fixture.pipeline.list("a,b"))))
                    .finish();
            assertThat(second.status()).isEqualTo(1);
            assertThat(second.err())
                    .contains(
                            "the stored ring rules",
                            "ringroad workers apply --config",
                            "ringroad: The record at offset");
            fixture.assertDelivered();
        }
    }

    private static String reason(ConsumerRecord<byte[], byte[]> letter) {
        return headers(letter).get("ringroad.error.reason");
    }

    private static Map<String, String> headers(ConsumerRecord<byte[], byte[]> record) {
        return Arrays.stream(record.headers().toArray())
                .collect(toMap(Header::key, header -> new String(header.value(), UTF_8)));
    }

    private static byte[] bytes(String text) {
        return text.getBytes(UTF_8);
    }
}
