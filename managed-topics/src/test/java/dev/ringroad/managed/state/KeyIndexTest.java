package dev.ringroad.managed.state;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class KeyIndexTest {
    private static final int KEYS = 200_000;

    @Test
    void itKeepsEachKeysPlaceAsItGrows() {
        KeyIndex index = new KeyIndex();
        IntStream.range(0, KEYS).forEach(i -> index.add(row(i)).setMarked(i % 2 == 0));

        assertThat(IntStream.range(0, KEYS).filter(i -> {
                    KeyIndex.Entry entry = index.find(row(i).key());
                    return !entry.isAt(row(i)) || entry.size() != row(i).size() || entry.isMarked() != (i % 2 == 0);
                }))
                .isEmpty();
        assertThat(IntStream.range(KEYS, 2 * KEYS).filter(i -> index.find(row(i).key()) != null))
                .isEmpty();
    }

    @Test
    void tenMillionKeysAreAllowedInAHeapOf512Megabytes() {
        assertThat(KeyIndex.capacity(495L << 20)).isGreaterThan(10_000_000);
    }

    private static Row row(int i) {
        return new Row(i % 65_536, (1L << 45) - 1 - i, ("key-" + i).getBytes(UTF_8), null, 0, List.of());
    }
}
