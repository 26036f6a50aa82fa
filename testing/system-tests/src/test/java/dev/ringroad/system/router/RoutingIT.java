package dev.ringroad.system.router;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.ringroad.ring.Layout;
import dev.ringroad.ring.Ring;
import dev.ringroad.router.config.WorkerList;
import dev.ringroad.system.fixture.Rig;
import dev.ringroad.system.fixture.Slow;
import dev.ringroad.testkit.Child;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.Seeds;
import dev.ringroad.testkit.StubServer;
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
        try (Rig rig = new Rig("a,b,c:2", "router.layout=" + layout, "router.key.tags=true")) {
            long time = System.currentTimeMillis() - 60_000;
            IntFunction<String> json = i -> "{ \"id\": \"{user-" + i % 50 + "}" + i + "\", \"x\": 1.10 }";
            kafka.write(
                    Map.of(),
                    IntStream.range(0, 300)
                            .mapToObj(i -> new ProducerRecord<>(
                                    rig.pipeline.input(),
                                    null,
                                    time + i,
                                    bytes("old-" + i),
                                    bytes(json.apply(i)),
                                    new RecordHeaders().add("trace", bytes("t")).add("__key_schema_id", bytes("id")))));
            rig.router();

            Ring ring = Ring.ofWorkers(layout, WorkerList.parse("", rig.pipeline.list("a,b,c:2")));
            assertThat(kafka.awaitRecords(300, rig.pipeline.list("a,b,c").split(",")))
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
            String first = rig.pipeline.topic("a");
            assertThat(rig.metric("ringroad_routed_records_total{worker=\"" + first + "\"}"))
                    .isEqualTo(kafka.read(first).size());
            Rig.patiently()
                    .untilAsserted(() -> assertThat(rig.get("/metrics").body())
                            .contains(
                                    "kafka_stream_thread_process_total",
                                    "ringroad_input_lag 0",
                                    "ringroad_worker_lag{"));
        }
    }

    @Test
    void badRecordsBecomeDeadLettersAndTheStreamGoesOn() throws IOException {
        try (Rig rig = new Rig("a")) {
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
            rig.router("router.input.topics=" + input);

            assertThat(kafka.awaitRecords(1, rig.pipeline.topic("a")))
                    .singleElement()
                    .satisfies(record -> assertThat(record.key()).isEqualTo(bytes("good")));
            List<ConsumerRecord<byte[], byte[]>> letters = kafka.awaitRecords(7, rig.pipeline.name() + "-dead-letter");
            assertThat(letters)
                    .hasSize(7)
                    .allSatisfy(letter -> assertThat(headers(letter))
                            .containsEntry("__streams.errors.topic", input)
                            .containsEntry("__streams.errors.offset", Long.toString(letters.indexOf(letter))));
            assertThat(letters.subList(0, 5).stream()
                            .collect(toMap(letter -> new String(letter.value(), UTF_8), RoutingIT::reason)))
                    .isEqualTo(reasons);
            assertThat(letters.subList(5, 7)).map(RoutingIT::reason).containsExactly("no-key", "bad-timestamp");
            assertThat(rig.metric("ringroad_dead_letters_total{reason=\"no-key\"}"))
                    .isEqualTo(2);
        }
    }

    @Test
    void aDeadLetterTooLargeForItsTopicComesInParts() {
        try (Rig rig = new Rig("a")) {
            String letters =
                    kafka.createTopic(rig.pipeline.name() + "-dead-letter", 2, Map.of("max.message.bytes", "10000"));
            byte[] value = new byte[100_000];
            Seeds.random("large dead letter").nextBytes(value);
            kafka.write(Map.of(), Stream.of(new ProducerRecord<>(rig.pipeline.input(), bytes("key"), value)));
            rig.router();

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
        try (Rig rig = new Rig("a", setting)) {
            kafka.write(Map.of(), Stream.of(Kafka.record(rig.pipeline.input(), "gone", null)));
            rig.router();
            assertThat(kafka.awaitRecords(1, rig.pipeline.topic("a")))
                    .extracting(ConsumerRecord::key, ConsumerRecord::value, RoutingIT::headers)
                    .containsExactly(tuple(bytes("gone"), null, Map.of()));
        }
    }

    @Test
    void aRegistryThatIsDownOrRefusesUsHoldsRecordsBackEvenThroughAHandoff() {
        try (StubServer registry = new StubServer(request -> StubServer.Reply.DOWN);
                Rig rig = new Rig("a", "schema.registry.url=" + registry.url(), "max.retries=0")) {
            rig.pipeline.workers("a,b");
            rig.router();
            rig.traffic.send(1_000);
            rig.traffic.useSchema(1);
            rig.traffic.send(30_000);
            Rig.patiently()
                    .until(() -> rig.get("/health/ready").body().contains("\"registry\":")
                            && rig.metric("ringroad_input_paused") == 1);
            rig.apply("a,b", "--wait");
            registry.answer(request -> new StubServer.Reply(401, "no"));
            Rig.patiently()
                    .untilAsserted(() -> assertThat(rig.get("/health/ready"))
                            .matches(reply ->
                                    reply.status() == 503 && reply.body().contains("refuses our credentials")));
            assertThat(rig.checker.processed()).isLessThanOrEqualTo(1_000);

            registry.answer(request -> StubServer.Reply.JSON_SCHEMA);
            rig.assertDelivered();
            assertThat(kafka.read(rig.pipeline.name() + "-dead-letter")).isEmpty();
            Rig.patiently()
                    .until(() -> rig.get("/health/ready").status() == 200
                            && rig.get("/health/live").status() == 200);
        }
    }

    @Test
    @Slow
    void anOutageLongerThanTheProducersPatienceLosesNothingAndFailsNobodyOver() {
        try (Rig rig = new Rig("a,b,c", "max.block.ms=2000", "router.failover.after.ms=7000")) {
            rig.pipeline.workers("a,b,c");
            rig.router();
            rig.traffic.flow(2_000, 200_000);
            Rig.patiently().until(() -> rig.checker.processed() > 0);
            kafka.broker()
                    .restart(() -> Rig.patiently()
                            .until(() -> rig.get("/health/ready").body().contains("No answer from Kafka")));
            rig.traffic.stop();
            rig.assertDelivered();
            assertThat(rig.status().get("epoch").intValue()).isEqualTo(1);
        }
    }

    @Test
    void sigtermEndsItCleanlyAndAFatalErrorDoesNot() {
        try (Rig rig = new Rig("a", "router.missing.key=fail")) {
            rig.pipeline.workers("a");
            Child first = rig.pipeline.routerProcess(rig.settings);
            rig.traffic.send(1_000);
            rig.assertDelivered();
            first.signal("TERM");
            assertThat(first.finish().status()).as(first.err()).isZero();
            assertThat(first.out()).isEmpty();
            assertThat(Kafka.join(kafka.admin()
                                    .describeConsumerGroups(List.of(rig.pipeline.name()))
                                    .all())
                            .get(rig.pipeline.name())
                            .members())
                    .isEmpty();

            kafka.write(Map.of(), Stream.of(Kafka.record(rig.pipeline.input(), null, "{}")));
            Child.Result second = rig.pipeline
                    .routerProcess(rig.pipeline.settingsFile(Map.of("router.workers", rig.pipeline.list("a,b"))))
                    .finish();
            assertThat(second.status()).isEqualTo(1);
            assertThat(second.err())
                    .contains(
                            "the stored ring rules",
                            "ringroad workers apply --config",
                            "ringroad: The record at offset");
            rig.assertDelivered();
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
