package dev.ringroad.system.state;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.managed.plan.StateMove;
import dev.ringroad.managed.plan.Step;
import dev.ringroad.system.fixture.RouterFixture;
import dev.ringroad.system.fixture.TakesBothCores;
import dev.ringroad.system.fixture.TopicFixture;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.KafkaProcess;
import dev.ringroad.testkit.Seeds;
import dev.ringroad.testkit.ThreeBrokers;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.extension.ExtendWith;

/** Moves of state on three brokers, in which the command is killed at each stage, and a broker beside it. */
@EnabledIfSystemProperty(named = "faults.long", matches = "true")
@ExtendWith(TakesBothCores.class)
class MoveStateFaultsIT {
    private static final List<Integer> COUNTS = List.of(4, 2, 5, 3);

    private final Random random = Seeds.random("state faults");

    @Test
    void noRowIsWrongAndNoReaderIsReset() {
        ThreeBrokers brokers = new ThreeBrokers(Map.of());
        Map<String, String> own = Map.of("cleanup.policy", "compact", "segment.ms", "5000", "retention.ms", "1000");
        try (Kafka kafka = new Kafka(brokers);
                TopicFixture fixture = CompactedTopics.managed(kafka, 3, own)) {
            Sink sink = fixture.own(new Sink(fixture, Map.of(), ChangingTable::version));
            ChangingTable table = fixture.own(new ChangingTable(fixture, ChangingTable.keys(20_000)))
                    .start();
            for (int i = 0; i < COUNTS.size(); i++) {
                Object[] command =
                        fixture.resizing(COUNTS.get(i), "--move-state", "--visible-gate", "--throttle", 40_000);
                int copies = sink.copies.get();
                ChildProcess running = fixture.start(command);
                if (i % 2 == 0) {
                    fixture.awaitStep(running, Step.OPENING);
                    running = killAndRunAgain(fixture, running, command);
                }
                CompactedTopics.awaitStage(fixture, running, StateMove.Stage.HOLDING);
                RouterFixture.patiently().until(() -> sink.copies.get() > copies);
                // Until it is back, nothing may be trimmed, so the move stays at its last stage.
                KafkaProcess broker = brokers.broker(random.nextInt(3));
                broker.kill();
                running = i < 2 ? running : killAndRunAgain(fixture, running, command);
                assertThat(CompactedTopics.awaitStage(fixture, running, StateMove.Stage.TRIMMING))
                        .as(running.err())
                        .hasValue(StateMove.Stage.TRIMMING);
                running = killAndRunAgain(fixture, running, command);
                broker.start();
                CompactedTopics.assertMoved(running.finish());
                assertThat(CompactedTopics.ownSettings(fixture)).isEqualTo(own);
                brokers.awaitAllInSync();
            }
            table.stop();

            sink.awaitTable(table::rows);
            assertThat(sink.stale).hasValue(0);
            CompactedTopics.assertNewReadersGet(fixture, table.rows());
            System.out.println(table.rows().size() + " rows are right after " + sink.copies + " copies");
        }
    }

    private static ChildProcess killAndRunAgain(TopicFixture fixture, ChildProcess running, Object[] command) {
        running.process().destroyForcibly().onExit().join();
        assertThat(running.process().exitValue()).as(running.err()).isEqualTo(137);
        return fixture.start(command);
    }
}
