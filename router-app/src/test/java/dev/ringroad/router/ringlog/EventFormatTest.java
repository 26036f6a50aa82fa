package dev.ringroad.router.ringlog;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ringroad.ring.Member;
import dev.ringroad.router.handoff.RingEvent;
import dev.ringroad.router.handoff.RingState;
import dev.ringroad.router.handoff.RingVersion;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** ring-v1.jsonl is what format version 1 wrote. It never changes, and every release must read it. */
class EventFormatTest {
    private static final Path FIXTURE = Path.of("src/test/resources/ring-v1.jsonl");

    @Test
    void version1FoldsToTheSameState() {
        RingState state = RingBackup.read(FIXTURE).state();
        assertThat(state.version()).isEqualTo(new RingVersion(1_780_000_003_000L, 4));
        assertThat(state.assignment().intended().members())
                .map(Member::toString)
                .containsExactly("a", "b", "c:2");
        assertThat(state.assignment().failed()).containsExactly("b");
        assertThat(state.assignment().ring().shares())
                .isEqualTo(Map.of("a", 21_845 / 65_536.0, "c", 43_691 / 65_536.0));
        assertThat(state.drain().oldOwners().workers()).containsExactly("b");
        assertThat(state.drain().evacuated()).isEqualTo(Map.of("b", List.of(5L, 2L)));
    }

    @Test
    void onlyForceEndsAnEvacuationEarly() {
        RingState evacuating = RingBackup.read(FIXTURE).state();
        assertThat(evacuating.accepts(new RingEvent.Drained(4, "b"))).isFalse();
        assertThat(evacuating.accepts(new RingEvent.NewEpoch(4, 0, evacuating.assignment(), Set.of())))
                .isFalse();
        assertThat(evacuating
                        .apply(new RingEvent.Forced(4, Set.of("b")))
                        .accepts(new RingEvent.NewEpoch(4, 0, evacuating.assignment(), Set.of())))
                .isTrue();
    }

    @Test
    void eachRecordIsWrittenAsItWasRead() throws IOException {
        List<String> lines = Files.readAllLines(FIXTURE);
        assertThat(lines)
                .allSatisfy(line -> assertThat(EventFormat.write(EventFormat.read(line.getBytes(UTF_8))))
                        .asString(UTF_8)
                        .isEqualTo(line));
        assertThat(lines.stream()
                        .<Class<?>>map(
                                line -> EventFormat.read(line.getBytes(UTF_8)).getClass())
                        .distinct())
                .containsExactlyInAnyOrder(RingEvent.class.getPermittedSubclasses());
    }

    @Test
    void damageIsNoticed(@TempDir Path folder) throws IOException {
        List<String> lines = Files.readAllLines(FIXTURE);
        Path file = folder.resolve("export");
        Files.writeString(file, String.join("\n", lines).replace("\"weight\":2", "\"weight\":3"));
        assertThatThrownBy(() -> RingBackup.read(file)).hasMessageContaining("does not match its id");
        Files.write(file, lines.subList(1, lines.size()));
        assertThatThrownBy(() -> RingBackup.read(file))
                .hasMessageContaining("line 1")
                .hasMessageContaining("is missing");
    }
}
