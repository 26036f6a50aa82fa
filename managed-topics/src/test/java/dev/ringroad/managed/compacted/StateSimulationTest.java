package dev.ringroad.managed.compacted;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.managed.plan.StateMove;
import dev.ringroad.testkit.Seeds;
import java.util.EnumSet;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import org.junit.jupiter.api.Test;

class StateSimulationTest {
    private final Random seeds = Seeds.random("state simulation");

    @Test
    void everyReaderEndsWithTheRightTable() {
        Set<StateMove.Stage> crashedIn = EnumSet.noneOf(StateMove.Stage.class);
        int aborts = 0;
        int ousted = 0;
        for (int i = 0; i < Integer.getInteger("histories", 500); i++) {
            long seed = seeds.nextLong();
            StateSimulation history = new StateSimulation(seed, StateSimulation.Twist.NONE);
            assertThat(history.run()).as("history %d", seed).isEmpty();
            crashedIn.addAll(history.crashedIn);
            aborts += history.topic.aborts;
            ousted += history.ousted;
        }
        assertThat(crashedIn)
                .containsExactly(StateMove.Stage.HOLDING, StateMove.Stage.COPYING, StateMove.Stage.TRIMMING);
        assertThat(aborts).isGreaterThan(200);
        assertThat(ousted).isGreaterThan(50);
    }

    @Test
    void anAbortedCopyIsMadeGoodThoughAProducersAbortedRecordFollowsIt() {
        assertThat(new StateSimulation(1218686586184268460L, StateSimulation.Twist.NONE).run())
                .isEmpty();
    }

    @Test
    void withoutTheCheckBeforeEachCommitStaleValuesComeBack() {
        assertThat(faultsOf(StateSimulation.Twist.NO_CHECK_BEFORE_COMMIT))
                .contains("a live reader saw a stale value", "a new reader's table is wrong");
    }

    @Test
    void withoutCompactionHeldUpDeletedRowsComeBack() {
        assertThat(faultsOf(StateSimulation.Twist.CLEANER_IGNORES_LAG)).contains("the live table is wrong");
    }

    private static Set<String> faultsOf(StateSimulation.Twist twist) {
        Set<String> faults = new TreeSet<>();
        Seeds.toSearch().limit(100).forEach(seed -> faults.addAll(new StateSimulation(seed, twist).run()));
        return faults;
    }
}
