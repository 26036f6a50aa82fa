package dev.ringroad.managed.streams;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.managed.state.Row;
import dev.ringroad.testkit.Seeds;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;

class SpoolTest {
    @Test
    void rowsOfAnySizeComeBackInAnyOrder() {
        Random random = Seeds.random("spool");
        Map<Long, Row> rows = new HashMap<>();
        try (Spool spool = new Spool()) {
            for (int i = 0; i < 300; i++) {
                byte[] value = new byte[random.nextInt(1 << random.nextInt(19))];
                random.nextBytes(value);
                Row row = new Row(
                        i % 7,
                        i,
                        ("key-" + i).getBytes(UTF_8),
                        i % 9 == 0 ? null : ByteBuffer.wrap(value),
                        i - 1,
                        List.of(new Row.Header("größe €", i % 2 == 0 ? null : new byte[] {1})));
                rows.put(spool.append(row), row);
            }

            rows.forEach((position, row) -> assertThat(spool.read(position))
                    .usingRecursiveComparison()
                    .withEqualsForType(ByteBuffer::equals, ByteBuffer.class)
                    .isEqualTo(row));
        }
    }
}
