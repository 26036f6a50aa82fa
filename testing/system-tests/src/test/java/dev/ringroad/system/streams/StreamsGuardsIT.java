package dev.ringroad.system.streams;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.ringroad.cli.Cli;
import dev.ringroad.managed.plan.StreamsMove;
import dev.ringroad.system.fixture.DataSafety;
import dev.ringroad.system.fixture.Repeating;
import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.system.fixture.Slow;
import dev.ringroad.system.fixture.TakesBothCores;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.Kafka;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What keeps a Streams application's state from harm when something is not as it should be. */
@ExtendWith(TakesBothCores.class)
class StreamsGuardsIT {
    @ParameterizedTest
    @Execution(ExecutionMode.CONCURRENT)
    @ValueSource(strings = {"classic", "streams"})
    @Slow
    @DataSafety
    void neitherAStopCommandThatFailsNorAnEarlyStartDoesHarm(String protocol) throws Exception {
        try (Twins twins = new Twins(Kafka.shared(), Topologies.COUNT)) {
            Application application = twins.start(1, Map.of("group.protocol", protocol));
            String changelog = application.id + "-fold-changelog";
            twins.feed();
            try (Repeating traffic = twins.traffic();
                    KafkaProducer<byte[], byte[]> slow =
                            twins.fixture.kafka.producer(Map.of("transactional.id", changelog))) {
                ChildProcess.Result failed =
                        Cli.run(twins.resizing(4, "--stop-command", "echo no such deployment; exit 3"));

                assertThat(failed.status()).isOne();
                assertThat(failed.err()).contains("ended with status 3", "no such deployment");
                assertThat(twins.fixture.kafka.read(changelog))
                        .noneMatch(record -> record.partition() == 3 || record.value() == null);
                assertThat(twins.fixture.run("status").out()).contains("at stage 'stopping'");
                // Producers have switched, and queries must still go to the old tasks.
                assertThat(application.entries()).isNotEmpty().noneMatch(line -> line.startsWith(Instance.MISPLACED));

                // An open transaction holds the move up at its most delicate stage.
                slow.initTransactions();
                slow.beginTransaction();
                slow.send(Kafka.record(changelog, "aborted", "0"));
                slow.flush();
                ChildProcess command = twins.fixture.start(twins.resizing(4));
                assertThat(twins.awaitStage(command, StreamsMove.Stage.COPYING)).hasValue(StreamsMove.Stage.COPYING);
                command.process().destroyForcibly().onExit().join();
                application.start();
                RouterFixture.patiently()
                        .until(() -> application.log().contains("SHUTDOWN_CLIENT") && !application.isAlive());
                slow.abortTransaction();
            }
            twins.change(twins.resizing(4));
            twins.assertResultsAlike();
        }
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void anApplicationThatDoesNotReadCommittedIsFoundOutBeforeAKeyMoves() {
        try (Twins twins = new Twins(Kafka.shared(), Topologies.COUNT)) {
            twins.start(1, Map.of("consumer.isolation.level", "read_uncommitted"));
            twins.feed();
            assertThat(codes(twins.fixture.command("resize", "--to-partitions", 4, "--json")))
                    .contains("STREAMS_STATE");
            assertThat(codes(twins.fixture.command("resize", "--to-partitions", 4, "--leave-state", "--json")))
                    .contains("STREAMS_WILL_STOP");
            assertThat(codes(twins.fixture.command(
                            "resize", "--to-partitions", 2, "--leave-state", "--visible-gate", "--json")))
                    .contains("STREAMS_STATE_LEFT_BEHIND");

            try (Repeating traffic = twins.traffic()) {
                assertThat(codes(twins.resizing(4, "--json"))).contains("PASSED_GATE");
            }

            assertThat(twins.fixture.plan().mapping().active).isEqualTo(Twins.PARTITIONS);
            assertThat(twins.fixture.plan().streamsMove()).isNull();
            twins.feed();
        }
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void storesBehindARepartitionOfFixedWidthNeedNothingMoved() {
        try (Twins twins = new Twins(Kafka.shared(), Topologies.BEHIND_FIXED_WIDTH)) {
            twins.start(1, Map.of());
            twins.feed();

            assertThat(twins.change(twins.fixture.resizing(4)).out())
                    .contains("has no state to move and keeps running");
            twins.assertResultsAlike();
        }
    }

    @ParameterizedTest
    @Execution(ExecutionMode.CONCURRENT)
    @CsvSource({
        "FOREIGN_KEY_JOIN, FOREIGN_KEY_JOIN",
        "JOIN_WITH_GRACE, JOIN_WITH_GRACE",
        "OWN_PARTITIONER, REPARTITION_NOT_BY_PLAN"
    })
    void whatCannotBeMovedIsRefusedByName(Topologies topology, String code) {
        try (Twins twins = new Twins(Kafka.shared(), topology);
                Repeating traffic = twins.traffic()) {
            Application application = twins.start(1, Map.of());
            RouterFixture.patiently()
                    .until(() -> twins.fixture.kafka.committed(application.id).size() >= Twins.PARTITIONS);

            assertThat(codes(twins.resizing(4, "--json", "--declare", application.id + "=input-width")))
                    .contains(code);
            assertThat(twins.fixture.partitions()).isEqualTo(Twins.PARTITIONS);
        }
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void windowedKeysMoveWhereTheProducerPlacesThem() {
        try (Twins twins = new Twins(Kafka.shared(), Topologies.WINDOWED_KEYS)) {
            twins.start(1, Map.of());
            twins.feed();
            twins.change(twins.resizing(4));
            twins.assertResultsAlike();
        }
    }

    private static List<String> codes(Object... command) {
        try {
            return new ObjectMapper()
                    .readTree(Cli.run(command).out())
                    .get("findings")
                    .findValuesAsText("code");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
