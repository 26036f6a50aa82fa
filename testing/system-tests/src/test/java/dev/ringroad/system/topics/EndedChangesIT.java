package dev.ringroad.system.topics;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.ringroad.cli.Cli;
import dev.ringroad.cli.Ringroad;
import dev.ringroad.managed.plan.OpenChange;
import dev.ringroad.managed.plan.Step;
import dev.ringroad.managed.plan.Timeouts;
import dev.ringroad.system.fixture.Slow;
import dev.ringroad.system.fixture.TopicFixture;
import dev.ringroad.testkit.CheckedConsumers;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.Kafka;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What the commands say when a change does not run to its end is true. */
@Slow
class EndedChangesIT {
    private final Kafka kafka = Kafka.shared();

    @AutoClose
    private final TopicFixture fixture = new TopicFixture(kafka, 4).manage();

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void aGrowthThatIsCalledOffHasMovedAPlainProducersKeys() {
        unawareGroup().stall(partition -> true);
        ChildProcess.Result calledOff = fixture.resize(6, "--assignment-timeout", "1s");
        ResizeIT.assertFails(
                calledOff, "called off", "keeps 6, of which the plan uses 4", "not managed spreads keys over all 6");
        assertThat(calledOff.err()).doesNotContain("no key has moved");

        fixture.write(fixture.topic, Map.of(), 100);
        assertThat(fixture.status().get("misplaced").asInt()).isGreaterThan(50);
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void soHasOneThatIsCancelled() {
        waitingAtTheGate(unawareGroup());
        assertThat(Cli.ok(fixture.command("cancel", "--execute"))).contains("not managed spreads keys over all 6");
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void aCommandThatCarriesOnKeepsTheTimingsOfTheOneThatBegan() {
        CheckedConsumers unaware = unawareGroup();
        waitingAtTheGate(unaware, "--quiet", "3s", "--delivery-timeout", "7m", "--gate-timeout", "5m")
                .close();
        OpenChange begun = fixture.plan().change();
        assertThat(begun.timeouts()).isEqualTo(new Timeouts(3_000, 420_000, 300_000, 360_000));

        ChildProcess second = paste(Cli.ok(fixture.command("status")));
        second.awaitOutput("to be assigned");
        OpenChange takenOver = fixture.plan().change();
        assertThat(takenOver.driver()).isNotEqualTo(begun.driver());
        assertThat(takenOver.timeouts()).isEqualTo(begun.timeouts());
    }

    @ParameterizedTest
    @Execution(ExecutionMode.CONCURRENT)
    @CsvSource({"INT, 130", "TERM, 143"})
    void aSignalIsAnsweredWithWhoIsHeldAndTheCommandThatGoesOn(String signal, int status) {
        CheckedConsumers unaware = fixture.consumerGroup(
                        Map.of("group.id", Kafka.unique("it's odd"), "metadata.max.age.ms", 300_000))
                .join(Duration.ZERO);
        ProcessBuilder resize = ChildProcess.ringroad(fixture.resizing(
                6, "--quiet", "1s", "--group", unaware.group(), "--command-property", "ssl.key.password=hunter2"));
        // A process that was started in the background inherits that Ctrl-C is ignored.
        resize.command(
                Stream.concat(Stream.of("perl", "-e", "$SIG{INT} = 'DEFAULT'; exec @ARGV"), resize.command().stream())
                        .toList());
        ChildProcess command = fixture.own(new ChildProcess(resize));
        command.awaitOutput("to be assigned");
        command.signal(signal);

        ChildProcess.Result stopped = command.finish();
        assertThat(stopped.status()).isEqualTo(status);
        assertThat(stopped.err())
                .contains("in partitions 4, 5 of " + fixture.topic, "waits for are " + unaware.group(), "--quiet 1s")
                .doesNotContain("hunter2");
        Instant until = Instant.parse(stopped.err().replaceFirst("(?s).*Until (\\S+) .*", "$1"));
        assertThat(until)
                .isCloseTo(
                        Instant.now()
                                .plusMillis(fixture.status()
                                        .at("/change/gateLeftMs")
                                        .asLong()),
                        within(1, ChronoUnit.MINUTES));
        unaware.close();
        kafka.commit(unaware.group(), Map.of(new TopicPartition(fixture.topic, 0), new OffsetAndMetadata(0)));
        ResizeIT.assertDone(paste(stopped.err()).finish());
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void aReleaseSaysWhatItDidThoughTheChangeWentOnAfterItHadLooked() {
        CheckedConsumers unaware = unawareGroup();
        ChildProcess resize = waitingAtTheGate(unaware, "--quiet", "1m");
        StringWriter out = new StringWriter() {
            @Override
            public void write(String text, int offset, int length) {
                super.write(text, offset, length);
                if (text.contains("at step 'shutting'")) {
                    unaware.close();
                    fixture.awaitStep(resize, Step.ANNOUNCED);
                }
            }
        };
        String[] release = Stream.of(fixture.command("release", "--execute"))
                .map(Object::toString)
                .toArray(String[]::new);

        assertThat(Ringroad.run(release, new PrintWriter(out), new PrintWriter(new StringWriter())))
                .isZero();
        assertThat(out.toString())
                .contains("at step 'shutting'", "gives up order")
                .doesNotContain("moves no key");
        assertThat(fixture.status().get("partitions").asInt()).isEqualTo(6);
    }

    /** Runs the command that some output has on a line of its own. */
    private ChildProcess paste(String output) {
        String line = output.lines()
                .map(String::strip)
                .filter(text -> text.startsWith("ringroad topics "))
                .findFirst()
                .orElseThrow();
        ProcessBuilder shell = ChildProcess.ringroad().command("sh", "-c", "exec bin/" + line);
        return fixture.own(
                new ChildProcess(shell.directory(ChildProcess.projectRoot().toFile())));
    }

    /** Keeps a growth from being announced for as long as it has a member. */
    private CheckedConsumers unawareGroup() {
        return fixture.consumerGroup(Map.of("metadata.max.age.ms", 300_000)).join(Duration.ZERO);
    }

    private ChildProcess waitingAtTheGate(CheckedConsumers unaware, Object... more) {
        ChildProcess command = fixture.startResize(6, more);
        command.awaitOutput("group " + unaware.group() + " to be assigned");
        return command;
    }
}
