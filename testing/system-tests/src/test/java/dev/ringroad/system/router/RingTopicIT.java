package dev.ringroad.system.router;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ringroad.cli.Cli;
import dev.ringroad.router.Router;
import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.system.fixture.Slow;
import dev.ringroad.testkit.CheckedWorker;
import dev.ringroad.testkit.Kafka;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Slow
class RingTopicIT {
    private final Kafka kafka = Kafka.shared();

    @Test
    void routersThatStartTogetherWithDifferentListsAgreeOnOneRing() {
        try (RouterFixture fixture = new RouterFixture("a")) {
            fixture.pipeline.workers("a,b,c");
            Stream.of("a", "b", "c")
                    .map(worker -> CompletableFuture.runAsync(
                            () -> fixture.startRouter("router.workers=" + fixture.pipeline.list(worker)),
                            task -> new Thread(task).start()))
                    .toList()
                    .forEach(CompletableFuture::join);
            fixture.traffic.send(3_000);
            fixture.assertDelivered();
            assertThat(Set.copyOf(fixture.checker.workersByKey().values()))
                    .singleElement()
                    .isEqualTo(Set.of(fixture.status().at("/workers/0/name").asText()));
        }
    }

    @Test
    void aLostRingStopsTheRouterUntilItIsRestored(@TempDir Path folder) throws IOException {
        try (RouterFixture fixture = new RouterFixture("a")) {
            Map<String, CheckedWorker> workers = fixture.pipeline.workers("a,b");
            Router router = fixture.router();
            fixture.changeBehindBacklog(workers.get("a"), 1_000, "a,b:2");
            fixture.traffic.send(1_000);
            fixture.awaitRouted();
            String id = fixture.status().get("ringId").asText();
            Path export = Files.writeString(
                    folder.resolve("ring.jsonl"), fixture.workers("export").out());
            Cli.assertOneLine(fixture.workers("restore", "--file", export, "--execute"), 1, "is in the way");

            kafka.deleteTopic(ring(fixture));
            assertThatThrownBy(router::awaitEnd).hasMessageContaining("restore the old one");
            router.close();
            assertThatThrownBy(fixture::startRouter)
                    .hasMessageContaining("is missing, though this router has run before");
            assertThat(kafka.topics()).doesNotContain(ring(fixture));

            assertThat(fixture.workers("restore", "--file", export, "--execute").out())
                    .contains(id, "Restored.");
            fixture.router();
            workers.get("a").resume();
            fixture.awaitPhase("settled");
            fixture.assertDelivered();
        }
    }

    @Test
    void aRingThatHasLostItsEndStopsTheRouter() {
        try (RouterFixture fixture = new RouterFixture("a")) {
            fixture.pipeline.workers("a,b");
            Router router = fixture.router();
            fixture.apply("b", "--wait");
            router.close();
            ConsumerRecord<byte[], byte[]> seed = kafka.read(ring(fixture)).get(0);
            kafka.deleteTopic(ring(fixture));
            kafka.createTopic(ring(fixture), 1, Map.of("retention.ms", "-1"));
            kafka.write(Map.of(), Stream.of(new ProducerRecord<>(ring(fixture), seed.value())));
            assertThatThrownBy(fixture.startRouter()::awaitEnd)
                    .hasMessageContaining("ends at epoch 1, but this router has seen more");
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            not json                        | is damaged at offset
            {"version":2,"type":"teleport"} | format version 2, and this Ringroad reads up to 1; upgrade
            """)
    void aRecordThatItCannotReadStopsTheRouter(String record, String message) {
        try (RouterFixture fixture = new RouterFixture("a")) {
            Router router = fixture.router();
            kafka.write(Map.of(), Stream.of(Kafka.record(ring(fixture), null, record)));
            assertThatThrownBy(router::awaitEnd).hasMessageContaining(message);
            Cli.assertOneLine(fixture.workers("status"), 1, message);
            assertThat(fixture.workers("export").out()).contains("\"type\":\"change\"");
        }
    }

    @Test
    void aChangelogThatIsLostInAHandoffOrTooSmallIsRefused() {
        try (RouterFixture fixture = new RouterFixture("a")) {
            fixture.pipeline.workers("a");
            fixture.router().close();
            assertThatThrownBy(() -> fixture.startRouter("max.request.size=9000000"))
                    .hasMessageContaining("raise its max.message.bytes");
            fixture.apply("b");
            kafka.deleteTopic(fixture.pipeline.name() + "-held-changelog");
            assertThatThrownBy(fixture::startRouter).hasMessageContaining("is missing, and with it any records held");
            kafka.createTopic(
                    fixture.pipeline.name() + "-held-changelog",
                    1,
                    Map.of("cleanup.policy", "compact", "max.message.bytes", "8000000"));
            fixture.router();
            fixture.awaitPhase("settled");
        }
    }

    @Test
    void aRingTopicThatWouldExpireIsRefused() {
        try (RouterFixture fixture = new RouterFixture("a")) {
            kafka.createTopic(ring(fixture), 1);
            assertThatThrownBy(fixture::startRouter)
                    .hasMessageContaining("retention.ms=604800000, so it would lose records; set it to -1");
        }
    }

    private static String ring(RouterFixture fixture) {
        return fixture.pipeline.name() + "-ring";
    }
}
