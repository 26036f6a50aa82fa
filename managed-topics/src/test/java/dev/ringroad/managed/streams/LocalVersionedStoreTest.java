package dev.ringroad.managed.streams;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.managed.state.Row;
import dev.ringroad.testkit.Seeds;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Why a versioned store must start from an empty folder after a move. If this fails, the guide should say which Streams is mended. */
class LocalVersionedStoreTest {
    @Test
    void onceReopenedItDoesNotFindTheOlderVersionsInItsFiles(@TempDir Path folder) {
        try (LocalVersionedStore store = new LocalVersionedStore(folder)) {
            store.restore(List.of(version(1_000, "first"), version(1_100, "second")), Seeds.random("batches"));

            assertThat(store.get("key", 1_050)).isEqualTo("1000 first");
        }
        try (LocalVersionedStore reopened = new LocalVersionedStore(folder)) {
            assertThat(reopened.get("key", 1_100)).isEqualTo("1100 second");
            assertThat(reopened.get("key", 1_050)).isNull();
        }
    }

    private static Row version(long time, String value) {
        return new Row(0, time, "key".getBytes(UTF_8), UTF_8.encode(value), time, List.of());
    }
}
