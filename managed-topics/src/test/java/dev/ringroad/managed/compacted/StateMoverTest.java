package dev.ringroad.managed.compacted;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.managed.outcome.Progress;
import dev.ringroad.managed.outcome.Wait;
import dev.ringroad.managed.plan.ExamplePlans;
import dev.ringroad.managed.plan.Flaw;
import dev.ringroad.managed.plan.PartitionId;
import dev.ringroad.managed.plan.StateMove;
import dev.ringroad.managed.protocol.World;
import dev.ringroad.mapping.Mapping;
import dev.ringroad.mapping.Placer;
import dev.ringroad.testkit.Seeds;
import java.time.Duration;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** What the simulation keeps within its assumptions: other people's changes to the topic, and moves that are given up. */
class StateMoverTest {
    private static final Mapping THREE = ExamplePlans.TWO.resized(3);
    private static final Map<String, String> OWN = Map.of("cleanup.policy", "compact", "retention.ms", "5000");

    private final SimTopic topic = new SimTopic(Seeds.random("state mover"), ExamplePlans.TWO);
    private final StateMover mover = new StateMover(topic, "move", "me", false, null);

    @BeforeEach
    void growAndOpenAMove() {
        topic.ownSettings.putAll(OWN);
        IntStream.range(0, 300)
                .mapToObj(i -> "key-" + i)
                .forEach(key -> topic.put(Placer.of(ExamplePlans.TWO).partition(key.getBytes(UTF_8)), key));
        topic.change(THREE);
        topic.open(StateMove.first("move", new TreeMap<>(Map.of(SimTopic.NAME, OWN)), 0));
    }

    @Test
    void aRecordInTheWrongPartitionEndsItWithNothingTrimmed() {
        turnUntil(StateMove.Stage.COPYING);
        int wrong = (Placer.of(THREE).partition("key-1".getBytes(UTF_8)) + 1) % 3;
        topic.put(wrong, "key-1");

        assertGivenUp(finish(mover), Flaw.of(Flaw.Kind.ORDER_UNKNOWN, "orders-" + wrong));
    }

    @Test
    void cancellingPutsTheSettingsBack() {
        turnUntil(StateMove.Stage.COPYING);
        assertThat(topic.ownSettings).isNotEqualTo(OWN);

        assertGivenUp(finish(new StateMover(topic, "move", "other", true, null)), Flaw.of(Flaw.Kind.STATE_LEFT));
        assertThat(mover.turn()).isEqualTo(new Progress.Ousted());
    }

    @Test
    void aSettingThatSomebodyChangesMeanwhileIsTheTopicsOwnAfterwards() {
        turnUntil(StateMove.Stage.COPYING);
        topic.ownSettings.put("retention.ms", "7000");

        assertThat(finish(mover).isFlawless()).isTrue();
        assertThat(topic.ownSettings).isEqualTo(Map.of("cleanup.policy", "compact", "retention.ms", "7000"));
    }

    @Test
    void itCopiesNothingOnceCompactionHasGoneOnForLongerThanTombstonesLast() {
        turnUntil(StateMove.Stage.COPYING);
        topic.ownSettings.remove("min.compaction.lag.ms");
        topic.skipOffset(2);
        topic.now += Duration.ofDays(2).toMillis();

        assertGivenUp(finish(mover), Flaw.of(Flaw.Kind.DELETES_UNKNOWN, "orders"));
        assertThat(topic.logs.get(2).entries).isEmpty();
    }

    @Test
    void anOldChangeIsMendedIfNoOffsetIsMissingFromItsReceivers() {
        topic.now += Duration.ofDays(2).toMillis();

        assertThat(finish(mover).isFlawless()).isTrue();
        assertThat(topic.logs.stream().mapToInt(log -> log.entries.size()).sum())
                .isEqualTo(300);
    }

    @Test
    void aKeyThatHasComeBackMayHaveBeenDeletedWhileItWasAway() {
        topic.skipOffset(2);
        topic.now += Duration.ofDays(2).toMillis();
        topic.change(ExamplePlans.TWO);

        assertGivenUp(finish(mover), Flaw.of(Flaw.Kind.DELETES_UNKNOWN, "orders"));
    }

    @Test
    void whileAGroupHoldsTheTrimUpCompactionGoesOnAndRetentionDoesNot() {
        Map<PartitionId, Long> behind = Map.of(new PartitionId(SimTopic.NAME, 0), 0L);
        topic.groups.put("slow", new World.Group(behind, Set.of(), false, false, true, World.Client.OTHER));
        turnUntil(StateMove.Stage.TRIMMING);

        assertThat(((Progress.Working) mover.turn()).waits())
                .hasAtLeastOneElementOfType(Wait.StoppedGroupToDrain.class);
        assertThat(topic.ownSettings)
                .isEqualTo(Map.of("cleanup.policy", "compact", "retention.ms", "-1", "retention.bytes", "-1"));
    }

    @Test
    void itKeepsToItsThrottle() {
        long bytes = topic.logs.stream()
                .flatMap(log -> log.entries.values().stream())
                .mapToLong(entry -> entry.row().size())
                .sum();
        long start = topic.now;

        assertThat(finish(new StateMover(topic, "move", "me", false, bytes / 100))
                        .isFlawless())
                .isTrue();
        assertThat(topic.now - start).isBetween(99_000L, 110_000L);
    }

    private void assertGivenUp(Progress.Verdict verdict, Flaw why) {
        assertThat(verdict.flaws()).containsExactly(why);
        assertThat(topic.plan().flaws()).containsExactly(why);
        assertThat(topic.ownSettings).isEqualTo(OWN);
        assertThat(topic.logs).allMatch(log -> log.start == 0);
    }

    private void turnUntil(StateMove.Stage stage) {
        for (int turns = 0; turns < 100 && topic.plan().stateMove().stage() != stage; turns++) {
            mover.turn();
        }
        assertThat(topic.plan().stateMove().stage()).isEqualTo(stage);
    }

    private Progress.Verdict finish(StateMover command) {
        Progress.Verdict verdict = null;
        for (int turns = 0; turns < 10_000 && topic.plan().stateMove() != null; turns++) {
            Progress progress = command.turn();
            topic.now += progress instanceof Progress.Working working
                    ? working.pause().toMillis()
                    : 0;
            verdict = progress instanceof Progress.Verdict reached ? reached : verdict;
        }
        assertThat(command.turn()).isEqualTo(new Progress.Finished());
        return verdict;
    }
}
