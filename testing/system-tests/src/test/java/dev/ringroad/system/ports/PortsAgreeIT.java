package dev.ringroad.system.ports;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.ringroad.mapping.CellId;
import dev.ringroad.mapping.Mapping;
import dev.ringroad.mapping.Placer;
import dev.ringroad.mapping.Rule;
import dev.ringroad.mapping.SlotOverride;
import dev.ringroad.plan.PlanText;
import dev.ringroad.ring.Layout;
import dev.ringroad.ring.ModuloHash;
import dev.ringroad.ring.Ring;
import dev.ringroad.system.fixture.TakesBothCores;
import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.NonJavaClient;
import dev.ringroad.testkit.Seeds;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import java.util.function.IntSupplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;

/** Has each language's test of the plan vectors check Java's answers for a million random keys, under random plans. */
@EnabledIfSystemProperty(named = "clients", matches = "true", disabledReason = "clients/test runs it")
@ExtendWith(TakesBothCores.class)
class PortsAgreeIT {
    private static final int PLANS = 250;
    private static final int KEYS_EACH = 4_000;

    private final Random random = Seeds.random("ports agree");

    @Test
    @Timeout(value = 10, unit = TimeUnit.MINUTES)
    void onAMillionKeys(@TempDir Path folder) throws IOException {
        Path vectors = folder.resolve("plans.json");
        new ObjectMapper()
                .writeValue(
                        vectors.toFile(),
                        Map.of(
                                "cases",
                                IntStream.range(0, PLANS).mapToObj(this::vector).toList()));

        check(
                vectors,
                "python",
                2 * PLANS + " passed",
                NonJavaClient.path("python/.venv/bin/pytest"),
                "tests/test_vectors.py::test_plans");
        check(vectors, "go", "/" + (PLANS - 1) + " ", "go", "test", "-count=1", "-v", "-run", "TestPlans", ".");
        check(vectors, "node", "pass " + PLANS, "node", "--test-name-pattern", "plans:", "test/vectors.test.js");
    }

    private static void check(Path vectors, String language, String says, Object program, Object... args) {
        ProcessBuilder command = ChildProcess.command(program, args)
                .directory(NonJavaClient.path(language).toFile());
        command.environment().put("RINGROAD_PLAN_VECTORS", vectors.toString());
        ChildProcess.Result result = ChildProcess.run(command);
        assertThat(result.status()).as(result.out() + result.err()).isZero();
        assertThat(result.out()).contains(says);
    }

    private Map<String, ?> vector(int number) {
        Mapping now = mapping();
        Mapping next = mapping();
        long time = 3_999 + random.nextInt(2);
        Placer placer = new Placer.Factory().of(time < 4_000 ? now : next);
        byte[] plan = PlanText.of("L")
                .add("topic", "t", 1, "id")
                .add("now", now)
                .add("next", next)
                .add("switch", 3_000)
                .bytes();
        List<byte[]> keys = Stream.generate(this::key).limit(KEYS_EACH).toList();
        return Map.of(
                "name", Integer.toString(number),
                "time", time,
                "records",
                        List.of(
                                Map.of("key", "header", "value", "ringroad 1\n", "timestamp", 0),
                                Map.of("key", "k", "value", new String(plan, UTF_8), "timestamp", 1_000)),
                "keysHex", keys.stream().map(HexFormat.of()::formatHex).toList(),
                "partitions", Map.of("t", keys.stream().map(placer::partition).toList()));
    }

    private Mapping mapping() {
        Layout layout = oneOf(Layout.values());
        int ring = 1 + random.nextInt(oneOf(20, 20, 20, 300, layout == Layout.VNODES ? 2_400 : Ring.MAX_PARTITIONS));
        int vnodes = 1 + random.nextInt(ring > 300 ? 20 : 200);
        Rule rule = new Rule(
                layout,
                vnodes,
                oneOf(0, ring, 1 + random.nextInt(ring)),
                oneOf(ModuloHash.values()),
                random.nextInt(4) == 0,
                random.nextInt(4) == 0);
        int[] cells = random.ints(2L * oneOf(0, 0, 3, 300, 3_000), 0, CellId.of(ring, 0))
                .distinct()
                .sorted()
                .toArray();
        List<SlotOverride> overrides = new ArrayList<>();
        for (int i = 0; i + 1 < cells.length; i += 2) {
            int last = Math.min(cells[i + 1], CellId.of(CellId.partition(cells[i]), Ring.SLOTS - 1));
            overrides.add(new SlotOverride(
                    CellId.partition(cells[i]), CellId.slot(cells[i]), CellId.slot(last), random.nextInt(ring)));
        }
        return new Mapping(rule, ring, oneOf(ring, 1 + random.nextInt(ring)), overrides);
    }

    private byte[] key() {
        byte[] bytes = new byte[random.nextInt(oneOf(3, 24, 70))];
        random.nextBytes(bytes);
        return switch (random.nextInt(5)) {
            case 0 -> bytes;
            case 1 ->
                ByteBuffer.allocate(1 + bytes.length)
                        .put((byte) random.nextInt(2))
                        .put(bytes)
                        .array();
            case 2 -> text(bytes.length, () -> oneOf('{', '}', 'a', 'b', 'é'));
            case 3 ->
                text(
                        bytes.length,
                        () -> oneOf(0xfeff, 0xfffd, random.nextInt(0xd800), 0x10000 + random.nextInt(0x100000)));
            default -> ("user-" + random.nextLong()).getBytes(UTF_8);
        };
    }

    private static byte[] text(int length, IntSupplier codePoints) {
        return new String(IntStream.generate(codePoints).limit(length).toArray(), 0, length).getBytes(UTF_8);
    }

    @SafeVarargs
    private <T> T oneOf(T... choices) {
        return choices[random.nextInt(choices.length)];
    }
}
