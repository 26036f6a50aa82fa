package dev.ringroad.managed.protocol;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.managed.outcome.Trusted;
import dev.ringroad.managed.plan.ExamplePlans;
import dev.ringroad.managed.plan.Flaw;
import dev.ringroad.managed.plan.OpenChange;
import dev.ringroad.managed.plan.Step;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** A change with one producer, which has confirmed by the cut. */
class VerdictsTest {
    private final OpenChange change = ExamplePlans.parse(ExamplePlans.at(Step.SWITCHED) + "roll-call r 0 1 500 false\n")
            .change();
    private final SimCluster cluster = new SimCluster(ExamplePlans.TWO, 2);
    private final Confirmations producers = new Confirmations(
            new SimWorld(cluster, Map.of(), Set.of(), () -> {}), Simulation.TIMING, Set.of("orders"), change);

    @BeforeEach
    void takeTheCut() {
        answer("first", "r 1", "");
        answer("first", "c 1", "");
        producers.cutIsTaken();
    }

    @Test
    void theTimersAreNotTakenOnTrustButDeliveryTimesAre() {
        assertThat(trusted()).contains(new Trusted.DeliveryTimes(2_000)).doesNotContain(new Trusted.Timers(2_000));
    }

    @Test
    void aProducerThatIsFirstHeardOfAfterTheCutHadOnlyTheTimers() {
        answer("second", "c 1", "");

        assertThat(trusted()).contains(new Trusted.Timers(2_000));
    }

    @Test
    void oneThatKeepsItsPlansIsNotSaidToFailItsSends() {
        answer("second", "c 0", "");

        assertThat(trusted())
                .contains(new Trusted.Timers(2_000))
                .noneMatch(Trusted.SilentProducersFail.class::isInstance);
    }

    @Test
    void oneThatSaysItWasLateIsAFlaw() {
        answer("second", "c 1", "late\n");

        assertThat(producers.flawsOfLateness()).containsExactly(Flaw.of(Flaw.Kind.PRODUCER_LATE, "second@host"));
    }

    private List<Trusted> trusted() {
        return Verdicts.flawless(change, producers, Simulation.TIMING).trusted();
    }

    private void answer(String producer, String call, String more) {
        cluster.answers.add("""
                ringroad-answer 1
                call %s
                topic orders
                placed 0
                fingerprints 0
                producer %s
                client %<s host library 1 1
                delivery 0 15000 keep
                %s""".formatted(call, producer, more).getBytes(UTF_8));
        producers.update();
    }
}
