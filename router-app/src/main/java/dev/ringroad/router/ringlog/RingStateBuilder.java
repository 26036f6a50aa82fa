package dev.ringroad.router.ringlog;

import dev.ringroad.router.handoff.RingEvent;
import dev.ringroad.router.handoff.RingState;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Folds the ring topic's records into a state, from the first. */
final class RingStateBuilder {
    private @Nullable RingState state;
    private long seededAt;

    long seededAt() {
        return seededAt;
    }

    Optional<RingState> state() {
        return Optional.ofNullable(state);
    }

    /**
     * Takes the next record, and returns whether it counted.
     *
     * @throws IllegalArgumentException if it is damaged, or records before it are missing
     */
    boolean add(byte @Nullable [] record) {
        RingEvent event = EventFormat.read(record == null ? new byte[0] : record);
        if (event instanceof RingEvent.NewEpoch change && change.follows() > (state == null ? 0 : state.epoch())) {
            throw new IllegalArgumentException("the change to epoch " + change.follows() + " is missing before it");
        }
        if (state != null) {
            boolean counts = state.accepts(event);
            state = state.apply(event);
            return counts;
        }
        if (!(event instanceof RingEvent.NewEpoch seed)) {
            throw new IllegalArgumentException("the first ring is missing before it");
        }
        state = RingState.first(seed);
        seededAt = seed.at();
        return true;
    }
}
