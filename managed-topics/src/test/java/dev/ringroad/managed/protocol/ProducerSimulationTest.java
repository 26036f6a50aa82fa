package dev.ringroad.managed.protocol;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.managed.plan.Flaw;
import dev.ringroad.managed.protocol.Simulation.Twist;
import dev.ringroad.testkit.DeliveryChecker;
import dev.ringroad.testkit.Seeds;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Ordinary producers that the timers alone do not cope with. */
@Tag("slow")
@Tag("data-safety")
class ProducerSimulationTest {
    private static final int HISTORIES = Integer.getInteger("histories", 20);

    /**
     * A command cannot tell a producer that is frozen from one that runs on, out of touch. Nor can it tell a record that is dated
     * ahead from one that was sent late, if a fault or a crash has kept it from seeing that record in time.
     */
    private static final Map<Twist, Set<Flaw.Kind>> NEEDLESS_FLAWS = Map.of(
            Twist.FROZEN_PRODUCER, Set.of(Flaw.Kind.PRODUCER_SILENT),
            Twist.CLOCK_AHEAD, Set.of(Flaw.Kind.LATE_RECORD),
            Twist.EVENT_TIMES_AHEAD, Set.of(Flaw.Kind.LATE_RECORD));

    private final Random seeds = Seeds.random("producer simulation");

    @ParameterizedTest
    @EnumSource(names = {"FROZEN_PRODUCER", "STALLED_READER", "LONG_LINGER", "CLOCK_AHEAD", "EVENT_TIMES_AHEAD"})
    void withConfirmationsOrderHolds(Twist twist) {
        int confirmed = 0;
        int histories = 0;
        // A small sample can fall short of its mean by chance, and is then made larger.
        for (; histories < HISTORIES || (confirmed <= 3 * histories && histories < 15 * HISTORIES); histories++) {
            long seed = seeds.nextLong();
            Simulation history = new Simulation(seed, Set.of(twist, Twist.STRICT));
            Map<String, DeliveryChecker.Verdict> verdicts = history.run();
            if (history.reported.contains(Flaw.Kind.GATE_RAN_OUT)) {
                continue;
            }
            assertThat(Simulation.WAITED_FOR.stream().map(verdicts::get))
                    .as("history %d, which reported %s", seed, history.reported)
                    .containsOnly(DeliveryChecker.Verdict.CLEAN);
            assertThat(history.reported)
                    .as("history %d", seed)
                    .isSubsetOf(NEEDLESS_FLAWS.getOrDefault(twist, Set.of()));
            confirmed += history.confirmed;
        }
        assertThat(confirmed)
                .as("changes that were confirmed, of six in each history")
                .isGreaterThan(3 * histories);
    }

    /** In this history a record that is dated ahead passes for a late one, while sends are still retried after a fault. */
    @Test
    void aNeedlessFlawDoesNotCutTheWaitAfterAFaultShort() {
        Simulation history = new Simulation(-3174397389874914314L, Set.of(Twist.CLOCK_AHEAD, Twist.STRICT));
        assertThat(history.run().get("a")).isEqualTo(DeliveryChecker.Verdict.CLEAN);
        assertThat(history.reported).containsExactly(Flaw.Kind.LATE_RECORD);
    }

    @ParameterizedTest
    @EnumSource(names = {"STALLED_READER", "LONG_LINGER"})
    void withoutThemRecordsAreReorderedWithoutAWord(Twist twist) {
        assertThat(withoutConfirmations(twist)
                        .anyMatch(history -> history.run().get("a").outOfOrder() > 0 && history.reported.isEmpty()))
                .isTrue();
    }

    @Test
    void withoutThemAClockThatIsAheadReordersRecords() {
        assertThat(withoutConfirmations(Twist.CLOCK_AHEAD)
                        .anyMatch(history -> history.run().get("a").outOfOrder() > 0))
                .isTrue();
    }

    @ParameterizedTest
    @EnumSource(names = {"CLOCK_AHEAD", "EVENT_TIMES_AHEAD"})
    void recordsThatAreDatedAheadAreNoFlawWhereNothingFails(Twist twist) {
        for (int i = 0; i < HISTORIES; i++) {
            long seed = seeds.nextLong();
            Simulation history = new Simulation(seed, Set.of(twist, Twist.CALM));
            assertThat(history.run().get("a")).as("history %d", seed).isEqualTo(DeliveryChecker.Verdict.CLEAN);
            assertThat(history.reported).as("history %d", seed).isEmpty();
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"PLAIN_PRODUCER", "FRAMEWORK_PICKS_PARTITIONS", "RELEASED_PRODUCER"})
    void aStrictChangeNeverBeginsBesideAProducerThatDoesNotAnswer(Twist twist) {
        for (int i = 0; i < HISTORIES; i++) {
            long seed = seeds.nextLong();
            Simulation history = new Simulation(seed, Set.of(twist, Twist.STRICT));
            history.run();
            assertThat(history.gates).as("history %d", seed).isEmpty();
            assertThat(history.doubts).as("history %d", seed).contains("UNCLAIMED_RECORDS");
        }
    }

    private static Stream<Simulation> withoutConfirmations(Twist twist) {
        return Seeds.toSearch().mapToObj(seed -> new Simulation(seed, Set.of(twist, Twist.NO_CONFIRMATIONS)));
    }
}
