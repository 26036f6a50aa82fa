package dev.ringroad.managed.streams;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.managed.plan.ExamplePlans;
import dev.ringroad.managed.plan.KeyMovement;
import dev.ringroad.managed.plan.PartitionId;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TaskTimesTest {
    private static final KeyMovement GROWTH = KeyMovement.between(ExamplePlans.TWO, ExamplePlans.TWO.resized(3));

    @Test
    void aNewTaskGetsTheEarliestTimesOfTheGivers() {
        Map<PartitionId, StreamsWorld.Committed> seeds = TaskTimes.forReceivers(
                Map.of(
                        orders(0),
                        at(9, 500, Map.of("a", 70L, "b", 1L)),
                        orders(1),
                        at(8, 400, Map.of("a", 90L)),
                        orders(2),
                        new StreamsWorld.Committed(0, "")),
                GROWTH,
                1_000);

        assertThat(seeds).isEqualTo(Map.of(orders(2), at(0, 400, Map.of("a", 70L))));
    }

    @Test
    void itsTimesAreThoseOfTheSwitchSoThatRecordsAtTheGateAreNotLate() {
        Map<PartitionId, StreamsWorld.Committed> seeds = TaskTimes.forReceivers(
                Map.of(orders(0), at(9, 500, Map.of("a", 450L)), orders(2), new StreamsWorld.Committed(0, "")),
                GROWTH,
                300);

        assertThat(seeds).isEqualTo(Map.of(orders(2), at(0, 300, Map.of("a", 250L))));
    }

    @Test
    void aTaskThatWasRunningKeepsItsOwnTime() {
        KeyMovement shrink = KeyMovement.between(ExamplePlans.TWO, ExamplePlans.TWO.resized(1));

        assertThat(TaskTimes.forReceivers(
                        Map.of(orders(0), at(9, 500, Map.of()), orders(1), at(8, 400, Map.of())), shrink, 300))
                .isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "not base64!", "Ag==", "CQAAAAAAAAAB", "AgAAAAAAAAABAAAAAX////8="})
    void otherMetadataIsNotTakenForATime(String metadata) {
        assertThat(TaskTimes.parse(metadata)).isEmpty();
    }

    private static PartitionId orders(int index) {
        return new PartitionId("orders", index);
    }

    private static StreamsWorld.Committed at(long offset, long time, Map<String, Long> emitted) {
        return new StreamsWorld.Committed(offset, new TaskTimes(time, new TreeMap<>(emitted)).encode());
    }
}
