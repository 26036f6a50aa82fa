package dev.ringroad.router.routing;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.apache.kafka.streams.state.Stores;
import org.junit.jupiter.api.Test;

class ReleaseSchedulerTest {
    private final AtomicLong millis = new AtomicLong();
    private final ReleaseScheduler releases = new ReleaseScheduler(() -> millis.get() * 1_000_000);
    private final HeldStore store =
            new HeldStore(Stores.inMemoryKeyValueStore("held").get());
    private final List<ReleaseScheduler.Turn> turns =
            Stream.generate(() -> releases.new Turn()).limit(200).toList();

    @Test
    void theInputGetsAsLongAsARoundTakes() {
        turns.forEach(turn -> take(turn, 0));
        releases.polled(true);
        assertThat(take(turns.get(0), 2)).isTrue();
        millis.set(799);
        assertThat(take(turns.get(0), 2)).isFalse();
        millis.set(800);
        assertThat(take(turns.get(0), 2)).isTrue();
    }

    @Test
    void oneStallIsNotMultipliedByAllTasks() {
        turns.forEach(turn -> take(turn, 0));
        releases.polled(true);
        take(turns.get(0), 5_000);
        millis.addAndGet(2_000);
        assertThat(take(turns.get(0), 0)).isTrue();
    }

    @Test
    void noTaskRestsWithoutInputOrWhileInputWouldPileUp() {
        take(turns.get(0), 10);
        assertThat(take(turns.get(0), 10)).isTrue();
        releases.polled(true);
        assertThat(turns.get(0).begin(store, true).isSpent()).isFalse();
    }

    @Test
    void pollsAreBriefOnlyWhileATaskHasMore() {
        Duration usual = Duration.ofMillis(100);
        take(turns.get(0), 0);
        assertThat(releases.pollTime(usual)).isLessThan(usual);
        turns.get(0).end(false);
        assertThat(releases.pollTime(usual)).isEqualTo(usual);
    }

    private boolean take(ReleaseScheduler.Turn turn, long duration) {
        boolean allowed = !turn.begin(store, false).isSpent();
        millis.addAndGet(allowed ? duration : 0);
        turn.end(true);
        return allowed;
    }
}
