package dev.ringroad.managed.protocol;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.managed.plan.Flaw;
import dev.ringroad.managed.plan.Gate;
import dev.ringroad.managed.plan.Step;
import dev.ringroad.testkit.DeliveryChecker;
import dev.ringroad.testkit.Seeds;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SimulationTest {
    private final Random seeds = Seeds.random("resize simulation");

    /** The short form of the next test, which has too few histories to require that every step is crashed in. */
    @Test
    void aFewHistoriesLoseNothingAndKeepOrder() {
        for (int i = 0; i < 25; i++) {
            long seed = seeds.nextLong();
            Simulation history = new Simulation(seed, Set.of());
            Map<String, DeliveryChecker.Verdict> verdicts = history.run();
            assertNothingIsLost(verdicts, seed);
            if (!history.reported.contains(Flaw.Kind.GATE_RAN_OUT)) {
                assertThat(waitedFor(verdicts)).as("history %d", seed).containsOnly(DeliveryChecker.Verdict.CLEAN);
            }
        }
    }

    @Test
    @Tag("slow")
    void withinItsAssumptionsOrderHolds() {
        Set<Step> crashedIn = EnumSet.noneOf(Step.class);
        int ousted = 0;
        int ranOut = 0;
        for (int i = 0; i < 400; i++) {
            long seed = seeds.nextLong();
            Simulation history =
                    new Simulation(seed, i % 4 == 0 ? Set.of(Simulation.Twist.RELEASED_PRODUCER) : Set.of());
            Map<String, DeliveryChecker.Verdict> verdicts = history.run();
            assertNothingIsLost(verdicts, seed);
            // A long enough run of crashes and faults uses up the gate's time, which is outside them.
            if (history.reported.contains(Flaw.Kind.GATE_RAN_OUT)) {
                ranOut++;
                continue;
            }
            assertThat(waitedFor(verdicts)).as("history %d", seed).containsOnly(DeliveryChecker.Verdict.CLEAN);
            assertThat(history.gates).containsExactly(Gate.Kind.VISIBLE, Gate.Kind.SKIPPED);
            assertThat(history.reported).as("history %d", seed).isEmpty();
            assertThat(history.misreadFromTheStart(true)).as("history %d", seed).isZero();
            assertThat(history.misreadFromTheStart(false))
                    .as("history %d", seed)
                    .isPositive();
            crashedIn.addAll(history.crashedIn);
            ousted += history.ousted;
        }
        assertThat(crashedIn).containsExactlyElementsOf(Step.KNOWN);
        assertThat(ousted).isGreaterThan(100);
        assertThat(ranOut).isLessThan(30);
    }

    @Test
    @Tag("slow")
    void aChangeGoesOnInOrderWithoutATopicThatIsDeleted() {
        int clean = 0;
        for (int i = 0; i < 60; i++) {
            long seed = seeds.nextLong();
            Simulation history = new Simulation(seed, Set.of(Simulation.Twist.DELETED_TOPIC));
            Map<String, DeliveryChecker.Verdict> verdicts = history.run();
            assertNothingIsLost(verdicts, seed);
            if (!history.reported.contains(Flaw.Kind.GATE_RAN_OUT)) {
                assertThat(waitedFor(verdicts)).as("history %d", seed).containsOnly(DeliveryChecker.Verdict.CLEAN);
                assertThat(history.reported).as("history %d", seed).isEmpty();
                assertThat(history.misreadFromTheStart(true))
                        .as("history %d", seed)
                        .isZero();
                clean += history.hasLostATopic() ? 1 : 0;
            }
        }
        assertThat(clean).isGreaterThan(30);
    }

    @Test
    @Tag("slow")
    void withoutTheGateItDoesNot() {
        long disordered = LongStream.generate(seeds::nextLong)
                .limit(50)
                .filter(seed -> waitedFor(new Simulation(seed, Set.of(Simulation.Twist.NO_GATE)).run()).stream()
                        .anyMatch(verdict -> verdict.outOfOrder() > 0))
                .count();
        assertThat(disordered).isGreaterThan(25);
    }

    @ParameterizedTest
    @CsvSource({"DELETED_GATE, a", "LEFT_OUT_UNSEEN, left-out"})
    void whatReleaseTwoDidLosesRecordsWithoutAWord(Simulation.Twist twist, String group) {
        assertThat(Seeds.toSearch()
                        .mapToObj(seed -> new Simulation(seed, Set.of(twist)))
                        .anyMatch(history -> history.run().get(group).lost() > 0 && history.reported.isEmpty()))
                .as("some history loses a record and reports nothing")
                .isTrue();
    }

    @ParameterizedTest
    @CsvSource({
        "LATE_PRODUCER, LATE_RECORD",
        "UNMANAGED_PRODUCER, LATE_RECORD",
        "UNCOMMITTED_GROUP, PASSED_GATE",
        "STUCK_GROUP, GATE_RAN_OUT",
        "LOST_GATE, GATE_LOST",
        "RELEASE, RELEASED",
        "ENDLESS_GROUPS, NEVER_READY",
        "SLOW_COMMAND, FELL_BEHIND",
        "UNAWARE_GROUP, NOT_ASSIGNED"
    })
    @Tag("slow")
    @Tag("data-safety")
    void outsideThemTheCommandSaysSo(Simulation.Twist twist, Flaw.Kind kind) {
        int said = 0;
        for (int i = 0; i < 60; i++) {
            long seed = seeds.nextLong();
            Simulation history = new Simulation(seed, Set.of(twist));
            Map<String, DeliveryChecker.Verdict> verdicts = history.run();
            assertNothingIsLost(verdicts, seed);
            if (waitedFor(verdicts).stream().anyMatch(verdict -> !verdict.equals(DeliveryChecker.Verdict.CLEAN))) {
                assertThat(history.reported).as("history %d", seed).isNotEmpty();
            }
            said += history.reported.contains(kind) ? 1 : 0;
        }
        assertThat(said).isGreaterThan(30);
    }

    /** This holds for every group, whatever becomes of order. */
    private static void assertNothingIsLost(Map<String, DeliveryChecker.Verdict> verdicts, long seed) {
        assertThat(verdicts)
                .as("history %d", seed)
                .allSatisfy((group, verdict) ->
                        assertThat(verdict.lost() + verdict.doubled()).isZero());
    }

    private static List<DeliveryChecker.Verdict> waitedFor(Map<String, DeliveryChecker.Verdict> verdicts) {
        return Simulation.WAITED_FOR.stream().map(verdicts::get).toList();
    }
}
