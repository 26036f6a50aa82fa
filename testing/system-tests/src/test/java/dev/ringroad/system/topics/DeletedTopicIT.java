package dev.ringroad.system.topics;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.cli.Cli;
import dev.ringroad.managed.protocol.Change;
import dev.ringroad.system.fixture.Site;
import dev.ringroad.system.fixture.Slow;
import dev.ringroad.testkit.Audience;
import dev.ringroad.testkit.Child;
import dev.ringroad.testkit.DeliveryChecker;
import dev.ringroad.testkit.Kafka;
import dev.ringroad.testkit.Turns;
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
    private final Site site = new Site(kafka, 4);

    @BeforeEach
    void manageBoth() {
        Cli.ok(site.command("manage", "--topic", site.topic + "," + doomed, "--execute"));
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void aRunningResizeFinishesTheOtherInOrder() {
        Audience audience = site.audience(Map.of()).join(Duration.ZERO);
        Turns traffic = site.traffic(audience);
        Child command = site.startResize(6);
        site.awaitStep(command, Change.Step.ANNOUNCED);
        kafka.deleteTopic(doomed);

        Child.Result result = command.finish();
        ResizeIT.assertDone(result);
        assertThat(result.err()).contains("Topic " + doomed + " has been deleted");
        traffic.close();
        assertThat(audience.checker().awaitVerdict()).isEqualTo(DeliveryChecker.Verdict.CLEAN);

        Cli.ok(site.command("manage", "--execute"));
        assertThat(site.json("resize", "--to-partitions", 7).get("topics")).hasSize(1);
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void soDoesOneThatCarriesOnAfterTheTopicWasMadeAgain() {
        deleteAfterTheAnnouncement();
        kafka.createTopic(doomed, 2);
        ResizeIT.assertDone(site.resize(6, "--quiet", "1s"));
        assertNothingIsHeld(6);
        assertThat(new Site(kafka, doomed).partitions()).isEqualTo(2);
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void aReleaseOpensTheGate() {
        deleteAfterTheAnnouncement();
        assertThat(Cli.ok(site.command("release", "--execute"))).contains("gives up order");
        assertNothingIsHeld(6);
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void soDoesACancel() {
        Audience unaware = site.audience(Map.of("metadata.max.age.ms", 300_000)).join(Duration.ZERO);
        Child command = site.startResize(6);
        command.awaitOutput("to be assigned");
        command.close();
        unaware.close();
        kafka.deleteTopic(doomed);
        Cli.ok(site.command("cancel", "--execute"));
        assertNothingIsHeld(4);
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void aChangeOfWhichNoTopicIsLeftEndsSoThatTheyCanBeManagedAgain() {
        deleteAfterTheAnnouncement();
        kafka.deleteTopic(site.topic);
        ResizeIT.assertFails(site.resize(6), "was deleted during the change");

        kafka.createTopic(site.topic, 6);
        assertThat(site.manage().status().get("change").isNull()).isTrue();
    }

    private void deleteAfterTheAnnouncement() {
        Child command = site.startResize(6, "--quiet", "1m");
        site.awaitStep(command, Change.Step.ANNOUNCED);
        command.close();
        kafka.deleteTopic(doomed);
    }

    private void assertNothingIsHeld(int partitions) {
        assertThat(site.status().get("change").isNull()).isTrue();
        assertThat(site.status().get("partitions").asInt()).isEqualTo(partitions);
        site.write(site.topic, Map.of(), 100);
        assertThat(kafka.awaitRecords(100, site.topic)).anyMatch(record -> record.partition() == 5);
    }
}
