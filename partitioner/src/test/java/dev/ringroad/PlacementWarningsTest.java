package dev.ringroad;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.config.Settings;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class PlacementWarningsTest {
    private static final String ORDERS = "ringroad.topic.orders.adopt.partitions";

    @Test
    void aTopicThatAdoptionLeavesOutIsWarnedOfUntilItIsNamed() {
        Settings some = new Settings(Map.of(ORDERS, 4));
        assertThat(PlacementWarnings.notAdopted(some, "app-repartition", 4).orElseThrow())
                .contains("ringroad.topic.app-repartition.adopt.partitions=4");
        assertThat(PlacementWarnings.notAdopted(some, "orders", 4)).isEmpty();
        assertThat(PlacementWarnings.notAdopted(some, "heartbeat", 1)).isEmpty();
        assertThat(List.of(
                        Map.<String, Object>of(),
                        Map.of(ORDERS, 4, "ringroad.adopt.partitions", 4),
                        Map.of(ORDERS, 4, "ringroad.topic.new.adopt.partitions", "none")))
                .allSatisfy(settings -> assertThat(PlacementWarnings.notAdopted(new Settings(settings), "new", 4))
                        .isEmpty());
    }

    @Test
    void connectsOffsetsAreKnownByTheirKey() {
        byte[] offset = "[\"my-db\",{\"table\":1}]".getBytes(UTF_8);
        String task = "connector-producer-my-db-0";
        Placement ring = Placement.of(Map.of("ringroad.adopt.partitions", 12), "state", 25);
        assertThat(PlacementWarnings.connectOffsets(task, "state", offset, ring).orElseThrow())
                .contains("producer.override.ringroad.topic.state.adopt.partitions=25");
        assertThat(PlacementWarnings.connectOffsets(
                        task, "state", offset, Placement.of(Map.of("ringroad.adopt.partitions", 25), "state", 25)))
                .isEmpty();
        assertThat(PlacementWarnings.connectOffsets(task, "state", "row-1".getBytes(UTF_8), ring))
                .isEmpty();
        assertThat(PlacementWarnings.connectOffsets("producer-1", "state", offset, ring))
                .isEmpty();
    }
}
