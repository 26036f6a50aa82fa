package dev.ringroad.managed.protocol;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.managed.plan.Flaw;
import org.junit.jupiter.api.Test;

class ShuttingClockTest {
    private long now;
    private final ShuttingClock clock = new ShuttingClock(() -> now);

    @Test
    void aLagCountsOnlyIfItHasNotShrunkInTwentySeconds() {
        assertThat(isFallingBehindAfter(0, 1_000)).isFalse();
        assertThat(isFallingBehindAfter(19_999, 5_000)).isFalse();
        assertThat(isFallingBehindAfter(1, 999)).isFalse();
        assertThat(isFallingBehindAfter(20_000, 999)).isTrue();
    }

    @Test
    void recordsThatPiledUpInAnOutageDoNotCount() {
        assertThat(isFallingBehindAfter(0, 1_000)).isFalse();
        clock.troubled(Flaw.of(Flaw.Kind.UNSTEADY));
        assertThat(isFallingBehindAfter(30_000, 9_000)).isFalse();
    }

    @Test
    void faultsEndAChangeOnlyIfNoTurnIsFreeOfThemForTwoMinutes() {
        Flaw flaw = Flaw.of(Flaw.Kind.STAYED_OUT_OF_SYNC);
        now = 100_000;
        clock.endSteadyTurn();
        clock.troubled(flaw);
        now += 120_000;
        assertThat(clock.lastingTrouble()).isEmpty();
        now++;
        assertThat(clock.lastingTrouble()).contains(flaw);
    }

    private boolean isFallingBehindAfter(long millis, long unread) {
        now += millis;
        return clock.isFallingBehind(unread);
    }
}
