package dev.ringroad.managed.outcome;

import dev.ringroad.balance.Forecast;
import dev.ringroad.managed.plan.Flaw;
import java.time.Duration;
import java.util.List;

/** What came of advancing a change once. */
public sealed interface Progress {
    /** There is more to do. */
    record Working(Activity activity, List<Wait> waits) implements Progress {
        private static final Duration PAUSE = Duration.ofMillis(100);

        public static Working on(Activity activity, Wait... waits) {
            return new Working(activity, List.of(waits));
        }

        /** Returns how long to leave before advancing again. */
        public Duration pause() {
            return waits.stream().allMatch(Wait::isOwnWork) ? Duration.ZERO : PAUSE;
        }
    }

    /** A balance has measured the load. The notes are about the records that it read. */
    record Measured(Forecast forecast, List<String> notes) implements Progress {}

    /** Nothing has been changed so far, so a caller that only wants a preview stops here. */
    record Decided(Decision decision) implements Progress {}

    /**
     * The gate is open. The change is closed only when it is advanced again, so that a crash cannot lose its verdict.
     *
     * @param flaws none if every promise held, as far as it could see. Only then does it say how far that was.
     */
    record Verdict(boolean calledOff, List<Flaw> flaws, List<Verified> verified, List<Trusted> trusted)
            implements Progress {
        public boolean isFlawless() {
            return !calledOff && flaws.isEmpty();
        }
    }

    /** The end: the change is closed, or there was nothing to do. */
    record Finished() implements Progress {}

    /** The end: another command has taken the change over, or has ended it. */
    record Ousted() implements Progress {}

    /** The end: an error did not pass. Unless the change could be called off, it is still open. */
    record Failed(RuntimeException error, boolean calledOff) implements Progress {}
}
