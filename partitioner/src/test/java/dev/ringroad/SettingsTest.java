package dev.ringroad;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.kafka.common.config.ConfigException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SettingsTest {
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            ringroad.adopt.partition=12                         | did you mean ringroad.adopt.partitions?
            Ringroad.layout=slots                               | did you mean ringroad.layout?
            ringroad.topic.a.b.adopt.partitons=12               | did you mean ringroad.topic.a.b.adopt.partitions?
            ringroad.layout=ring                                | ringroad.layout: use one of [slots, vnodes, redis]
            ringroad.vnodes=0                                   | ringroad.vnodes: use a whole number from 1 to 10000
            ringroad.key.tags=yes                               | ringroad.key.tags: use one of [true, false]
            ringroad.topic.t.active.partitions=-1               | ringroad.topic.t.active.partitions: use a whole number
            ringroad.adopt.hash=crc32                           | does nothing without ringroad.adopt.partitions
            ringroad.adopt.partitions=4 ringroad.key.tags=true  | ringroad.key.tags=true cannot be used with ringroad.adopt.partitions=4
            ringroad.topic.t.adopt.partitions=4 ringroad.layout=redis   | ringroad.layout=redis cannot be used with ringroad.topic.t.adopt
            ringroad.adopt.partitions=4 ringroad.key.skip.schema.id=true | ringroad.key.skip.schema.id=true cannot be used
            ringroad.adopt.partitions=4 ringroad.active.partitions=3    | use 4 or more
            """)
    void settingsThatCannotWorkFailTheProducersConstruction(String settings, String message) {
        assertThatThrownBy(() -> new RingPartitioner().configure(parse(settings)))
                .isInstanceOf(ConfigException.class)
                .hasMessageContaining(message);
    }

    @ParameterizedTest
    @ValueSource(strings = {"ringroad.adopt.partitions=13", "ringroad.active.partitions=13"})
    void countsAboveTheTopicsAreRefused(String setting) {
        assertThatThrownBy(() -> Placement.of(parse(setting), "orders", 12))
                .hasMessageContaining(setting + " is above the 12 partitions of topic orders");
    }

    @Test
    void aTopicsOwnSettingWinsEvenWhenItsNameHoldsDots() {
        Map<String, String> settings = parse(
                "ringroad.adopt.partitions=12 ringroad.topic.eu.layout.adopt.partitions=none ringroad.topic.eu.layout.layout=vnodes");
        assertThat(partitions(Placement.of(settings, "eu.layout", 12)))
                .isEqualTo(partitions(Placement.of(parse("ringroad.layout=vnodes"), "t", 12)));
        assertThat(partitions(Placement.of(settings, "eu", 12)))
                .isEqualTo(partitions(Placement.of(parse("ringroad.adopt.partitions=12"), "t", 12)));
    }

    @Test
    void inactivePartitionsAreAsIfTheyWereNotThere() {
        assertThat(partitions(Placement.of(parse("ringroad.active.partitions=7"), "t", 20)))
                .isEqualTo(partitions(Placement.of(Map.of(), "t", 7)));
    }

    @Test
    void aNewKeySchemaMovesNothingWhenSchemaIdsAreSkipped() {
        Placement skipping = Placement.of(parse("ringroad.key.skip.schema.id=true"), "t", 1000);
        int bare = Placement.of(Map.of(), "t", 1000).partition("order-1".getBytes(UTF_8));
        for (String prefix : List.of("", "\0\0\0\0\1", "\0\0\0\0\2", "\1" + "g".repeat(16))) {
            assertThat(skipping.partition((prefix + "order-1").getBytes(UTF_8))).isEqualTo(bare);
        }
    }

    private static List<Integer> partitions(Placement placement) {
        return IntStream.range(0, 1000)
                .mapToObj(i -> placement.partition(("key-" + i).getBytes(UTF_8)))
                .toList();
    }

    private static Map<String, String> parse(String settings) {
        return Arrays.stream(settings.split(" "))
                .map(setting -> setting.split("="))
                .collect(toMap(pair -> pair[0], pair -> pair[1]));
    }
}
