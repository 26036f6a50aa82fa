package dev.ringroad.system.topics;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.cli.Cli;
import dev.ringroad.managed.plan.Step;
import dev.ringroad.system.fixture.Slow;
import dev.ringroad.system.fixture.TopicFixture;
import dev.ringroad.testkit.AlternatingProducers;
import dev.ringroad.testkit.CheckedConsumers;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.DeliveryChecker;
import dev.ringroad.testkit.Kafka;
import java.time.Duration;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;

/** One of two topics that are managed together is deleted in mid-change, and the other is not left held. */
@Slow
class DeletedTopicIT {
    private final Kafka kafka = Kafka.shared();
    private final String doomed = kafka.createTopic(Kafka.unique("doomed"), 4);

    @AutoClose
    private final TopicFixture fixture = new TopicFixture(kafka, 4);

    @BeforeEach
    void manageBoth() {
        Cli.ok(fixture.command("manage", "--topic", fixture.topic + "," + doomed, "--execute"));
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void aRunningResizeFinishesTheOtherInOrder() {
        CheckedConsumers consumers = fixture.consumerGroup(Map.of()).join(Duration.ZERO);
        AlternatingProducers traffic = fixture.traffic(consumers);
        ChildProcess command = fixture.startResize(6);
        fixture.awaitStep(command, Step.ANNOUNCED);
        kafka.deleteTopic(doomed);

        ChildProcess.Result result = command.finish();
        ResizeIT.assertDone(result);
        assertThat(result.err()).contains("Topic " + doomed + " has been deleted");
        traffic.close();
        assertThat(consumers.checker().awaitVerdict()).isEqualTo(DeliveryChecker.Verdict.CLEAN);

        Cli.ok(fixture.command("manage", "--execute"));
        assertThat(fixture.json("resize", "--to-partitions", 7).get("topics")).hasSize(1);
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void soDoesOneThatCarriesOnAfterTheTopicWasMadeAgain() {
        deleteAfterTheAnnouncement();
        kafka.createTopic(doomed, 2);
        ResizeIT.assertDone(fixture.resize(6, "--quiet", "1s"));
        assertNothingIsHeld(6);
        assertThat(new TopicFixture(kafka, doomed).partitions()).isEqualTo(2);
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void aReleaseOpensTheGate() {
        deleteAfterTheAnnouncement();
        assertThat(Cli.ok(fixture.command("release", "--execute"))).contains("gives up order");
        assertNothingIsHeld(6);
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void soDoesACancel() {
        CheckedConsumers unaware =
                fixture.consumerGroup(Map.of("metadata.max.age.ms", 300_000)).join(Duration.ZERO);
        ChildProcess command = fixture.startResize(6);
        command.awaitOutput("to be assigned");
        command.close();
        unaware.close();
        kafka.deleteTopic(doomed);
        Cli.ok(fixture.command("cancel", "--execute"));
        assertNothingIsHeld(4);
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void aChangeOfWhichNoTopicIsLeftEndsSoThatTheyCanBeManagedAgain() {
        deleteAfterTheAnnouncement();
        kafka.deleteTopic(fixture.topic);
        ResizeIT.assertFails(fixture.resize(6), "was deleted during the change");

        kafka.createTopic(fixture.topic, 6);
        assertThat(fixture.manage().status().get("change").isNull()).isTrue();
    }

    private void deleteAfterTheAnnouncement() {
        ChildProcess command = fixture.startResize(6, "--quiet", "1m");
        fixture.awaitStep(command, Step.ANNOUNCED);
        command.close();
        kafka.deleteTopic(doomed);
    }

    private void assertNothingIsHeld(int partitions) {
        assertThat(fixture.status().get("change").isNull()).isTrue();
        assertThat(fixture.status().get("partitions").asInt()).isEqualTo(partitions);
        fixture.write(fixture.topic, Map.of(), 100);
        assertThat(kafka.awaitRecords(100, fixture.topic)).anyMatch(record -> record.partition() == 5);
    }
}
