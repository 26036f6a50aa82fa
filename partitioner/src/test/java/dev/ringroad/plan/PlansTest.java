package dev.ringroad.plan;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.ringroad.mapping.Mapping;
import dev.ringroad.mapping.Placer;
import dev.ringroad.mapping.Rule;
import dev.ringroad.mapping.SlotOverride;
import dev.ringroad.ring.Layout;
import dev.ringroad.ring.ModuloHash;
import java.io.IOException;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;

class PlansTest {
    private static final Mapping BEFORE = new Mapping(Rule.RING, 2);
    private static final Mapping AFTER = new Mapping(Rule.RING, 3);

    private final AtomicLong wall = new AtomicLong();
    private final AtomicLong elapsed = new AtomicLong();
    private final Schedule.Clocks clocks = new Schedule.Clocks() {
        @Override
        public long wall() {
            return wall.get();
        }

        @Override
        public long elapsed() {
            return elapsed.get();
        }
    };

    @TestFactory
    Stream<DynamicTest> vectors() throws IOException {
        JsonNode vectors = new ObjectMapper().readTree(getClass().getResource("/plan-vectors.json"));
        List<byte[]> keys = vectors.get("keysHex")
                .valueStream()
                .map(key -> HexFormat.of().parseHex(key.asText()))
                .toList();
        return vectors.get("cases")
                .valueStream()
                .map(vector -> DynamicTest.dynamicTest(vector.get("name").asText(), () -> {
                    wall.set(vector.get("time").asLong());
                    Plans plans = new Plans(vector.path("planTopic").asText("_ringroad"));
                    vector.get("records")
                            .forEach(record -> plans.accept(
                                    bytes(record.get("key")),
                                    bytes(record.get("value")),
                                    record.get("timestamp").asLong()));
                    vector.get("partitions")
                            .properties()
                            .forEach(topic -> assertThat(partitions(plans, topic.getKey(), keys))
                                    .isEqualTo(topic.getValue().toString()));
                }));
    }

    @Test
    void aClockThatIsBehindSwitchesAsLongAfterReceivingThePlanAsItsDelayAndNeverBack() {
        Schedule schedule = announced();
        elapsed.set(2_999);
        assertThat(schedule.placer().mapping).isEqualTo(BEFORE);
        elapsed.set(3_000);
        assertThat(schedule.placer().mapping).isEqualTo(AFTER);

        schedule = announced();
        wall.set(103_000);
        assertThat(schedule.placer().mapping).isEqualTo(AFTER);
        wall.set(0);
        assertThat(schedule.placer().mapping).isEqualTo(AFTER);
    }

    @Test
    void aMappingIsReadAsItWasWritten() {
        Mapping mapping = new Mapping(
                new Rule(Layout.VNODES, 9, 3, ModuloHash.KAFKAJS_LEGACY, false, false),
                5,
                4,
                List.of(new SlotOverride(4, 0, 65_535, 1)));
        byte[] written = PlanText.of("L").add("now", mapping).bytes();
        assertThat(written)
                .asString(UTF_8)
                .isEqualTo("ringroad 1\nlog L\nnow vnodes 9 5 4 3 kafkajs-legacy false false 4:0-65535:1\n");
        assertThat(PlanText.parse(written).mapping("now")).isEqualTo(mapping);
    }

    private Schedule announced() {
        Schedule schedule = new Schedule(new Placer.Factory(), clocks);
        schedule.setPlan(
                new PlanRecord(
                        PlanText.of("L").add("now", BEFORE).add("next", AFTER).add("switch", 3_000), 100_000),
                new Moment(0, 0));
        return schedule;
    }

    private String partitions(Plans plans, String topic, List<byte[]> keys) {
        if (plans.doubt().isPresent()) {
            return "\"error\"";
        }
        Schedule schedule = new Schedule(new Placer.Factory(), clocks);
        Optional.ofNullable(plans.byTopic().get(topic)).ifPresent(plan -> schedule.setPlan(plan, new Moment(0, 0)));
        try {
            Placer placer = schedule.placer();
            return placer == null
                    ? "null"
                    : keys.stream()
                            .map(key -> Integer.toString(placer.partition(key)))
                            .collect(joining(",", "[", "]"));
        } catch (IllegalArgumentException e) {
            return "\"error\"";
        }
    }

    private static byte[] bytes(JsonNode text) {
        return text.isNull() ? null : text.asText().getBytes(UTF_8);
    }
}
