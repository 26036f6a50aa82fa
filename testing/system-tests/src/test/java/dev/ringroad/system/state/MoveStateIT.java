package dev.ringroad.system.state;

import static dev.ringroad.system.state.CompactedTopics.assertMoved;
import static dev.ringroad.system.state.CompactedTopics.assertNewReadersGet;
import static dev.ringroad.system.state.CompactedTopics.awaitStage;
import static dev.ringroad.system.state.CompactedTopics.ownSettings;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.ringroad.cli.Cli;
import dev.ringroad.managed.plan.StateMove;
import dev.ringroad.managed.plan.Step;
import dev.ringroad.system.fixture.DataSafety;
import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.system.fixture.Slow;
import dev.ringroad.system.fixture.TopicFixture;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.InProcessBroker;
import dev.ringroad.testkit.Kafka;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.header.internals.RecordHeader;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** {@code --move-state} on a real broker. */
@Execution(ExecutionMode.CONCURRENT)
class MoveStateIT {
    private static final Map<String, String> COMPACT = Map.of("cleanup.policy", "compact");

    private final Kafka kafka = Kafka.shared();

    @Test
    @Slow
    @DataSafety
    void liveAndNewReadersGetTheRightTableThroughAGrowthAShrinkAndABalance() {
        try (TopicFixture fixture = CompactedTopics.managed(kafka, 3, CompactedTopics.EAGER)) {
            Sink sink = fixture.own(new Sink(fixture, Map.of(), ChangingTable::version));
            ChangingTable table = fixture.own(new ChangingTable(fixture, fixture.skewedKeys(3, 3_000)))
                    .start();

            assertMoved(fixture.resize(4, "--move-state"));
            assertMoved(fixture.resize(3, "--move-state", "--visible-gate"));
            assertMoved(fixture.run("balance", "--move-state", "--visible-gate", "--execute"));

            table.stop();
            sink.awaitTable(table::rows);
            sink.close();
            assertThat(sink.copies).hasValueGreaterThan(1_000);
            assertThat(sink.stale).hasValue(0);
            assertThat(ownSettings(fixture)).isEqualTo(CompactedTopics.EAGER);
            assertNewReadersGet(fixture, table.rows());
            CompactedTopics.assertNewReadersGetOnceTombstonesHaveExpired(fixture, table.rows());
        }
    }

    @Test
    void itMendsWhatWasLeftBehindByTwoChanges() {
        try (TopicFixture fixture = CompactedTopics.managed(kafka, 2, COMPACT)) {
            ChangingTable table = fixture.own(new ChangingTable(fixture, ChangingTable.keys(500)));
            assertThat(fixture.run("manage").err()).contains("is compacted", "--move-state");
            assertThat(fixture.resize(4, "--leave-state", "--visible-gate").out())
                    .contains("stale or deleted rows");
            table.change(200, true);
            Cli.ok(fixture.resizing(3, "--leave-state", "--visible-gate"));
            table.change(200, true);
            assertThat(Sink.startOver(kafka, fixture.topic, true)).isNotEqualTo(table.rows());

            JsonNode preview = fixture.json("resize", "--to-partitions", 3, "--move-state");
            assertThat(preview.at("/state/partitions").asInt()).isEqualTo(3);
            assertMoved(fixture.resize(3, "--move-state"));

            assertNewReadersGet(fixture, table.rows());
            assertThat(kafka.read(fixture.topic).stream()
                            .filter(record -> record.headers().lastHeader("ringroad.copy") != null))
                    .hasSize(preview.at("/state/keys").asInt());
            assertThat(fixture.resize(3, "--move-state").out()).contains("No change");
            assertThat(fixture.run("status", "--check").status()).isZero();
        }
    }

    /** Kafka's default would not look at retention for five minutes. */
    @ParameterizedTest
    @CsvSource({"compact,1000", "'compact,delete',864000000"})
    @Slow
    @DataSafety
    void retentionDeletesNothingAndACopyIsItsOriginalWithOneMoreHeader(String policy, String retention) {
        Map<String, String> own = Map.of("cleanup.policy", policy, "retention.ms", retention, "segment.ms", "1");
        Map<String, String> watchful =
                Map.of("log.retention.check.interval.ms", "20", "log.initial.task.delay.ms", "0");
        long yesterday = System.currentTimeMillis() - Duration.ofDays(1).toMillis();
        try (Kafka eager = new Kafka(new InProcessBroker(watchful));
                TopicFixture fixture = CompactedTopics.managed(eager, 2, own)) {
            eager.write(
                    fixture.managed(Map.of()), ChangingTable.keys(100).stream().map(key -> {
                        byte[] bytes = key.getBytes(UTF_8);
                        return new ProducerRecord<>(
                                fixture.topic, null, yesterday, bytes, bytes, List.of(new RecordHeader("own", bytes)));
                    }));

            ChildProcess.Result moved = fixture.resize(3, "--move-state");

            assertMoved(moved);
            assertThat(moved.out())
                    .contains("It copies 100 keys (2.1 kB)", "each of those values once more", "the right table");
            assertThat(ownSettings(fixture)).isEqualTo(own);
            assertThat(eager.read(fixture.topic)).hasSize(100).allSatisfy(copy -> {
                assertThat(copy.timestamp()).isEqualTo(yesterday);
                assertThat(copy.value()).isEqualTo(copy.key());
                assertThat(copy.headers()).map(header -> header.key()).containsExactly("own", "ringroad.copy");
            });
        }
    }

