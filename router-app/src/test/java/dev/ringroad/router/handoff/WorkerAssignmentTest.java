package dev.ringroad.router.handoff;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.ringroad.ring.Layout;
import dev.ringroad.ring.Member;
import dev.ringroad.ring.Ring;
import dev.ringroad.testkit.Seeds;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class WorkerAssignmentTest {
    /** Worker a has so hot a key that a tenth of the slots fill it. */
    private final WorkerAssignment balanced = WorkerAssignment.of(Ring.ofWorkerSlots(
            members("a,b,c"),
            IntStream.range(0, Ring.SLOTS)
                    .map(slot -> slot < 6_554 ? 0 : slot < 39_322 ? 1 : 2)
                    .toArray()));

    @Test
    void aNewWorkerTakesTheSameFractionFromEach() {
        WorkerAssignment four = balanced.withWorkers(Layout.SLOTS, members("a,b,c,d"));
        assertShares(four, 0.075, 0.375, 0.3, 0.25);
        assertThat(balanced.ring().diff(four.ring())).allMatch(move -> move.to().equals("d"));
    }

    @Test
    void theSlotsOfOneThatLeavesOrFailsAreSharedByWeight() {
        assertShares(balanced.withWorkers(Layout.SLOTS, members("a,b")), 0.3, 0.7);
        assertShares(balanced.withFailed(Set.of("c")), 0.3, 0.7);
        assertThat(balanced.withFailed(Set.of("c")).withFailed(Set.of())).isEqualTo(balanced);
    }

    @Test
    void aHeavierWorkerTakesFromTheOthersAlone() {
        assertShares(
                balanced.withWorkers(Layout.SLOTS, List.of(Member.of("a", 2), Member.of("b"), Member.of("c"))),
                0.325,
                0.375,
                0.3);
    }

    @Test
    void aRingThatWasNeverBalancedChangesAsTheRingItselfDoes() {
        Random random = Seeds.random("rosters");
        WorkerAssignment assignment = WorkerAssignment.of(Ring.ofWorkers(Layout.SLOTS, members("a")));
        for (int i = 0; i < 100; i++) {
            List<Member> wanted = random.ints(1 + random.nextInt(30), 0, 40)
                    .distinct()
                    .mapToObj(name -> Member.of("w" + name, 1 + random.nextInt(9)))
                    .toList();
            Ring expected = assignment.ring().withMembers(wanted);
            assignment = assignment.withWorkers(Layout.SLOTS, wanted);
            assertThat(assignment.ring()).isEqualTo(expected);
        }
    }

    private static void assertShares(WorkerAssignment assignment, double... shares) {
        assertThat(assignment.ring().shares().values().stream()
                        .mapToDouble(share -> share)
                        .toArray())
                .containsExactly(shares, within(0.001));
    }

    private static List<Member> members(String names) {
        return Stream.of(names.split(",")).map(Member::of).toList();
    }
}
