package dev.ringroad.system;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.cli.Cli;
import dev.ringroad.testkit.Audience;
import dev.ringroad.testkit.Child;
import dev.ringroad.testkit.Kafka;
import java.time.Duration;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;

/** What the commands say when a change does not run to its end is true. */
@Execution(ExecutionMode.CONCURRENT)
class EndedChangesIT {
    private final Kafka kafka = Kafka.shared();

    @AutoClose
    private final Site site = new Site(kafka, 4).manage();

    @Test
    void aGrowthThatIsCalledOffHasMovedAPlainProducersKeys() {
        unawareGroup().stall(partition -> true);
        Child.Result calledOff = site.resize(6, "--assignment-timeout", "1s");
        ResizeIT.assertFails(
                calledOff, "called off", "keeps 6, of which the plan uses 4", "not managed spreads keys over all 6");
        assertThat(calledOff.err()).doesNotContain("no key has moved");

        site.write(site.topic, Map.of(), 100);
        assertThat(site.status().get("misplaced").asInt()).isGreaterThan(50);
    }

    @Test
    void soHasOneThatIsCancelled() {
        waitingAtTheGate(unawareGroup());
        assertThat(Cli.ok(site.command("cancel", "--execute"))).contains("not managed spreads keys over all 6");
    }

    @Test
    void aCommandThatCarriesOnKeepsTheTimingsOfTheOneThatBegan() {
        Audience unaware = unawareGroup();
        waitingAtTheGate(unaware, "--quiet", "9s").close();
        unaware.close();

        long start = System.nanoTime();
        ResizeIT.assertDone(site.resize(6));
        assertThat(Duration.ofNanos(System.nanoTime() - start))
                .as("the 3 s of the announcement, and --quiet")
                .isGreaterThan(Duration.ofSeconds(12));
    }

    /** Keeps a growth from being announced for as long as it has a member. */
    private Audience unawareGroup() {
        return site.audience(Map.of("metadata.max.age.ms", 300_000)).join(Duration.ZERO);
    }

    private Child waitingAtTheGate(Audience unaware, Object... more) {
        Child command = site.startResize(6, more);
        command.awaitOutput("group " + unaware.group() + " to be assigned");
        return command;
    }
}
