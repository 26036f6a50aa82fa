package dev.ringroad.cli.watch;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.managed.outcome.Refusal;
import dev.ringroad.managed.outcome.RefusedException;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Which refusals stop the watcher for a topic. A result with findings does. */
class ChangesTest {
    private static final Refusal LATE = new Refusal.GroupCameLate("billing");

    @Test
    void aGroupThatCameLateMeansAnotherTry() {
        Changes.Result result = Changes.failed(new RefusedException(LATE), null);
        assertThat(result.end()).isEqualTo(Changes.End.FAILED);
        assertThat(result.findings()).isEmpty();
    }

    @Test
    void anyOtherRefusalBesideItStopsTheTopic() {
        List<Refusal> refusals = List.of(LATE, new Refusal.MayNotGiveOffsets("billing"));
        Changes.Result result = Changes.failed(new RefusedException(refusals), null);
        assertThat(result.end()).isEqualTo(Changes.End.REFUSED);
        assertThat(result.findings()).isEqualTo(refusals);
    }
}
