package dev.ringroad.router.ringlog;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ringroad.ring.Member;
import dev.ringroad.router.handoff.Event;
import dev.ringroad.router.handoff.RingState;
import dev.ringroad.router.handoff.Version;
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
        assertThat(state.version()).isEqualTo(new Version(1_780_000_003_000L, 4));
        assertThat(state.roster().intended().members()).map(Member::toString).containsExactly("a", "b", "c:2");
        assertThat(state.roster().failed()).containsExactly("b");
        assertThat(state.roster().ring().shares()).isEqualTo(Map.of("a", 21_845 / 65_536.0, "c", 43_691 / 65_536.0));
        assertThat(state.drain().holders().workers()).containsExactly("b");
        assertThat(state.drain().evacuated()).isEqualTo(Map.of("b", List.of(5L, 2L)));
    }

    @Test
    void onlyForceEndsAnEvacuationEarly() {
        RingState evacuating = RingBackup.read(FIXTURE).state();
        assertThat(evacuating.accepts(new Event.Drained(4, "b"))).isFalse();
        assertThat(evacuating.accepts(new Event.Change(4, 0, evacuating.roster(), Set.of())))
                .isFalse();
        assertThat(evacuating
                        .apply(new Event.Forced(4, Set.of("b")))
                        .accepts(new Event.Change(4, 0, evacuating.roster(), Set.of())))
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
                .containsExactlyInAnyOrder(Event.class.getPermittedSubclasses());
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
