package dev.ringroad.key;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.registry.RegisteredSchema;
import dev.ringroad.registry.Registry;
import dev.ringroad.registry.SchemaId;
import dev.ringroad.testkit.Seeds;
import dev.ringroad.testkit.StubHttpServer;
import java.lang.management.ManagementFactory;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.TreeMap;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FixturesTest {
    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void everyRecordGivesItsKey(boolean descriptors) {
        try (StubHttpServer server = new StubHttpServer(request -> Fixtures.answer(request, descriptors))) {
            Registry registry = Fixtures.connect(server.url());
            assertThat(Fixtures.samples())
                    .hasSize(25)
                    .allSatisfy(sample -> assertThat(sample.keyFrom(registry)).isEqualTo(sample.expectedKey()));
        }
    }

    @Test
    void anyBytesGiveAKeyOrABadRecordInBoundedMemory() throws BadRecord {
        Random random = Seeds.random("fuzz");
        Map<SchemaId, Optional<RegisteredSchema>> schemas = new HashMap<>();
        try (StubHttpServer server = new StubHttpServer(request -> Fixtures.answer(request, false))) {
            Registry remote = Fixtures.connect(server.url());
            for (Fixtures.Sample sample : Fixtures.samples()) {
                sample.keyFrom(id -> schemas.computeIfAbsent(id, remote::find));
            }
        }
        com.sun.management.ThreadMXBean thread = (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();
        Map<String, Integer> outcomes = new TreeMap<>();
        for (Fixtures.Sample sample : Fixtures.samples()) {
            KeyReader reader = new KeyReader(
                    KeySpec.parse("value:" + sample.field()),
                    Optional.of(id -> schemas.getOrDefault(id, Optional.empty())),
                    100);
            long allocated = thread.getCurrentThreadAllocatedBytes();
            for (int i = 0; i < 8_000; i++) {
                Headers headers = new RecordHeaders();
                sample.headers()
                        .forEach(header -> headers.add(
                                header.key(),
                                random.nextInt(4) == 0 ? mutate(header.value(), random) : header.value()));
                try {
                    outcomes.merge(
                            reader.read("topic", null, mutate(sample.value(), random), headers) == null
                                    ? "no key"
                                    : "key",
                            1,
                            Integer::sum);
                } catch (BadRecord e) {
                    outcomes.merge(e.reason().toString(), 1, Integer::sum);
                }
            }
            // One length taken at its word would be 2 GB.
            assertThat(thread.getCurrentThreadAllocatedBytes() - allocated)
                    .as("bytes allocated for " + sample)
                    .isLessThan(200_000_000);
        }
        assertThat(outcomes).containsKeys("key", "no key", "malformed", "unknown-schema");
    }

    private static byte[] mutate(byte[] original, Random random) {
        byte[] bytes = Arrays.copyOf(
                original, random.nextInt(3) == 0 ? random.nextInt(original.length + 20) : original.length);
        for (int edits = random.nextInt(4); edits > 0 && bytes.length > 0; edits--) {
            int at = random.nextInt(bytes.length);
            byte[] patch = switch (random.nextInt(4)) {
                case 0 -> HexFormat.of().parseHex("f0ffffff07");
                case 1 -> HexFormat.of().parseHex("feffffffffffffffff01");
                default -> new byte[] {(byte) random.nextInt()};
            };
            System.arraycopy(patch, 0, bytes, at, Math.min(patch.length, bytes.length - at));
        }
        return bytes;
    }
}
