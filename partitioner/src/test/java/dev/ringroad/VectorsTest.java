package dev.ringroad;

import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.ringroad.config.Settings;
import dev.ringroad.mapping.Placer;
import dev.ringroad.plan.PlanText;
import dev.ringroad.ring.Layout;
import dev.ringroad.ring.Member;
import dev.ringroad.ring.Ring;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.function.ToIntFunction;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Checks the published vectors, which come from a separate implementation of the mapping. */
class VectorsTest {
    private static JsonNode vectors;

    @BeforeAll
    static void load() throws IOException {
        vectors = new ObjectMapper().readTree(VectorsTest.class.getResource("/ring-vectors.json"));
        assertThat(vectors.get("keys").size()).isGreaterThan(50);
    }

    @Test
    void tableChecksums() throws Exception {
        assertThat(vectors.get("slotTableSha256")).hasSize(8);
        for (var expected : vectors.get("slotTableSha256").properties()) {
            Ring ring = Ring.ofPartitions(Layout.SLOTS, Integer.parseInt(expected.getKey()));
            ByteBuffer table = ByteBuffer.allocate(2 * Ring.SLOTS);
            LongStream.range(0, Ring.SLOTS).forEach(slot -> table.putShort((short) ring.indexAt(slot << 16)));
            assertThat(HexFormat.of()
                            .formatHex(MessageDigest.getInstance("SHA-256").digest(table.array())))
                    .isEqualTo(expected.getValue().asText());
        }
    }

    @Test
    void hashesTagsAndRedisSlots() {
        Ring slots = Ring.ofPartitions(Layout.SLOTS, 1);
        Ring redis = Ring.ofPartitions(Layout.REDIS, 1);
        for (JsonNode vector : vectors.get("keys")) {
            byte[] key = bytes(vector, "keyHex");
            assertThat(slots.position(key)).isEqualTo(vector.get("murmur2").asLong());
            assertThat(slots.position(key, 0, true)).isEqualTo(slots.position(bytes(vector, "tagHex")));
            assertThat(redis.position(key) >>> 18)
                    .isEqualTo(vector.get("redisSlot").asLong());
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"slots", "vnodes", "redis"})
    void layouts(String layout) {
        check("counts", "/" + layout, count -> Placement.of(Map.of("ringroad.layout", layout), "t", count)::partition);
    }

    @ParameterizedTest
    @ValueSource(strings = {"murmur2", "crc32", "fnv1a"})
    void adoption(String hash) {
        Map<String, ?> settings = Map.of("ringroad.adopt.partitions", 12, "ringroad.adopt.hash", hash);
        check("adoptCounts", "/adopt/" + hash, count -> Placement.of(settings, "t", count)::partition);
    }

    @Test
    void workers() {
        check("counts", "/worker", count -> {
            Ring ring = Ring.ofWorkers(
                    Layout.SLOTS,
                    IntStream.range(0, count).mapToObj(i -> Member.of("w" + i)).toList());
            return key -> ring.members().indexOf(ring.owner(key));
        });
    }

    @Test
    void copies() throws IOException {
        JsonNode copies = new ObjectMapper().readTree(VectorsTest.class.getResource("/copy-vectors.json"));
        Map<String, Ring> rings = new HashMap<>();
        Stream.of(Layout.values()).forEach(layout -> rings.put(layout.toString(), Ring.ofPartitions(layout, 12)));
        List<Member> workers = copies.get("workers")
                .valueStream()
                .map(worker -> Member.of(
                        worker.get("name").asText(), worker.get("weight").asInt()))
                .toList();
        rings.put("workers", Ring.ofWorkerSlots(workers, new int[Ring.SLOTS]));
        assertThat(copies.get("keys")).hasSameSizeAs(vectors.get("keys"));
        for (JsonNode vector : copies.get("keys")) {
            rings.forEach((name, ring) -> assertThat(ring.owners(
                            bytes(vector, "keyHex"), vector.get(name).size()))
                    .as("%s of %s", name, vector.get("keyHex"))
                    .isEqualTo(vector.get(name)
                            .valueStream()
                            .map(index -> ring.members().get(index.asInt()))
                            .toList()));
        }
    }

    private static void check(String counts, String pointer, IntFunction<ToIntFunction<byte[]>> mappingAt) {
        for (int i = 0; i < vectors.get(counts).size(); i++) {
            int count = vectors.get(counts).get(i).asInt();
            ToIntFunction<byte[]> mapping = mappingAt.apply(count);
            for (JsonNode vector : vectors.get("keys")) {
                assertThat(mapping.applyAsInt(bytes(vector, "keyHex")))
                        .as("%s of %s at %d", pointer, vector.get("keyHex"), count)
                        .isEqualTo(vector.at(pointer).get(i).asInt());
            }
        }
    }

    private static byte[] bytes(JsonNode vector, String field) {
        return HexFormat.of().parseHex(vector.get(field).asText());
    }

    @TestFactory
    Stream<DynamicTest> settings() throws IOException {
        return new ObjectMapper()
                .readTree(VectorsTest.class.getResource("/settings-vectors.json"))
                .get("cases")
                .valueStream()
                .map(vector -> DynamicTest.dynamicTest(vector.get("name").asText(), () -> {
                    if (vector.has("says")) {
                        assertThatThrownBy(() -> mapping(vector))
                                .hasMessageContaining(vector.get("says").asText());
                    } else {
                        assertThat(mapping(vector))
                                .isEqualTo(vector.get("mapping").textValue());
                    }
                }));
    }

    private static String mapping(JsonNode vector) {
        Settings settings = new Settings(vector.get("settings")
                .propertyStream()
                .collect(toMap(Map.Entry::getKey, setting -> setting.getValue().asText())));
        String topic = vector.get("topic").asText();
        Placer placer =
                settings.forTopic(topic).placer(topic, vector.get("partitions").asInt(), new Placer.Factory());
        return settings.places(topic)
                ? String.join(" ", new PlanText().add("now", placer.mapping).words("now"))
                : null;
    }
}
