package dev.ringroad.router.handoff;

import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.ring.Layout;
import dev.ringroad.ring.Ring;
import dev.ringroad.router.config.WorkerList;
import dev.ringroad.testkit.Seeds;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class FailoverTest {
    private static final WorkerAssignment FOUR =
            WorkerAssignment.of(Ring.ofWorkers(Layout.SLOTS, WorkerList.parse("", "a,b,c,d:2")));

    private final Failover policy = new Failover(Duration.ofSeconds(10));
    private RingState state = RingState.first(new RingEvent.NewEpoch(0, 0, FOUR, Set.of()));
    private Optional<String> refusal = Optional.empty();
    private long now;

    @Test
    void aWorkerLosesOnlyItsOwnSlotsAndGetsExactlyThoseBack() {
        pass(10, Map.of("b", WorkerHealth.DOWN));
        assertThat(state.epoch()).isEqualTo(1);
        pass(1, Map.of("b", WorkerHealth.DOWN));
        assertThat(FOUR.ring().diff(state.assignment().ring()))
                .isNotEmpty()
                .allMatch(move -> move.from().equals("b"));
        assertThat(state.drain().evacuate()).containsExactly("b");
        pass(10, Map.of());
        assertThat(state.assignment().failed()).containsExactly("b");
        pass(1, Map.of());
        assertThat(state.assignment().ring()).isEqualTo(FOUR.ring());
    }

    @ParameterizedTest
    @EnumSource(names = {"SLOTS", "VNODES"})
    void overlappingFailuresAndReturnsMoveNoOneElsesKeys(Layout layout) {
        Random random = Seeds.random("failures, " + layout);
        WorkerAssignment assignment =
                WorkerAssignment.of(Ring.ofWorkers(layout, WorkerList.parse("", "a,b:2,c,d,e:3,f")));
        for (int step = 0; step < 100; step++) {
            String worker = Character.toString('a' + random.nextInt(5));
            Set<String> failed = assignment.failed();
            boolean returns = !failed.add(worker) && failed.remove(worker);
            WorkerAssignment next = assignment.withFailed(failed);
            assertThat(assignment.ring().diff(next.ring()))
                    .allMatch(move -> worker.equals(returns ? move.to() : move.from()));
            assertThat(next.intended().diff(next.ring())).allMatch(move -> failed.contains(move.from()));
            assignment = next;
        }
    }

    @Test
    void restartsRebalancesAndSicknessMoveNothing() {
        for (int restart = 0; restart < 5; restart++) {
            pass(9, Map.of("a", WorkerHealth.DOWN));
            pass(1, Map.of());
        }
        pass(60, Map.of("a", WorkerHealth.REBALANCING, "b", WorkerHealth.UNHEALTHY, "c", WorkerHealth.NO_GROUP));
        assertThat(state.epoch()).isEqualTo(1);
    }

    @Test
    void timeWithoutAnswersCountsForNothing() {
        pass(9, Map.of("a", WorkerHealth.DOWN));
        policy.blind();
        pass(9, Map.of("a", WorkerHealth.DOWN));
        now += 60_000;
        pass(9, Map.of("a", WorkerHealth.DOWN));
        assertThat(state.epoch()).isEqualTo(1);
    }

    @Test
    void aFlappingWorkerWaitsLongerEachTime() {
        List<Integer> waits = new ArrayList<>();
        for (int flap = 0; flap < 3; flap++) {
            pass(12, Map.of("a", WorkerHealth.DOWN));
            int seconds = -1;
            for (; !state.assignment().failed().isEmpty() && seconds < 1_000; seconds++) {
                pass(1, Map.of());
            }
            waits.add(seconds);
        }
        assertThat(waits).containsExactly(10, 20, 40);
    }

    @Test
    void neverMoreThanHalfNorTheLast() {
        pass(20, Map.of("a", WorkerHealth.DOWN, "b", WorkerHealth.DOWN));
        pass(20, Map.of("a", WorkerHealth.DOWN, "b", WorkerHealth.DOWN, "c", WorkerHealth.DOWN));
        assertThat(state.assignment().failed()).containsExactly("a", "b");
        assertThat(refusal).hasValueSatisfying(why -> assertThat(why).startsWith("3 of 4 workers are down"));
        assertThat(Failover.tooMany(List.of("only"), 1)).isPresent();
    }

    @Test
    void aWorkerThatDiesWhileLeavingIsEvacuated() {
        state = state.apply(new RingEvent.NewEpoch(
                1, 0, FOUR.withWorkers(Layout.SLOTS, WorkerList.parse("", "a,b,d:2")), Set.of()));
        pass(30, Map.of("c", WorkerHealth.DOWN));
        assertThat(state.epoch()).isEqualTo(3);
        assertThat(state.drain().evacuate()).containsExactly("c");
    }

    /** Looks once a second. Workers that are not named are up. */
    private void pass(int seconds, Map<String, WorkerHealth> health) {
        for (int i = 0; i < seconds; i++, now += 1_000) {
            Failover.WeightChange decision = policy.look(
                    state,
                    state.workers().stream()
                            .collect(toMap(worker -> worker, worker -> health.getOrDefault(worker, WorkerHealth.UP))),
                    now,
                    now);
            refusal = decision.refusal();
            state = decision.change().map(state::apply).orElse(state);
        }
    }
}
