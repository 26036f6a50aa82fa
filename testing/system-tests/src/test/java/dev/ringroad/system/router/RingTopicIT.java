package dev.ringroad.system.router;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ringroad.cli.Cli;
import dev.ringroad.router.Router;
import dev.ringroad.system.fixture.Rig;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.Worker;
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

class RingTopicIT {
    private final Kafka kafka = Kafka.shared();

    @Test
    void routersThatStartTogetherWithDifferentListsAgreeOnOneRing() {
        try (Rig rig = new Rig("a")) {
            rig.pipeline.workers("a,b,c");
            Stream.of("a", "b", "c")
                    .map(worker -> CompletableFuture.runAsync(
                            () -> rig.startRouter("router.workers=" + rig.pipeline.list(worker)),
                            task -> new Thread(task).start()))
                    .toList()
                    .forEach(CompletableFuture::join);
            rig.traffic.send(3_000);
            rig.assertDelivered();
            assertThat(Set.copyOf(rig.checker.workersByKey().values()))
                    .singleElement()
                    .isEqualTo(Set.of(rig.status().at("/workers/0/name").asText()));
        }
    }

    @Test
    void aLostRingStopsTheRouterUntilItIsRestored(@TempDir Path folder) throws IOException {
        try (Rig rig = new Rig("a")) {
            Map<String, Worker> workers = rig.pipeline.workers("a,b");
            Router router = rig.router();
            rig.changeBehindBacklog(workers.get("a"), 1_000, "a,b:2");
            rig.traffic.send(1_000);
            rig.awaitRouted();
            String id = rig.status().get("ringId").asText();
            Path export = Files.writeString(
                    folder.resolve("ring.jsonl"), rig.workers("export").out());
            Cli.assertOneLine(rig.workers("restore", "--file", export, "--execute"), 1, "is in the way");

            kafka.deleteTopic(ring(rig));
            assertThatThrownBy(router::awaitEnd).hasMessageContaining("restore the old one");
            router.close();
            assertThatThrownBy(rig::startRouter).hasMessageContaining("is missing, though this router has run before");
            assertThat(kafka.topics()).doesNotContain(ring(rig));

            assertThat(rig.workers("restore", "--file", export, "--execute").out())
                    .contains(id, "Restored.");
            rig.router();
            workers.get("a").resume();
            rig.awaitPhase("settled");
            rig.assertDelivered();
        }
    }

    @Test
    void aRingThatHasLostItsEndStopsTheRouter() {
        try (Rig rig = new Rig("a")) {
            rig.pipeline.workers("a,b");
            Router router = rig.router();
            rig.apply("b", "--wait");
            router.close();
            ConsumerRecord<byte[], byte[]> seed = kafka.read(ring(rig)).get(0);
            kafka.deleteTopic(ring(rig));
            kafka.createTopic(ring(rig), 1, Map.of("retention.ms", "-1"));
            kafka.write(Map.of(), Stream.of(new ProducerRecord<>(ring(rig), seed.value())));
            assertThatThrownBy(rig.startRouter()::awaitEnd)
                    .hasMessageContaining("ends at epoch 1, but this router has seen more");
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            not json                        | is damaged at offset
            {"version":2,"type":"teleport"} | format version 2, and this Ringroad reads up to 1; upgrade
            """)
    void aRecordThatItCannotReadStopsTheRouter(String record, String message) {
        try (Rig rig = new Rig("a")) {
            Router router = rig.router();
            kafka.write(Map.of(), Stream.of(Kafka.record(ring(rig), null, record)));
            assertThatThrownBy(router::awaitEnd).hasMessageContaining(message);
            Cli.assertOneLine(rig.workers("status"), 1, message);
            assertThat(rig.workers("export").out()).contains("\"type\":\"change\"");
        }
    }

    @Test
    void aChangelogThatIsLostInAHandoffOrTooSmallIsRefused() {
        try (Rig rig = new Rig("a")) {
            rig.pipeline.workers("a");
            rig.router().close();
            assertThatThrownBy(() -> rig.startRouter("max.request.size=9000000"))
                    .hasMessageContaining("raise its max.message.bytes");
            rig.apply("b");
            kafka.deleteTopic(rig.pipeline.name() + "-held-changelog");
            assertThatThrownBy(rig::startRouter).hasMessageContaining("is missing, and with it any records held");
            kafka.createTopic(
                    rig.pipeline.name() + "-held-changelog",
                    1,
                    Map.of("cleanup.policy", "compact", "max.message.bytes", "8000000"));
            rig.router();
            rig.awaitPhase("settled");
        }
    }

    @Test
    void aRingTopicThatWouldExpireIsRefused() {
        try (Rig rig = new Rig("a")) {
            kafka.createTopic(ring(rig), 1);
            assertThatThrownBy(rig::startRouter)
                    .hasMessageContaining("retention.ms=604800000, so it would lose records; set it to -1");
        }
    }

    private static String ring(Rig rig) {
        return rig.pipeline.name() + "-ring";
    }
}
