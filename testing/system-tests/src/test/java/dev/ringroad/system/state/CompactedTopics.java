package dev.ringroad.system.state;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.cluster.Cluster;
import dev.ringroad.managed.plan.StateMove;
import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.system.fixture.TopicFixture;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.Kafka;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.apache.kafka.clients.producer.ProducerRecord;

/** What the tests of moving state have in common. */
final class CompactedTopics {
    /** The cleaner gets to every record within a second or two, and tombstones last no time. */
    static final Map<String, String> EAGER = Map.of(
            "cleanup.policy", "compact",
            "segment.ms", "500",
            "min.cleanable.dirty.ratio", "0.01",
            "delete.retention.ms", "1");

    private static final String FILLER = "filler";

    private CompactedTopics() {}

    static TopicFixture managed(Kafka kafka, int partitions, Map<String, String> settings) {
        return new TopicFixture(kafka, kafka.createTopic(Kafka.unique("table"), partitions, settings)).manage();
    }

    static Map<String, String> ownSettings(TopicFixture fixture) {
        try (Cluster cluster = new Cluster(fixture.kafka.settings(Map.of()))) {
            return cluster.settingsOnTopic(fixture.topic);
        }
    }

    /** Waits until a command has taken the move of state to a stage or beyond it, or has ended. */
    static Optional<StateMove.Stage> awaitStage(TopicFixture fixture, ChildProcess command, StateMove.Stage stage) {
        return fixture.awaitPlan(
                command,
                plan -> Optional.ofNullable(plan.change() == null ? plan.stateMove() : null)
                        .map(StateMove::stage),
                stage);
    }

    static void assertMoved(ChildProcess.Result result) {
        assertThat(result.status()).as(result.err()).isZero();
        assertThat(result.out()).contains("read back from where it belongs");
    }

    /** The table is right in whichever order the partitions are read. */
    static void assertNewReadersGet(TopicFixture fixture, Map<String, String> rows) {
        assertThat(Sink.startOver(fixture.kafka, fixture.topic, false)).isEqualTo(rows);
        assertThat(Sink.startOver(fixture.kafka, fixture.topic, true)).isEqualTo(rows);
    }

    /** Writes a row of no interest to each partition in use, again and again, since Kafka cleans no segment that is still open. */
    static void assertNewReadersGetOnceTombstonesHaveExpired(TopicFixture fixture, Map<String, String> rows) {
        int partitions = fixture.plan().mapping().active;
        RouterFixture.patiently().pollInterval(Duration.ofMillis(600)).until(() -> {
            fixture.kafka.write(
                    Map.of(),
                    IntStream.range(0, partitions)
                            .mapToObj(
                                    i -> new ProducerRecord<>(fixture.topic, i, FILLER.getBytes(UTF_8), new byte[0])));
            return fixture.kafka.read(fixture.topic).stream().allMatch(record -> record.value() != null);
        });
        Map<String, String> withFiller = new HashMap<>(rows);
        withFiller.put(FILLER, "");
        assertNewReadersGet(fixture, withFiller);
    }
}