    /** Rows are deleted while no command runs, and the cleaner would drop their tombstones at once. */
    @Test
    @Slow
    void aCommandThatIsKilledCarriesOnAndTheTrimWaitsForAGroupThatSleeps() {
        try (TopicFixture fixture = CompactedTopics.managed(kafka, 2, CompactedTopics.EAGER)) {
            Sink sink = fixture.own(new Sink(fixture, Map.of(), ChangingTable::version));
            Sink sleeper = fixture.own(new Sink(fixture, Map.of(), ChangingTable::version));
            sleeper.sleep(true);
            ChangingTable table = fixture.own(new ChangingTable(fixture, ChangingTable.keys(2_000)));

            ChildProcess first =
                    fixture.startResize(3, "--move-state", "--throttle", 2_000, "--skip-group", sleeper.group);
            RouterFixture.patiently()
                    .until(() -> sink.copies.get() > 0 || !first.process().isAlive());
            first.signal("TERM");
            assertThat(first.finish().err()).contains("A move of state is open, at stage 'copying'", "--move-state");
            table.start();
            assertThat(fixture.run("status", "--check").status()).isEqualTo(3);
            assertThat(fixture.resize(4, "--move-state").err())
                    .contains("No other change can begin", "--to-partitions 3");

            ChildProcess second = fixture.startResize(3, "--throttle", 0);
            second.awaitOutput("Trimming: waiting for group " + sleeper.group);
            assertThat(awaitStage(fixture, second, StateMove.Stage.TRIMMING)).hasValue(StateMove.Stage.TRIMMING);
            second.close();

            sleeper.sleep(false);
            assertMoved(fixture.resize(3));
            assertThat(ownSettings(fixture)).isEqualTo(CompactedTopics.EAGER);
            table.stop();
            sink.awaitTable(table::rows);
            assertThat(sink.stale).hasValue(0);
            assertNewReadersGet(fixture, table.rows());
        }
    }

    @Test
    @Slow
    void compactionIsHeldUpFromBeforeTheSwitchAndCancellingPutsTheSettingsBack() {
        try (TopicFixture fixture = CompactedTopics.managed(kafka, 2, CompactedTopics.EAGER)) {
            ChangingTable table = fixture.own(new ChangingTable(fixture, ChangingTable.keys(500)));
            ChildProcess command = fixture.startResize(3, "--move-state", "--throttle", 10);
            fixture.awaitStep(command, Step.ANNOUNCED);
            assertThat(ownSettings(fixture)).containsEntry("min.compaction.lag.ms", Long.toString(Long.MAX_VALUE));
            awaitStage(fixture, command, StateMove.Stage.COPYING);
            table.change(300, true);

            assertThat(Cli.ok(fixture.command("cancel", "--execute"))).contains("can then build a wrong table");

            assertThat(command.finish().status()).isOne();
            assertThat(ownSettings(fixture)).isEqualTo(CompactedTopics.EAGER);
            assertThat(fixture.status().findValuesAsText("code")).containsExactly("STATE_LEFT");
            assertThat(fixture.resize(3, "--move-state").err()).contains("could bring deleted rows back");
        }
    }

    @Test
    void aChangeThatIsCalledOffPutsTheSettingsBack() {
        try (TopicFixture fixture = CompactedTopics.managed(kafka, 2, COMPACT)) {
            fixture.own(new Sink(fixture, Map.of("metadata.max.age.ms", 300_000), ChangingTable::version))
                    .sleep(false);
            RouterFixture.patiently()
                    .until(() -> fixture.json("resize", "--to-partitions", 3)
                            .at("/groups/0/hasMembers")
                            .asBoolean());

            ChildProcess.Result result = fixture.resize(3, "--move-state", "--assignment-timeout", "1s");

            assertThat(result.err()).contains("The change is called off", "was not assigned");
            assertThat(result.status()).isOne();
            assertThat(ownSettings(fixture)).isEqualTo(COMPACT);
            assertThat(fixture.plan().stateMove()).isNull();
        }
    }

    /** Release 0.2 leaves the same records as today's command does, but for the history record. */
    @Test
    void withNoHistoryItSaysSoAndChangesNothing() {
        try (TopicFixture fixture = CompactedTopics.managed(kafka, 2, COMPACT)) {
            fixture.own(new ChangingTable(fixture, ChangingTable.keys(100)));
            Cli.ok(fixture.resizing(3, "--leave-state", "--visible-gate"));
            kafka.write(
                    Map.of(),
                    kafka.read(fixture.plans).stream()
                            .map(record -> new String(record.key(), UTF_8))
                            .filter(key -> key.startsWith("history-"))
                            .map(key -> Kafka.record(fixture.plans, key, null)));

            ChildProcess.Result result = fixture.resize(3, "--move-state");

            assertThat(result.err()).contains("The history does not explain", "release 0.2, which kept no history");
            assertThat(result.status()).isOne();
            assertThat(kafka.read(fixture.topic)).hasSize(100);
            assertThat(ownSettings(fixture)).isEqualTo(COMPACT);
        }
    }
}
